#include "cli/ssac.h"

#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"
#include "common/text.h"
#include "daemon/policy/ssac.h"

static const AcdField top_fields[] = {{"apply_to", ACD_FIELD_TEXT, NULL}, {0}};

static const AcdField service_fields[] = {
    {"source", ACD_FIELD_TEXT, NULL},
    {"factor", ACD_FIELD_TEXT, NULL},
    {"time", ACD_FIELD_TEXT, NULL},
    {"special_ac", ACD_FIELD_TEXT, NULL},
    {"exempt", ACD_FIELD_FLAG, NULL},
    {"wait_ms", ACD_FIELD_COUNT, NULL},
    {0},
};

static GVariant *service_of(GVariant *state, AcdSsacService service)
{
    return g_variant_lookup_value(state, acd_ssac_service_word(service), G_VARIANT_TYPE_VARDICT);
}

static void print_json(GVariant *state)
{
    g_autoptr(JsonObject) value = acd_json_from_record(state, top_fields);

    for (AcdSsacService service = ACD_SSAC_VOICE; service < ACD_SSAC_SERVICES; service++) {
        g_autoptr(GVariant) record = service_of(state, service);

        json_object_set_object_member(value, acd_ssac_service_word(service),
                                      acd_json_from_record(record, service_fields));
    }
    acd_json_print(value);
}

static void print_service(GVariant *state, AcdSsacService service, const char *label)
{
    g_autoptr(GVariant) record = service_of(state, service);
    const char *factor = acd_record_text(record, "factor");
    const char *source = acd_record_text(record, "source");
    const gboolean exempt = acd_record_flag(record, "exempt");
    const gint64 wait_ms = acd_record_number(record, "wait_ms");
    g_autofree char *wait = acd_text_duration(wait_ms);
    g_autoptr(GString) line = g_string_new("no barring");
    const AcdDot dot = *factor != '\0' && !exempt ? ACD_DOT_WAIT : ACD_DOT_GOOD;

    if (*factor != '\0')
        g_string_printf(line, "%s %s %s", factor, acd_record_text(record, "time"),
                        acd_record_text(record, "special_ac"));
    if (!g_str_equal(source, "none"))
        g_string_append(line, g_str_equal(source, "set") ? ", as set" : ", from the modem");
    if (exempt)
        g_string_append(line, "; this device's access class is exempt");
    if (wait_ms > 0)
        g_string_append_printf(line, "; the timer runs for another %s", wait);
    acd_term_field(wait_ms > 0 ? ACD_DOT_BAD : dot, label, "%s", line->str);
}

static const char *describe_scope(const char *scope)
{
    if (g_str_equal(scope, "sip"))
        return "to SIP calls only";
    return g_str_equal(scope, "all") ? "to all calls" : "to no calls";
}

void acd_ssac_print_barred(GVariant *state)
{
    for (AcdSsacService service = ACD_SSAC_VOICE; service < ACD_SSAC_SERVICES; service++) {
        g_autoptr(GVariant) record = service_of(state, service);

        if (*acd_record_text(record, "factor") == '\0' && acd_record_number(record, "wait_ms") == 0)
            continue;
        acd_term_field(ACD_DOT_WAIT, "SSAC", "%s access barring applies %s; see 'autocallctl ssac'",
                       acd_ssac_service_word(service),
                       describe_scope(acd_record_text(state, "apply_to")));
    }
}

static AcdExit show(char **arguments)
{
    const AcdRequest request = {.method = "GetSsac", .reply_type = "(a{sv})"};
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) state = acd_client_call(&request, &error);

    if (state == NULL)
        return acd_fail(error);
    if (acd_json_wanted()) {
        print_json(state);
        return ACD_EXIT_DONE;
    }

    const char *scope = acd_record_text(state, "apply_to");

    print_service(state, ACD_SSAC_VOICE, "Voice");
    print_service(state, ACD_SSAC_VIDEO, "Video");
    acd_term_field(ACD_DOT_IDLE, "Applies", "%s (apply-to=%s in [ssac])", describe_scope(scope),
                   scope);
    return ACD_EXIT_DONE;
}

static AcdExit change(const char *method, GVariant *arguments)
{
    const AcdRequest request = {.method = method, .arguments = arguments, .reply_type = "()"};
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply = acd_client_call(&request, &error);

    return reply != NULL ? show(NULL) : acd_fail(error);
}

static AcdExit set(char **arguments)
{
    const char *special_ac = arguments[3] != NULL ? arguments[3] : "11111";
    g_autoptr(GError) error = NULL;
    AcdSsacService service = ACD_SSAC_VOICE;
    AcdSsacValues values;

    /* Before the service is asked, so that nobody types a password for a slip. */
    if (!acd_ssac_parse_service(arguments[0], &service, &error) ||
        !acd_ssac_parse(arguments[1], arguments[2], special_ac, &values, &error))
        return acd_fail_as(ACD_CLI_ERROR_USAGE, "%s.", error->message);
    return change("SetSsac",
                  g_variant_new("(ssss)", arguments[0], arguments[1], arguments[2], special_ac));
}

static AcdExit clear(char **arguments)
{
    return change("ClearSsac", NULL);
}

static const AcdCommand show_command = {
    .name = "ssac show",
    .arguments = "",
    .summary = "Show the values in force and the timers",
    .details = "Example:\n"
               "  autocallctl ssac show --json | jq .voice.wait_ms",
    .run = show,
};

static const AcdCommand set_command = {
    .name = "ssac set",
    .arguments = "voice|video FACTOR TIME [SPECIAL-AC]",
    .summary = "Set values, in place of the modem's",
    .details = "FACTOR is the share of calls that pass, p00 to p95. TIME is s4, s8 … s512.\n"
               "SPECIAL-AC has a digit for each of the access classes 11 to 15, where 0 exempts\n"
               "the class; it defaults to 11111. The values last until 'ssac clear'.\n\n"
               "Example:\n"
               "  autocallctl ssac set voice p00 s64 11111",
    .min_arguments = 3,
    .max_arguments = 4,
    .run = set,
};

static const AcdCommand clear_command = {
    .name = "ssac clear",
    .arguments = "",
    .summary = "Drop the values that were set",
    .details = "A timer that is running goes on, as the standard requires.\n\n"
               "Example:\n"
               "  autocallctl ssac clear",
    .run = clear,
};

const AcdCommand acd_command_ssac = {
    .name = "ssac",
    .arguments = "COMMAND",
    .summary = "Show or set access barring",
    .details = "Access barring (SSAC) makes calls back off while the network is overloaded.\n\n"
               "Example:\n"
               "  autocallctl ssac set voice p50 s16",
    .subcommands = (const AcdCommand *const[]){&show_command, &set_command, &clear_command, NULL},
};
