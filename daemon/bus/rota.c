#include "daemon/bus/rota.h"

#include "daemon/policy/emergency.h"
#include "dbus/names.h"

#define MAX_UNANSWERED_BYTES ((gsize)ACD_MAX_UNANSWERED_MIB * 1024 * 1024)
#define TURNS_PER_ROUND 4
#define FLOOD_REQUESTS 16
/* Reading a longer number would cost more than sending it. It is served in its turn. */
#define MAX_URGENT_TEXT 128

/* Counted apart, so that a client's flood cannot shut out its own emergency call. */
typedef enum {
    URGENT,
    ORDINARY,
    URGENCIES
} Urgency;

/* Atomically counted: the lane holds one reference, and each ticket one. */
typedef struct {
    gint requests;
    gint bytes;
} Account;

struct AcdTicket {
    Account *account;
    gint size;
    /* Its sender had nothing unanswered, so it needs no turn. */
    gboolean alone;
    /* NULL once it has had its turn. */
    GBytes *message;
};

typedef struct {
    char *sender;
    Account *accounts[URGENCIES];
    /* Of AcdTicket. */
    GQueue waiting[URGENCIES];
    /* The news that it left the bus. Its last report on a permit must come first. */
    GBytes *departure;
} Lane;

struct AcdRota {
    /* Of GBytes. */
    GQueue expected;
    /* Sender to Lane. */
    GHashTable *lanes;
    /* Of the lanes that have something waiting, in the order of their turn. */
    GQueue order[URGENCIES];
    guint turns_left[URGENCIES];
};

void acd_ticket_return(AcdTicket *ticket)
{
    g_atomic_int_add(&ticket->account->bytes, -ticket->size);
    g_atomic_int_add(&ticket->account->requests, -1);
    g_atomic_rc_box_release(ticket->account);
    g_clear_pointer(&ticket->message, g_bytes_unref);
    g_free(ticket);
}

static void lane_free(gpointer data)
{
    Lane *lane = data;

    for (Urgency urgency = URGENT; urgency < URGENCIES; urgency++) {
        g_queue_clear_full(&lane->waiting[urgency], (GDestroyNotify)acd_ticket_return);
        g_atomic_rc_box_release(lane->accounts[urgency]);
    }
    g_clear_pointer(&lane->departure, g_bytes_unref);
    g_free(lane->sender);
    g_free(lane);
}

static gboolean is_unused(gpointer sender, gpointer data, gpointer unused)
{
    const Lane *lane = data;

    return g_atomic_int_get(&lane->accounts[URGENT]->requests) == 0 &&
           g_atomic_int_get(&lane->accounts[ORDINARY]->requests) == 0;
}

static Lane *lane_for(const AcdRota *rota, const char *sender)
{
    Lane *lane = g_hash_table_lookup(rota->lanes, sender);

    if (lane != NULL)
        return lane;
    g_hash_table_foreach_remove(rota->lanes, is_unused, NULL);
    lane = g_new0(Lane, 1);
    lane->sender = g_strdup(sender);
    for (Urgency urgency = URGENT; urgency < URGENCIES; urgency++)
        lane->accounts[urgency] = g_atomic_rc_box_new0(Account);
    g_hash_table_insert(rota->lanes, lane->sender, lane);
    return lane;
}

static gboolean has_waiting(const Lane *lane)
{
    return lane->waiting[URGENT].length + lane->waiting[ORDINARY].length > 0;
}

static gboolean may_be_for_emergency(const AcdEnvelope *request)
{
    AcdNumber number;

    /* ModemManager's two steps. */
    if (g_str_equal(request->member, "CreateCall") || g_str_equal(request->member, "Start"))
        return TRUE;
    if (!g_str_equal(request->member, "Dial") && !g_str_equal(request->member, "Acquire"))
        return FALSE;
    return strnlen(request->first_text, MAX_URGENT_TEXT) < MAX_URGENT_TEXT &&
           strspn(request->first_text, "+" G_CSET_DIGITS) <= ACD_EMERGENCY_MAX_DIGITS + 1 &&
           acd_number_parse(request->first_text, &number, NULL) &&
           (number.kind == ACD_NUMBER_SOS ||
            (number.kind == ACD_NUMBER_PHONE && strlen(number.digits) <= ACD_EMERGENCY_MAX_DIGITS));
}

