/* Frames replies, result codes and unsolicited lines as the host's settings ask. */
#include "sim/at/at.h"

#define MAX_WAITING 65536
#define TRICKLE_MS 1

static const struct {
    const char *text;
    guint cme;
} results[] = {
    [ACD_SIM_AT_OK] = {"OK", 0},
    [ACD_SIM_AT_CONNECT] = {"CONNECT 9600", 0},
    [ACD_SIM_AT_RING] = {"RING", 0},
    [ACD_SIM_AT_NO_CARRIER] = {"NO CARRIER", 0},
    [ACD_SIM_AT_ERROR] = {"ERROR", 0},
    [ACD_SIM_AT_BUSY] = {"BUSY", 0},
    [ACD_SIM_AT_NO_ANSWER] = {"NO ANSWER", 0},
    [ACD_SIM_AT_NOT_ALLOWED] = {"operation not allowed", 3},
    [ACD_SIM_AT_INVALID_INDEX] = {"invalid index", 21},
    [ACD_SIM_AT_NOT_FOUND] = {"not found", 22},
    [ACD_SIM_AT_CALL_BARRED] = {"call barred", 257},
};

static void send_waiting(AcdSimAt *at, gsize length)
{
    acd_sim_port_write(at->front.port, (const guint8 *)at->trickle->str, length);
    g_string_erase(at->trickle, 0, (gssize)length);
}

static gboolean on_trickle_due(gpointer data)
{
    AcdSimAt *at = data;

    if (at->trickle->len > 0) {
        send_waiting(at, 1);
        return G_SOURCE_CONTINUE;
    }
    at->trickle_timer = 0;
    return G_SOURCE_REMOVE;
}

void acd_sim_at_write_unframed(AcdSimAt *at, const char *bytes, gsize length)
{
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_MUTE) || !acd_sim_port_is_open(at->front.port) ||
        at->trickle->len >= MAX_WAITING)
        return;
    g_string_append_len(at->trickle, bytes, (gssize)length);
    if (!acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_SPLIT_REPLIES) ||
        at->mode == ACD_SIM_AT_MODE_DATA)
        send_waiting(at, at->trickle->len);
    else if (!at->trickle_timer)
        at->trickle_timer = g_timeout_add(TRICKLE_MS, on_trickle_due, at);
}

void acd_sim_at_write(AcdSimAt *at, const char *bytes, gsize length)
{
    if (at->multiplexing)
        acd_sim_at_multiplexer_send(at, (const guint8 *)bytes, length);
    else
        acd_sim_at_write_unframed(at, bytes, length);
}

static GString *frame_text(const AcdSimAt *at, const char *text)
{
    const char ending[] = {(char)at->profile.s[ACD_SIM_AT_S_TERMINATOR],
                           (char)at->profile.s[ACD_SIM_AT_S_LINE_FEED]};
    GString *framed = g_string_new_len(ending, at->profile.verbose ? sizeof ending : 0);

    for (const char *c = text; *c; c++) {
        if (*c == '\n')
            g_string_append_len(framed, ending, sizeof ending);
        else
            g_string_append_c(framed, *c);
    }
    return g_string_append_len(framed, ending, sizeof ending);
}

static GString *frame_result(const AcdSimAt *at, AcdSimAtResult result)
{
    if (at->profile.quiet)
        return g_string_new(NULL);
    if (results[result].cme && at->profile.cmee) {
        g_autofree char *text = at->profile.cmee == 1
                                    ? g_strdup_printf("+CME ERROR: %u", results[result].cme)
                                    : g_strdup_printf("+CME ERROR: %s", results[result].text);
        return frame_text(at, text);
    }
    if (results[result].cme)
        result = ACD_SIM_AT_ERROR;
    if (at->profile.verbose)
        return frame_text(at, results[result].text);

    GString *framed = g_string_new(NULL);
    g_string_printf(framed, "%u", result);
    return g_string_append_c(framed, (char)at->profile.s[ACD_SIM_AT_S_TERMINATOR]);
}

static void send_and_free(AcdSimAt *at, GString *framed)
{
    acd_sim_at_write(at, framed->str, framed->len);
    g_string_free(framed, TRUE);
}

static void chatter(AcdSimAt *at)
{
    if (acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_CHATTER))
        send_and_free(at, frame_text(at, "+CIEV: 2,3"));
}

void acd_sim_at_reply(AcdSimAt *at, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    chatter(at);
    send_and_free(at, frame_text(at, text));
}

static void send_when_free(AcdSimAt *at, GString *framed)
{
    if (at->mode != ACD_SIM_AT_MODE_EXECUTING && at->mode != ACD_SIM_AT_MODE_MESSAGE &&
        at->mode != ACD_SIM_AT_MODE_DATA)
        acd_sim_at_write(at, framed->str, framed->len);
    else if (at->held->len < MAX_WAITING)
        g_string_append_len(at->held, framed->str, (gssize)framed->len);
    g_string_free(framed, TRUE);
}

void acd_sim_at_unsolicited(AcdSimAt *at, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    if (!at->profile.quiet)
        send_when_free(at, frame_text(at, text));
}

void acd_sim_at_unsolicited_result(AcdSimAt *at, AcdSimAtResult result)
{
    send_when_free(at, frame_result(at, result));
}

void acd_sim_at_finish(AcdSimAt *at, AcdSimAtResult result)
{
    gboolean online = result == ACD_SIM_AT_CONNECT;

    if (result != ACD_SIM_AT_PENDING) {
        chatter(at);
        send_and_free(at, frame_result(at, result));
        at->mode = online ? ACD_SIM_AT_MODE_DATA : ACD_SIM_AT_MODE_IDLE;
        at->last_data_time = g_get_monotonic_time();
        at->escapes = 0;
        g_clear_handle_id(&at->escape_timer, g_source_remove);
        acd_sim_port_set_flow_control(at->front.port, online);
    }
    if (at->mode == ACD_SIM_AT_MODE_IDLE || at->mode == ACD_SIM_AT_MODE_DIALING) {
        acd_sim_at_write(at, at->held->str, at->held->len);
        g_string_truncate(at->held, 0);
    }
}

const char *acd_sim_at_extra_fields(const AcdSimAt *at)
{
    return acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_EXTRA_FIELDS) ? ",\"a,b\",,0" : "";
}
