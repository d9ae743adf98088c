/* Placing, taking and ending calls. What becomes of them is for call-list.c to find. */
#include <string.h>

#include "daemon/modem/at/at-private.h"
#include "daemon/modem/at/causes.h"

/* Some modems answer ATD only when the call is answered, and any byte before then drops it. */
#define DIAL_TIMEOUT_S 600
#define ANSWER_TIMEOUT_S 60
#define MAX_TONES 1024

AcdAtCall *acd_at_call_of(AcdLegEntry *entry)
{
    if (entry->extra == NULL) {
        entry->extra = g_new0(AcdAtCall, 1);
        ((AcdAtCall *)entry->extra)->stage = ACD_AT_STAGE_PLACED;
    }
    return entry->extra;
}

static void on_tone(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;

    at->calls.tones--;
    if (reply->sent && reply->result != ACD_AT_OK)
        g_message("The modem refused a tone");
}

static void end_leg(AcdAt *at, AcdLegEntry *entry)
{
    const AcdAtCall *call = acd_at_call_of(entry);

    if (call->implied_cause != ACD_CAUSE_NONE)
        acd_leg_note_cause(entry, call->implied_cause);
    acd_at_channel_cancel(at->channel, on_tone, entry->leg);
    acd_legs_end(&at->calls.legs, entry,
                 call->told_ended || entry->hanging_up ? NULL : ACD_UNREPORTED_END);
}

/* A dial that left no trace may never have been made, and +CEER then repeats itself. */
static gboolean may_be_stale(const AcdAtCalls *calls, const AcdAtCall *call, AcdCause cause)
{
    return !call->listed && !call->told_ended && cause == calls->last_cause &&
           !g_str_equal(call->digits, calls->last_failed);
}

static void on_cause(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;
    AcdCause cause = ACD_CAUSE_NONE;
    AcdLegEntry *entry = acd_legs_find(&at->calls.legs, reply->tag);

    if (entry == NULL)
        return;
    for (guint i = 0; i < reply->lines->len && cause == ACD_CAUSE_NONE; i++)
        cause = acd_at_parse_ceer(reply->lines->pdata[i], at->maker);
    if (cause != ACD_CAUSE_NONE && !may_be_stale(&at->calls, acd_at_call_of(entry), cause)) {
        acd_leg_note_cause(entry, cause);
        at->calls.last_cause = cause;
        g_strlcpy(at->calls.last_failed, acd_at_call_of(entry)->digits,
                  sizeof at->calls.last_failed);
    }
    end_leg(at, entry);
}

void acd_at_calls_close(AcdAt *at, AcdLegEntry *entry)
{
    AcdAtCall *call = acd_at_call_of(entry);

    call->listed = entry->id != ACD_CALL_NO_ID;
    entry->id = ACD_CALL_NO_ID;
    call->stage = ACD_AT_STAGE_CLOSING;
    /* After a refusal or our own hang-up, +CEER may still tell of the call before. */
    if (entry->answered || entry->hanging_up || call->incoming ||
        entry->reason.kind != ACD_END_UNSTATED) {
        end_leg(at, entry);
        return;
    }
    acd_at_channel_send(at->channel, &(AcdAtCommand){"AT+CEER", ACD_AT_RANK_NEXT, .done = on_cause,
                                                     .data = at, .tag = entry->leg});
}

static void note_result(AcdAtCall *call, AcdAtResult result)
{
    call->told_ended = TRUE;
    if (result == ACD_AT_BUSY)
        call->implied_cause = ACD_CAUSE_USER_BUSY;
    else if (result == ACD_AT_NO_ANSWER)
        call->implied_cause = ACD_CAUSE_NO_ANSWER;
}

static void report_answered(AcdAt *at, AcdLegEntry *entry)
{
    if (entry->answered)
        return;
    entry->answered = TRUE;
    at->modem.events->answered(at->modem.listener, entry->leg);
}

