/* Takes the host's bytes as commands, an SMS or data, according to the mode. */
#include "sim/at/at.h"

#define CTRL_Z 0x1a
#define ESC 0x1b
#define ESCAPE_LENGTH 3
#define GUARD_UNIT_MS 20

static void begin_input(AcdSimAt *at)
{
    g_string_truncate(at->input, 0);
    at->overflow = FALSE;
}

static void edit_input(AcdSimAt *at, char byte)
{
    if ((guint8)byte == at->profile.s[ACD_SIM_AT_S_BACKSPACE])
        g_string_truncate(at->input, at->input->len > 0 ? at->input->len - 1 : 0);
    else if (at->input->len >= ACD_SIM_AT_MAX_LINE)
        at->overflow = TRUE;
    else if (byte != '\0')
        g_string_append_c(at->input, byte);
}

static void run_last_line(AcdSimAt *at)
{
    const char *line = at->last_line ? at->last_line : "";

    if (at->trace) {
        g_autofree char *whole = g_strconcat("AT", line, NULL);

        acd_sim_at_emit(at, ACD_SIM_EVENT_AT_LINE, whole);
    }
    begin_input(at);
    at->mode = ACD_SIM_AT_MODE_EXECUTING;
    acd_sim_at_finish(at, acd_sim_at_interpret(at, line));
}

static void seek_prefix(AcdSimAt *at, char byte)
{
    gboolean after_a = g_ascii_toupper(at->previous) == 'A';

    at->previous = byte;
    if (after_a && byte == '/') {
        run_last_line(at);
    } else if (after_a && g_ascii_toupper(byte) == 'T') {
        begin_input(at);
        at->mode = ACD_SIM_AT_MODE_LINE;
    }
}

static void collect_line(AcdSimAt *at, char byte)
{
    if ((guint8)byte != at->profile.s[ACD_SIM_AT_S_TERMINATOR]) {
        edit_input(at, byte);
    } else if (at->overflow) {
        acd_sim_at_finish(at, ACD_SIM_AT_ERROR);
    } else {
        g_free(at->last_line);
        at->last_line = g_strdup(at->input->str);
        run_last_line(at);
    }
}

static AcdSimAtResult send_message(AcdSimAt *at)
{
    if (at->overflow || !acd_sim_network_registered(at->front.network))
        return ACD_SIM_AT_ERROR;
    acd_sim_network_emit(at->front.network, (AcdSimEvent){.kind = ACD_SIM_EVENT_SMS,
                                                          .text = at->input->str,
                                                          .recipient = at->recipient});
    acd_sim_at_reply(at, "+CMGS: %u", ++at->messages_sent % 256);
    return ACD_SIM_AT_OK;
}

static void collect_message(AcdSimAt *at, char byte)
{
    if (byte == CTRL_Z) {
        acd_sim_at_finish(at, send_message(at));
    } else if (byte == ESC) {
        acd_sim_at_finish(at, ACD_SIM_AT_OK);
    } else {
        edit_input(at, byte);
        if (byte == '\r')
            acd_sim_at_write(at, "\r\n> ", 4);
    }
}

static void take_byte(AcdSimAt *at, char byte)
{
    /* V.250 5.1: a command has seven bits to the character. */
    char character = (char)(byte & 0x7f);

    if (at->mode == ACD_SIM_AT_MODE_DIALING) {
        /* Hosts that end their lines with CR LF mean no harm. */
        if (byte != '\n') {
            acd_sim_at_drop_own_call(at);
            acd_sim_at_finish(at, ACD_SIM_AT_OK);
        }
        return;
    }
    if (at->profile.echo)
        acd_sim_at_write(at, &byte, 1);
    if (at->mode == ACD_SIM_AT_MODE_MESSAGE)
        collect_message(at, byte);
    else if (at->mode == ACD_SIM_AT_MODE_LINE)
        collect_line(at, character);
    else
        seek_prefix(at, character);
}

static gboolean on_escaped(gpointer data)
{
    AcdSimAt *at = data;

    at->escape_timer = 0;
    acd_sim_at_finish(at, ACD_SIM_AT_OK);
    return G_SOURCE_REMOVE;
}

/* The far end echoes everything, the escape sequence included. */
static void take_data(AcdSimAt *at, const guint8 *bytes, gsize length)
{
    guint guard_ms = at->profile.s[ACD_SIM_AT_S_GUARD_TIME] * GUARD_UNIT_MS;
    guint escape = at->profile.s[ACD_SIM_AT_S_ESCAPE];
    gint64 now = g_get_monotonic_time();
    gboolean after_silence = now - at->last_data_time >= guard_ms * G_TIME_SPAN_MILLISECOND;

    at->last_data_time = now;
    g_clear_handle_id(&at->escape_timer, g_source_remove);
    if (after_silence && guard_ms > 0)
        at->escapes = 0;
    for (gsize i = 0; i < length; i++) {
        gboolean in_sequence =
            at->escapes > 0 ? at->escapes < ESCAPE_LENGTH : after_silence && i == 0;

        at->escapes =
            bytes[i] == escape && escape <= G_MAXINT8 && in_sequence ? at->escapes + 1 : 0;
    }
    if (at->escapes == ESCAPE_LENGTH)
        at->escape_timer = g_timeout_add(guard_ms, on_escaped, at);
    acd_sim_at_write(at, (const char *)bytes, length);
}

