#include "sim/log.h"

#include "common/text.h"

#define MAX_SHOWN_CHARS 400

static const struct {
    const char *name;
    const char *text_key;
} kinds[] = {
    [ACD_SIM_EVENT_SETUP] = {"setup", NULL},
    [ACD_SIM_EVENT_NOT_SENT] = {"not-sent", NULL},
    [ACD_SIM_EVENT_INCOMING] = {"incoming", NULL},
    [ACD_SIM_EVENT_ALERTING] = {"alerting", NULL},
    [ACD_SIM_EVENT_ANSWER] = {"answer", NULL},
    [ACD_SIM_EVENT_RELEASE] = {"release", NULL},
    [ACD_SIM_EVENT_TONE] = {"tone", "tone"},
    [ACD_SIM_EVENT_COVERAGE] = {"coverage", "coverage"},
    [ACD_SIM_EVENT_READY] = {"ready", "link"},
    [ACD_SIM_EVENT_VANISH] = {"vanish", NULL},
    [ACD_SIM_EVENT_CLIENT_ALLOCATE] = {"client", NULL},
    [ACD_SIM_EVENT_CLIENT_RELEASE] = {"client", NULL},
    [ACD_SIM_EVENT_AT_LINE] = {"at", "line"},
    [ACD_SIM_EVENT_SERVICE_CODE] = {"service-code", "code"},
    [ACD_SIM_EVENT_PACKET_DATA] = {"packet-data", NULL},
    [ACD_SIM_EVENT_MULTIPLEXER] = {"multiplexer", NULL},
    [ACD_SIM_EVENT_SMS] = {"sms", "text"},
    [ACD_SIM_EVENT_OK] = {"ok", "command"},
    [ACD_SIM_EVENT_ERROR] = {"error", "message"},
};

typedef struct {
    GString *text;
    gboolean json;
} Line;

static void add_literal(Line *line, const char *key, const char *value)
{
    if (line->json)
        g_string_append_printf(line->text, ", \"%s\": %s", key, value);
    else
        g_string_append_printf(line->text, " %s=%s", key, value);
}

static void add_number(Line *line, const char *key, guint value)
{
    g_autofree char *digits = g_strdup_printf("%u", value);

    add_literal(line, key, digits);
}

static void add_flag(Line *line, const char *key, gboolean value)
{
    if (line->json || value)
        add_literal(line, key, value ? "true" : "false");
}

static char *json_string(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *quoted = g_string_new("\"");

    for (const char *c = valid; *c; c = g_utf8_next_char(c)) {
        gunichar character = g_utf8_get_char(c);

        if (character == '"' || character == '\\')
            g_string_append_printf(quoted, "\\%c", *c);
        else if (character <= G_MAXUINT16 && !g_unichar_isprint(character))
            g_string_append_printf(quoted, "\\u%04x", character);
        else
            g_string_append_unichar(quoted, character);
    }
    return g_string_free(g_string_append_c(quoted, '"'), FALSE);
}

static void add_string(Line *line, const char *key, const char *value)
{
    g_autofree char *shown =
        line->json ? json_string(value) : acd_text_printable(value, MAX_SHOWN_CHARS);

    add_literal(line, key, shown);
}

static void add_end(Line *line, AcdSimEnd end)
{
    gboolean by_device = end.kind == ACD_SIM_END_HANG_UP || end.kind == ACD_SIM_END_POWER_LOST;

    if (end.kind == ACD_SIM_END_CAUSE)
        add_number(line, "cause", end.value);
    else if (end.kind == ACD_SIM_END_HANG_UP)
        add_number(line, "cause", ACD_SIM_CAUSE_NORMAL);
    else
        add_literal(line, "cause", line->json ? "null" : "none");
    if (end.kind == ACD_SIM_END_REASON)
        add_number(line, "reason", end.value);
    add_string(line, "by", by_device ? "device" : "network");
}

static void add_call(Line *line, AcdSimEventKind kind, const AcdSimCall *call)
{
    static const char *const clirs[] = {"default", "hide", "show"};
    static const char *const presentations[] = {"allowed", "withheld", "unavailable"};

    add_string(line, "number", call->number);
    if (kind != ACD_SIM_EVENT_NOT_SENT)
        add_number(line, "call", call->serial);
    if (kind == ACD_SIM_EVENT_SETUP || kind == ACD_SIM_EVENT_NOT_SENT) {
        add_flag(line, "data", call->data);
        add_flag(line, "emergency", call->emergency);
        add_flag(line, "emergency_type", call->emergency_type);
        if (line->json || call->clir != ACD_SIM_CLIR_DEFAULT)
            add_string(line, "clir", clirs[call->clir]);
    } else if (kind == ACD_SIM_EVENT_INCOMING) {
        add_flag(line, "data", call->data);
        add_string(line, "presentation", presentations[call->presentation]);
    } else if (kind == ACD_SIM_EVENT_RELEASE) {
        add_end(line, call->end);
    }
}

static void add_fields(Line *line, const AcdSimEvent *event)
{
    gboolean allocate = event->kind == ACD_SIM_EVENT_CLIENT_ALLOCATE;

    if (event->call)
        add_call(line, event->kind, event->call);
    if (event->recipient)
        add_string(line, "to", event->recipient);
    if (event->text)
        add_string(line, kinds[event->kind].text_key, event->text);
    if (allocate || event->kind == ACD_SIM_EVENT_CLIENT_RELEASE) {
        add_string(line, "action", allocate ? "allocate" : "release");
        add_number(line, "service", event->service);
        add_number(line, "client", event->client);
    }
}

char *acd_sim_log_json(const AcdSimEvent *event)
{
    Line line = {g_string_new(NULL), TRUE};

    g_string_printf(line.text, "{\"event\": \"%s\", \"time\": %" G_GINT64_FORMAT ".%06d",
                    kinds[event->kind].name, event->time / G_USEC_PER_SEC,
                    (int)(event->time % G_USEC_PER_SEC));
    add_fields(&line, event);
    return g_string_free(g_string_append_c(line.text, '}'), FALSE);
}

char *acd_sim_log_text(const AcdSimEvent *event)
{
    Line line = {g_string_new(NULL), FALSE};

    g_string_printf(line.text, "%10.3f %-8s", (double)event->time / G_USEC_PER_SEC,
                    kinds[event->kind].name);
    add_fields(&line, event);
    return g_strchomp(g_string_free(line.text, FALSE));
}