static void begin_data(AcdAt *at, AcdLegEntry *entry, const char *line)
{
    const gboolean wanted = !entry->hanging_up && acd_at_passage_connect(&at->passage, line);

    report_answered(at, entry);
    if (!wanted)
        acd_at_calls_drop_data(at);
}

static void on_dialled(gpointer data, const AcdAtReply *reply);

static gboolean is_alone(const AcdAt *at, const AcdLegEntry *entry)
{
    for (const GList *item = at->calls.legs.entries.head; item != NULL; item = item->next) {
        AcdLegEntry *other = item->data;

        if (other != entry && (acd_at_call_of(other)->stage == ACD_AT_STAGE_PLACED ||
                               acd_at_channel_is_running(at->channel, on_dialled, other->leg)))
            return FALSE;
    }
    return TRUE;
}

static void on_dialled(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;
    AcdLegEntry *entry = acd_legs_find(&at->calls.legs, reply->tag);

    if (entry == NULL)
        return;

    AcdAtCall *call = acd_at_call_of(entry);
    const char *refusal = reply->sent         ? acd_at_parse_refusal(reply->line, at->maker)
                          : entry->hanging_up ? "ended before it was dialled"
                                              : "the modem's AT port is not available";

    if (refusal != NULL) {
        acd_leg_note_detail(entry, ACD_END_LOCAL, refusal);
        end_leg(at, entry);
        return;
    }
    entry->maybe_sent = TRUE;
    call->stage = ACD_AT_STAGE_PLACED;
    if (reply->result == ACD_AT_CONNECT && call->data) {
        begin_data(at, entry, reply->line);
        return;
    }
    if (reply->answered && reply->result == ACD_AT_ERROR)
        acd_leg_note_detail(entry, ACD_END_OTHER, "the modem answered with an error");
    /* With another call up, NO CARRIER may be about that one. */
    if (reply->answered && reply->result > ACD_AT_CONNECT &&
        (reply->result != ACD_AT_NO_CARRIER || is_alone(at, entry)))
        note_result(call, reply->result);
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
}

static const char *find_obstacle(const AcdAt *at, const AcdDial *dial)
{
    if (dial->digits[0] == '\0' || dial->digits[strspn(dial->digits, "0123456789+*#ABC")] != '\0')
        return "a modem cannot dial that number";
    if (!dial->urgent && acd_at_channel_carries_data(at->channel))
        return "the modem's AT port is carrying data";
    return NULL;
}

AcdLeg acd_at_calls_dial(AcdModem *modem, const AcdDial *dial)
{
    static const char *const modifiers[] = {
        [ACD_CALLER_ID_DEFAULT] = "", [ACD_CALLER_ID_HIDE] = "I", [ACD_CALLER_ID_SHOW] = "i"};
    AcdAt *at = (AcdAt *)modem;
    AcdLegEntry *entry = acd_legs_add(&at->calls.legs);
    AcdAtCall *call = acd_at_call_of(entry);
    const char *obstacle = find_obstacle(at, dial);
    /* ATD has no call type: the modem knows an emergency number, provided that it stands bare. */
    g_autofree char *line =
        g_strconcat("ATD", dial->digits, dial->emergency_type ? "" : modifiers[dial->caller_id],
                    dial->data ? "" : ";", NULL);

    *call = (AcdAtCall){ACD_AT_STAGE_DIALLING, .data = dial->data, .urgent = dial->urgent};
    g_strlcpy(call->digits, dial->digits, sizeof call->digits);
    if (dial->urgent && at->calls.session != ACD_AT_SESSION_NONE && is_alone(at, entry)) {
        at->calls.session = ACD_AT_SESSION_NONE;
        acd_at_channel_send(at->channel, &(AcdAtCommand){"ATH", .rank = ACD_AT_RANK_HANG_UP});
    }

    const AcdAtCommand command = {.line = line,
                                  .rank = dial->urgent ? ACD_AT_RANK_URGENT : ACD_AT_RANK_NORMAL,
                                  .timeout_s = DIAL_TIMEOUT_S,
                                  .carries_data = dial->data,
                                  .done = on_dialled,
                                  .data = at,
                                  .tag = entry->leg};

    if (obstacle == NULL) {
        acd_at_channel_send_at_once(at->channel, &command);
    } else {
        acd_leg_note_detail(entry, ACD_END_LOCAL, obstacle);
        acd_at_channel_send(at->channel, &command);
        acd_at_channel_cancel(at->channel, on_dialled, entry->leg);
    }
    return entry->leg;
}