gsize acd_sim_at_take_input(AcdSimAt *at, const guint8 *bytes, gsize length)
{
    if (at->mode == ACD_SIM_AT_MODE_DATA) {
        take_data(at, bytes, length);
        return length;
    }
    take_byte(at, (char)bytes[0]);
    return 1;
}

static void at_receive(AcdSimFront *front, const guint8 *bytes, gsize length)
{
    AcdSimAt *at = (AcdSimAt *)front;

    for (gsize used = 0; used < length;) {
        if (at->multiplexing)
            acd_sim_at_multiplexer_receive(at, bytes[used++]);
        else
            used += acd_sim_at_take_input(at, bytes + used, length - used);
    }
}

static void at_call_changed(AcdSimFront *front, const AcdSimCall *call)
{
    acd_sim_at_call_changed((AcdSimAt *)front, call);
}

static void at_coverage_changed(AcdSimFront *front)
{
    acd_sim_at_coverage_changed((AcdSimAt *)front);
}

static void at_reset(AcdSimFront *front)
{
    AcdSimAt *at = (AcdSimAt *)front;

    g_clear_handle_id(&at->trickle_timer, g_source_remove);
    g_clear_handle_id(&at->escape_timer, g_source_remove);
    g_clear_handle_id(&at->ring_timer, g_source_remove);
    g_clear_handle_id(&at->clip_timer, g_source_remove);
    g_clear_pointer(&at->last_line, g_free);
    g_string_truncate(at->held, 0);
    g_string_truncate(at->trickle, 0);
    g_string_truncate(at->keypad, 0);
    at->mode = ACD_SIM_AT_MODE_IDLE;
    at->previous = '\0';
    at->multiplexing = FALSE;
    at->own_call = 0;
    at->packet_data = FALSE;
    at->last_end = (AcdSimEnd){ACD_SIM_END_NO_CAUSE, 0};
    acd_sim_at_restore_profile(at);
    if (front->port)
        acd_sim_port_set_flow_control(front->port, FALSE);
}

static AcdSimFront *at_create(void)
{
    AcdSimAt *at = g_new0(AcdSimAt, 1);

    at->maker = acd_sim_maker_find("generic", NULL);
    at->functionality = 1;
    at->input = g_string_new(NULL);
    at->held = g_string_new(NULL);
    at->trickle = g_string_new(NULL);
    at->keypad = g_string_new(NULL);
    at->frame = g_byte_array_new();
    at_reset(&at->front);
    return &at->front;
}

static void at_free(AcdSimFront *front)
{
    AcdSimAt *at = (AcdSimAt *)front;

    at_reset(front);
    acd_sim_at_clear_phonebooks(at);
    g_string_free(at->input, TRUE);
    g_string_free(at->held, TRUE);
    g_string_free(at->trickle, TRUE);
    g_string_free(at->keypad, TRUE);
    g_byte_array_unref(at->frame);
    g_free(at->last_dialled);
    g_free(at->recipient);
    g_free(at->ssac);
    g_free(at);
}

static const char *const quirks[] = {
    [ACD_SIM_AT_QUIRK_BLOCKING_DIAL] = "blocking-dial",
    [ACD_SIM_AT_QUIRK_BARE_OK] = "bare-ok",
    [ACD_SIM_AT_QUIRK_NO_END_INDICATION] = "no-end-indication",
    [ACD_SIM_AT_QUIRK_SWALLOW_DIAL] = "swallow-dial",
    [ACD_SIM_AT_QUIRK_OWN_BLACKLIST] = "own-blacklist",
    [ACD_SIM_AT_QUIRK_IGNORE_ATH] = "ignore-ath",
    [ACD_SIM_AT_QUIRK_IGNORE_HANGUP] = "ignore-hangup",
    [ACD_SIM_AT_QUIRK_LATE_CLIP] = "late-clip",
    [ACD_SIM_AT_QUIRK_DATA_SESSION] = "data-session",
    [ACD_SIM_AT_QUIRK_EARLY_ACTIVE] = "early-active",
    [ACD_SIM_AT_QUIRK_NO_CEER] = "no-ceer",
    [ACD_SIM_AT_QUIRK_NO_CLCC] = "no-clcc",
    [ACD_SIM_AT_QUIRK_NO_CHUP] = "no-chup",
    [ACD_SIM_AT_QUIRK_SPLIT_REPLIES] = "split-replies",
    [ACD_SIM_AT_QUIRK_CHATTER] = "chatter",
    [ACD_SIM_AT_QUIRK_EXTRA_FIELDS] = "extra-fields",
    [ACD_SIM_AT_QUIRK_MUTE] = "mute",
    NULL,
};

const AcdSimFrontType acd_sim_at_front = {
    .quirks = quirks,
    .create = at_create,
    .free = at_free,
    .receive = at_receive,
    .call_changed = at_call_changed,
    .coverage_changed = at_coverage_changed,
    .reset = at_reset,
};
