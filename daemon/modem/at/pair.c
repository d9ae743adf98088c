#include "daemon/modem/at/pair.h"

#include "daemon/modem/at/at.h"
#include "daemon/modem/at/parse.h"
#include "daemon/modem/backend.h"

typedef struct {
    AcdModem modem;
    AcdModem *voice;
    AcdModem *data;
    /* The data side's legs, to their numbers. */
    GHashTable *data_legs;
    /* The voice side's legs that are only its view of those. */
    GHashTable *echoes;
} Pair;

static GHashTable *new_leg_table(void)
{
    return g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, g_free);
}

static void add_leg(GHashTable *table, AcdLeg leg, const char *number)
{
    g_hash_table_insert(table, g_memdup2(&leg, sizeof leg), g_strdup(number));
}

static AcdModem *side_of(AcdModem *modem, AcdLeg leg)
{
    const Pair *pair = (Pair *)modem;

    return g_hash_table_contains(pair->data_legs, &leg) ? pair->data : pair->voice;
}

static AcdLeg dial(AcdModem *modem, const AcdDial *request)
{
    Pair *pair = (Pair *)modem;
    AcdModem *side = request->data ? pair->data : pair->voice;
    const AcdLeg leg = side->ops->dial(side, request);

    if (request->data)
        add_leg(pair->data_legs, leg, request->digits);
    return leg;
}

static void hang_up(AcdModem *modem, AcdLeg leg)
{
    AcdModem *side = side_of(modem, leg);

    side->ops->hang_up(side, leg);
}

static void accept_leg(AcdModem *modem, AcdLeg leg)
{
    AcdModem *side = side_of(modem, leg);

    side->ops->accept(side, leg);
}

static void send_tone(AcdModem *modem, AcdLeg leg, char tone)
{
    AcdModem *side = side_of(modem, leg);

    if (side->ops->send_tone != NULL)
        side->ops->send_tone(side, leg, tone);
}

static gboolean read_ssac(AcdModem *modem, AcdSsacFunc done, gpointer data)
{
    AcdModem *side = ((Pair *)modem)->data;

    return side->ops->read_ssac(side, done, data);
}

static void on_voice_status(gpointer data)
{
    Pair *pair = data;

    acd_modem_mirror_status(&pair->modem, &pair->voice->status);
}

/* The status is the voice side's, so the log is the only place for this. */
static void on_data_status(gpointer data)
{
    const AcdModemStatus *status = &((Pair *)data)->data->status;

    if (status->state == ACD_MODEM_ABSENT)
        g_message("The AT port cannot reach its modem-device: %s", status->detail);
}

static gboolean has_number(gpointer leg, gpointer number, gpointer wanted)
{
    return *(const char *)wanted == '\0' || acd_at_numbers_alike(number, wanted);
}

static void on_voice_appeared(gpointer data, AcdLeg leg, const AcdForeignLeg *foreign)
{
    Pair *pair = data;
    AcdForeignLeg judged = *foreign;

    if (!foreign->incoming &&
        g_hash_table_find(pair->data_legs, has_number, (gpointer)foreign->number) != NULL) {
        add_leg(pair->echoes, leg, foreign->number);
        return;
    }
    judged.smuggled |= !foreign->incoming && acd_at_modem_suspects_smuggling(pair->data);
    pair->modem.events->appeared(pair->modem.listener, leg, &judged);
}

static void on_data_appeared(gpointer data, AcdLeg leg, const AcdForeignLeg *foreign)
{
    Pair *pair = data;

    add_leg(pair->data_legs, leg, foreign->number);
    pair->modem.events->appeared(pair->modem.listener, leg, foreign);
}

static void on_ringing(gpointer data, AcdLeg leg)
{
    const Pair *pair = data;

    if (!g_hash_table_contains(pair->echoes, &leg))
        pair->modem.events->ringing(pair->modem.listener, leg);
}

static void on_answered(gpointer data, AcdLeg leg)
{
    const Pair *pair = data;

    if (!g_hash_table_contains(pair->echoes, &leg))
        pair->modem.events->answered(pair->modem.listener, leg);
}

static void on_ended(gpointer data, AcdLeg leg, const AcdLegEnd *end)
{
    Pair *pair = data;

    g_hash_table_remove(pair->data_legs, &leg);
    if (!g_hash_table_remove(pair->echoes, &leg))
        pair->modem.events->ended(pair->modem.listener, leg, end);
}

static void free_pair(AcdModem *modem)
{
    Pair *pair = (Pair *)modem;

    /* First, since freeing the other may run the main loop. */
    pair->data->ops->free(pair->data);
    pair->voice->ops->free(pair->voice);
    g_hash_table_unref(pair->data_legs);
    g_hash_table_unref(pair->echoes);
    acd_modem_clear_status(modem);
    g_free(pair);
}

AcdModem *acd_pair_modem_new(AcdModem *voice, const char *at_device, guint baud)
{
    static const AcdModemOps ops = {
        .dial = dial,
        .hang_up = hang_up,
        .accept = accept_leg,
        .send_tone = send_tone,
        .free = free_pair,
        .read_ssac = read_ssac,
    };
    static const AcdModemEvents voice_events = {on_voice_status, on_voice_appeared, on_ringing,
                                                on_answered, on_ended};
    static const AcdModemEvents data_events = {on_data_status, on_data_appeared, on_ringing,
                                               on_answered, on_ended};
    Pair *pair = g_new0(Pair, 1);

    pair->data_legs = new_leg_table();
    pair->echoes = new_leg_table();
    pair->voice = voice;
    voice->events = &voice_events;
    voice->listener = pair;
    pair->data = acd_at_modem_new_for_data(at_device, baud);
    pair->data->events = &data_events;
    pair->data->listener = pair;
    pair->modem.ops = &ops;
    pair->modem.passage = pair->data->passage;
    on_voice_status(pair);
    on_data_status(pair);
    return &pair->modem;
}
