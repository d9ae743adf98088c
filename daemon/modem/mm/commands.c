/* What the service asks of ModemManager's calls. */
#include "daemon/modem/mm/call.h"

#define HANG_UP_RETRY_S 5
/* Longer than a dial can keep ModemManager's command queue waiting. */
#define MAX_HANG_UP_TRIES 20
#define MAX_RESTARTS 3
/* Longer than ModemManager waits between two call lists. */
#define STALLED_MS 3000

static void on_created(AcdMmCall *call, GVariant *reply, const GError *error);

static void send_to_call(AcdMmCall *call, const char *method, GVariant *arguments,
                         AcdMmReplied replied)
{
    acd_mm_call_request(call, &(AcdMmRequest){call->path, MM_DBUS_INTERFACE_CALL, method, arguments,
                                              .replied = replied});
}

/* ModemManager's own messages may hold the number. */
static const char *describe(const GError *error)
{
    if (g_error_matches(error, MM_CONNECTION_ERROR, MM_CONNECTION_ERROR_BUSY))
        return "busy";
    if (g_error_matches(error, MM_CONNECTION_ERROR, MM_CONNECTION_ERROR_NO_ANSWER))
        return "no answer";
    if (error->domain == MM_CONNECTION_ERROR)
        return "no carrier";
    if (g_error_matches(error, MM_CORE_ERROR, MM_CORE_ERROR_UNAUTHORIZED) ||
        g_error_matches(error, G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED))
        return "ModemManager did not allow the call";
    return "ModemManager could not start the call";
}

static void mark_not_sent(AcdMmCall *call, const char *detail)
{
    acd_leg_note_detail(call->entry, ACD_END_LOCAL, detail);
}

static void end_dial(AcdMmCall *call)
{
    call->dialling = FALSE;
    call->over = TRUE;
    acd_mm_call_review(call);
}

static void on_spare_created(AcdMmCall *spare, GVariant *reply, const GError *error)
{
    if (reply != NULL) {
        g_variant_get(reply, "(o)", &spare->path);
        acd_mm_call_delete_object(spare);
    }
    acd_mm_call_forget(spare);
}

static void ask_for_object(AcdMmCall *call, const char *number, AcdMmReplied replied)
{
    acd_mm_call_request(call, &(AcdMmRequest){mm_modem_voice_get_path(call->calls->voice),
                                              MM_DBUS_INTERFACE_MODEM_VOICE, "CreateCall",
                                              g_variant_new_parsed("({'number': <%s>},)", number),
                                              "(o)", replied});
}

/*
 * ModemManager stops asking an AT modem for its calls if its timer fires between CreateCall and
 * Start, and then never sees the answer. Only a new object, which we never start, sets it going.
 */
static gboolean on_stalled(gpointer data)
{
    AcdMmCall *call = data;

    call->stall_timer = 0;
    if (!call->rang && !call->answered && !call->over)
        ask_for_object(acd_mm_call_new(call->calls), "0", on_spare_created);
    return G_SOURCE_REMOVE;
}

static gboolean deserves_restart(const AcdMmCall *call, const GError *error)
{
    /* A call list that was on its way makes ModemManager end an object that is not yet started. */
    const gboolean swept =
        call->over && !call->begun && g_error_matches(error, MM_CORE_ERROR, MM_CORE_ERROR_FAILED);

    return !call->entry->hanging_up && (call->early || (swept && call->restarts < MAX_RESTARTS));
}

static void on_started(AcdMmCall *call, GVariant *reply, const GError *error)
{
    if (error == NULL) {
        call->dialling = FALSE;
        if (call->calls->polled)
            call->stall_timer = g_timeout_add(STALLED_MS, on_stalled, call);
        acd_mm_call_review(call);
        return;
    }
    if (deserves_restart(call, error)) {
        acd_mm_call_delete_object(call);
        call->entry->maybe_sent |= call->begun;
        call->early = call->begun = call->over = FALSE;
        call->restarts++;
        ask_for_object(call, call->report.number, on_created);
        return;
    }

    const gboolean unanswered =
        error->domain == G_IO_ERROR || g_error_matches(error, G_DBUS_ERROR, G_DBUS_ERROR_NO_REPLY);

    call->detail = describe(error);
    /* ModemManager moves a call to "dialing" before it tells the modem. */
    if (!call->begun && !unanswered)
        mark_not_sent(call, call->detail);
    else if (g_error_matches(error, MM_MOBILE_EQUIPMENT_ERROR,
                             MM_MOBILE_EQUIPMENT_ERROR_NO_NETWORK))
        mark_not_sent(call, "no service");
    else if (!call->over && call->path != NULL)
        send_to_call(call, "Hangup", NULL, NULL);
    end_dial(call);
}