static void on_call_changed(gpointer at, const AcdAtReply *reply)
{
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
}

void acd_at_calls_release(AcdAt *at, AcdLegEntry *entry, gboolean alone)
{
    AcdAtCall *call = acd_at_call_of(entry);
    /* ATH may say OK and leave a voice call up, and not every modem has AT+CHUP. */
    const gboolean by_ath = call->data == (entry->hang_up_tries % 2 == 0);
    g_autofree char *one_call = g_strdup_printf("AT+CHLD=1%u", entry->id);
    const char *line = by_ath ? "ATH" : "AT+CHUP";

    if (!alone || !is_alone(at, entry)) {
        if (entry->id == ACD_CALL_NO_ID) {
            acd_at_list_calls(at, ACD_AT_RANK_HANG_UP);
            return;
        }
        line = call->incoming && !entry->answered && by_ath ? "AT+CHLD=0" : one_call;
    }
    entry->hang_up_tries++;
    call->released_at = g_get_monotonic_time();
    acd_at_channel_send(at->channel, &(AcdAtCommand){line, ACD_AT_RANK_HANG_UP,
                                                     .done = on_call_changed, .data = at});
}

static void on_accepted(gpointer data, const AcdAtReply *reply)
{
    AcdAt *at = data;
    AcdLegEntry *entry = acd_legs_find(&at->calls.legs, reply->tag);

    if (!acd_at_channel_carries_data(at->channel) || reply->result != ACD_AT_CONNECT)
        acd_at_list_calls(at, ACD_AT_RANK_NEXT);
    else if (entry != NULL)
        begin_data(at, entry, reply->line);
    else
        acd_at_calls_drop_data(at);
}

void acd_at_calls_hang_up(AcdModem *modem, AcdLeg leg)
{
    AcdAt *at = (AcdAt *)modem;
    AcdLegEntry *entry = acd_legs_find(&at->calls.legs, leg);

    if (entry == NULL || entry->hanging_up || acd_at_call_of(entry)->stage == ACD_AT_STAGE_CLOSING)
        return;

    const gboolean dialling = acd_at_call_of(entry)->stage == ACD_AT_STAGE_DIALLING;

    entry->hanging_up = TRUE;
    acd_at_channel_cancel(at->channel, on_dialled, leg);
    acd_at_channel_cancel(at->channel, on_accepted, leg);
    acd_at_channel_cancel(at->channel, on_tone, leg);
    if (dialling && !acd_at_channel_is_running(at->channel, on_dialled, leg))
        return;
    /* Only a list tells whether the other back end has a call that a plain hang-up would end. */
    if (at->data_only)
        acd_at_list_calls(at, ACD_AT_RANK_HANG_UP);
    else
        acd_at_calls_release(at, entry, TRUE);
}

void acd_at_calls_accept(AcdModem *modem, AcdLeg leg)
{
    AcdAt *at = (AcdAt *)modem;
    AcdLegEntry *entry = acd_legs_find(&at->calls.legs, leg);

    if (entry == NULL)
        return;
    acd_at_channel_send(at->channel, &(AcdAtCommand){is_alone(at, entry) ? "ATA" : "AT+CHLD=2",
                                                     ACD_AT_RANK_NEXT, ANSWER_TIMEOUT_S,
                                                     .carries_data = acd_at_call_of(entry)->data,
                                                     .done = on_accepted, .data = at, .tag = leg});
}