static gboolean add_request(AcdRota *rota, const AcdEnvelope *envelope, const guint8 *message,
                            gsize size)
{
    const Urgency urgency = may_be_for_emergency(envelope) ? URGENT : ORDINARY;
    Lane *lane = lane_for(rota, envelope->sender);
    Account *account = lane->accounts[urgency];

    if (g_atomic_int_get(&account->requests) >= ACD_MAX_UNANSWERED ||
        size > MAX_UNANSWERED_BYTES - (gsize)g_atomic_int_get(&account->bytes))
        return FALSE;

    const AcdTicket ticket = {g_atomic_rc_box_acquire(account), (gint)size,
                              g_atomic_int_get(&account->requests) == 0,
                              g_bytes_new(message, size)};

    g_atomic_int_inc(&account->requests);
    g_atomic_int_add(&account->bytes, ticket.size);
    if (g_queue_is_empty(&lane->waiting[urgency]))
        g_queue_push_tail(&rota->order[urgency], lane);
    g_queue_push_tail(&lane->waiting[urgency], g_memdup2(&ticket, sizeof ticket));
    return TRUE;
}

gboolean acd_rota_add(AcdRota *rota, const AcdEnvelope *envelope, const guint8 *message, gsize size)
{
    const gboolean from_bus = g_str_equal(envelope->sender, ACD_DBUS_NAME);
    /* The bus lets anyone send a signal to anyone, so these can be a flood too. */
    const gboolean aimed_signal =
        envelope->type == G_DBUS_MESSAGE_TYPE_SIGNAL && envelope->destination[0] != '\0';

    if (!from_bus && (envelope->type == G_DBUS_MESSAGE_TYPE_METHOD_CALL || aimed_signal))
        return add_request(rota, envelope, message, size);

    Lane *leaver = from_bus && g_str_equal(envelope->member, "NameOwnerChanged")
                       ? g_hash_table_lookup(rota->lanes, envelope->first_text)
                       : NULL;

    if (leaver != NULL && has_waiting(leaver) && leaver->departure == NULL)
        leaver->departure = g_bytes_new(message, size);
    else
        g_queue_push_tail(&rota->expected, g_bytes_new(message, size));
    return TRUE;
}

static GList *next_in_order(const AcdRota *rota, Urgency urgency)
{
    for (GList *link = rota->order[urgency].head; link != NULL; link = link->next) {
        const AcdTicket *first = ((const Lane *)link->data)->waiting[urgency].head->data;

        if (first->alone || rota->turns_left[urgency] > 0)
            return link;
    }
    return NULL;
}

static AcdTicket *take_first(AcdRota *rota, GList *link, Urgency urgency)
{
    Lane *lane = link->data;
    AcdTicket *ticket = g_queue_pop_head(&lane->waiting[urgency]);

    rota->turns_left[urgency] -= !ticket->alone;
    g_queue_delete_link(&rota->order[urgency], link);
    if (!g_queue_is_empty(&lane->waiting[urgency]))
        g_queue_push_tail(&rota->order[urgency], lane);
    else if (!has_waiting(lane) && lane->departure != NULL)
        g_queue_push_tail(&rota->expected, g_steal_pointer(&lane->departure));
    return ticket;
}

GBytes *acd_rota_next(AcdRota *rota, AcdTicket **ticket)
{
    *ticket = NULL;
    if (!g_queue_is_empty(&rota->expected))
        return g_queue_pop_head(&rota->expected);
    for (Urgency urgency = URGENT; urgency < URGENCIES; urgency++) {
        GList *link = next_in_order(rota, urgency);

        if (link != NULL) {
            *ticket = take_first(rota, link, urgency);
            return g_steal_pointer(&(*ticket)->message);
        }
    }
    return NULL;
}

gboolean acd_rota_is_flooded(const AcdRota *rota)
{
    for (const GList *link = rota->order[ORDINARY].head; link != NULL; link = link->next) {
        if (((const Lane *)link->data)->waiting[ORDINARY].length >= FLOOD_REQUESTS)
            return rota->turns_left[URGENT] > 0;
    }
    return FALSE;
}

gboolean acd_rota_round_is_over(const AcdRota *rota)
{
    return rota->turns_left[URGENT] == 0 || rota->turns_left[ORDINARY] == 0;
}

void acd_rota_start_round(AcdRota *rota)
{
    rota->turns_left[URGENT] = rota->turns_left[ORDINARY] = TURNS_PER_ROUND;
}

AcdRota *acd_rota_new(void)
{
    AcdRota *rota = g_new0(AcdRota, 1);

    rota->lanes = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, lane_free);
    acd_rota_start_round(rota);
    return rota;
}

void acd_rota_free(AcdRota *rota)
{
    g_queue_clear_full(&rota->expected, (GDestroyNotify)g_bytes_unref);
    g_queue_clear(&rota->order[URGENT]);
    g_queue_clear(&rota->order[ORDINARY]);
    g_hash_table_unref(rota->lanes);
    g_free(rota);
}