static void on_created(AcdMmCall *call, GVariant *reply, const GError *error)
{
    if (error != NULL) {
        mark_not_sent(call, describe(error));
        end_dial(call);
        return;
    }

    g_autofree char *path = NULL;

    g_variant_get(reply, "(o)", &path);

    /* CallAdded came first, and could not say whose it was. */
    AcdMmCall *twin = acd_mm_call_find_path(call->calls, path);

    if (twin != NULL && twin->entry == NULL)
        acd_mm_call_forget(twin);
    call->path = g_steal_pointer(&path);
    if (call->entry->hanging_up) {
        mark_not_sent(call, "hung up before it was sent");
        end_dial(call);
        return;
    }
    call->since = g_get_monotonic_time();
    send_to_call(call, "Start", NULL, on_started);
}

static gboolean on_refusal_due(gpointer data)
{
    AcdMmCall *call = data;

    call->grace_timer = 0;
    end_dial(call);
    return G_SOURCE_REMOVE;
}

static const char *find_refusal(const AcdDial *request)
{
    if (request->data)
        return "ModemManager cannot place data calls";
    /* With a prefix in the number, it would not know the call again in the modem's list. */
    if (request->caller_id != ACD_CALLER_ID_DEFAULT && !request->urgent)
        return "ModemManager cannot set caller id: dial without *31# or #31#";
    return NULL;
}

AcdLeg acd_mm_calls_dial(AcdMmCalls *calls, const AcdDial *request)
{
    AcdMmCall *call = acd_mm_call_new(calls);
    const char *refusal = find_refusal(request);

    call->entry = acd_legs_add(&calls->legs);
    call->entry->id = call->report.id;
    call->described = call->ours = call->dialling = TRUE;
    call->early = request->urgent && acd_legs_any_hanging_up(&calls->legs);
    g_strlcpy(call->report.number, request->digits, sizeof call->report.number);
    if (refusal != NULL) {
        mark_not_sent(call, refusal);
        call->grace_timer = g_timeout_add(0, on_refusal_due, call);
    } else {
        ask_for_object(call, call->report.number, on_created);
    }
    return call->entry->leg;
}

/* By the leg's id, since the listener may act on a foreign call while it is being introduced. */
static AcdMmCall *find_call(const AcdMmCalls *calls, AcdLeg leg)
{
    const AcdLegEntry *entry = acd_legs_find(&calls->legs, leg);

    return entry != NULL ? acd_mm_call_find_id(calls, entry->id) : NULL;
}

static void send_hang_up(AcdMmCall *call)
{
    if (call->path != NULL && !call->over)
        send_to_call(call, "Hangup", NULL, NULL);
}

/* ModemManager refuses a hang-up that overtakes the start, so that is tried again. */
static void on_first_hang_up(AcdMmCall *call, GVariant *reply, const GError *error)
{
    if (error != NULL)
        send_hang_up(call);
}

static gboolean on_hang_up_overdue(gpointer data)
{
    AcdMmCall *call = data;

    if (++call->entry->hang_up_tries <= MAX_HANG_UP_TRIES) {
        /* Not behind a dial, where the repeats would queue up and end later calls. */
        if (!call->dialling)
            send_hang_up(call);
        return G_SOURCE_CONTINUE;
    }
    call->hang_up_timer = 0;
    call->detail = "ModemManager did not end the call";
    end_dial(call);
    return G_SOURCE_REMOVE;
}

void acd_mm_calls_hang_up(AcdMmCalls *calls, AcdLeg leg)
{
    AcdMmCall *call = find_call(calls, leg);

    if (call == NULL || call->hang_up_timer != 0)
        return;
    acd_legs_find(&calls->legs, leg)->hanging_up = TRUE;
    call->ours |= call->report.incoming;
    call->hang_up_timer = g_timeout_add_seconds(HANG_UP_RETRY_S, on_hang_up_overdue, call);
    if (call->path != NULL && !call->over)
        send_to_call(call, "Hangup", NULL, on_first_hang_up);
}

void acd_mm_calls_accept(AcdMmCalls *calls, AcdLeg leg)
{
    AcdMmCall *call = find_call(calls, leg);

    if (call == NULL || call->path == NULL)
        return;
    call->ours = TRUE;
    send_to_call(call, "Accept", NULL, NULL);
}

static void play_tone(AcdMmCall *call);

static void on_tone_played(AcdMmCall *call, GVariant *reply, const GError *error)
{
    g_string_erase(call->tones, 0, 1);
    play_tone(call);
}

/* One at a time: ModemManager 1.20 plays only the first of a string. */
static void play_tone(AcdMmCall *call)
{
    const char tone[] = {call->tones->str[0], '\0'};

    if (tone[0] != '\0' && call->path != NULL)
        send_to_call(call, "SendDtmf", g_variant_new("(s)", tone), on_tone_played);
}

void acd_mm_calls_send_tone(AcdMmCalls *calls, AcdLeg leg, char tone)
{
    AcdMmCall *call = find_call(calls, leg);

    if (call == NULL)
        return;
    g_string_append_c(call->tones, tone);
    if (call->tones->len == 1)
        play_tone(call);
}