void acd_at_calls_send_tone(AcdModem *modem, AcdLeg leg, char tone)
{
    AcdAt *at = (AcdAt *)modem;
    AcdLegEntry *entry = acd_legs_find(&at->calls.legs, leg);
    g_autofree char *line = g_strdup_printf("AT+VTS=%c", tone);

    if (entry == NULL || acd_at_call_of(entry)->data)
        return;
    if (at->calls.tones >= MAX_TONES) {
        g_message("A tone was dropped: %d are waiting already", MAX_TONES);
        return;
    }
    at->calls.tones++;
    acd_at_channel_send(at->channel,
                        &(AcdAtCommand){line, .done = on_tone, .data = at, .tag = leg});
}

/* The outgoing call that the modem has been given and that nobody has answered. */
static AcdLegEntry *find_attempt(const AcdAt *at)
{
    for (const GList *item = at->calls.legs.entries.tail; item != NULL; item = item->prev) {
        AcdLegEntry *entry = item->data;
        const AcdAtCall *call = acd_at_call_of(entry);

        if (!entry->answered && !call->incoming &&
            (call->stage != ACD_AT_STAGE_DIALLING ||
             acd_at_channel_is_running(at->channel, on_dialled, entry->leg)))
            return entry;
    }
    return NULL;
}

static void hear_cend(AcdAt *at, guint id, AcdCause cause)
{
    AcdLegEntry *entry = acd_legs_find_id(&at->calls.legs, id);

    if (entry == NULL) {
        entry = find_attempt(at);
        if (entry == NULL || entry->id != ACD_CALL_NO_ID)
            return;
    }
    acd_at_call_of(entry)->told_ended = TRUE;
    if (cause != ACD_CAUSE_NONE && !entry->hanging_up)
        acd_leg_note_cause(entry, cause);
    /* It may be all that the modem says in answer to ATD. */
    if (is_alone(at, entry) && !acd_at_call_of(entry)->urgent)
        acd_at_channel_cancel(at->channel, on_dialled, entry->leg);
}

void acd_at_calls_hear(AcdAt *at, const char *line)
{
    AcdAtResult result;
    AcdCause cause;
    guint id;

    if (acd_at_parse_clip(line, &at->calls.caller)) {
        at->calls.has_caller = TRUE;
    } else if (acd_at_parse_cend(line, &id, &cause)) {
        hear_cend(at, id, cause);
    } else if (acd_at_parse_result(line, &result) && result != ACD_AT_RING) {
        AcdLegEntry *entry = find_attempt(at);

        if (entry != NULL && (result != ACD_AT_NO_CARRIER || is_alone(at, entry)))
            note_result(acd_at_call_of(entry), result);
    } else if (g_str_has_prefix(line, "^CONN:") || g_str_equal(line, "VOICE CALL: BEGIN")) {
        AcdLegEntry *entry = find_attempt(at);

        /* The list would miss a short call. */
        if (entry != NULL && !acd_at_call_of(entry)->data && !at->data_only &&
            at->calls.legs.entries.length == 1)
            report_answered(at, entry);
    } else if (!acd_at_is_about_calls(line)) {
        return;
    }
    acd_at_list_calls(at, ACD_AT_RANK_NEXT);
}

void acd_at_calls_data_began(AcdAt *at)
{
    for (const GList *item = at->calls.legs.entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;
        const AcdAtCall *call = acd_at_call_of(entry);

        if (call->data && call->stage == ACD_AT_STAGE_PLACED && !entry->hanging_up) {
            report_answered(at, entry);
            return;
        }
    }
    at->calls.session = ACD_AT_SESSION_UP;
}

void acd_at_calls_drop_data(AcdAt *at)
{
    gboolean any = acd_at_channel_carries_data(at->channel);

    for (const GList *item = at->calls.legs.entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;

        if (acd_at_call_of(entry)->data && entry->answered) {
            entry->hanging_up = TRUE;
            any = TRUE;
        }
    }
    if (at->calls.session != ACD_AT_SESSION_NONE) {
        at->calls.session = ACD_AT_SESSION_UNWANTED;
        any = TRUE;
    }
    if (any)
        acd_at_list_calls(at, ACD_AT_RANK_HANG_UP);
}
