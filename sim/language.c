#include "sim/language.h"

#include "sim/at/control.h"

#define MAX_DELAY_MS 3600000
#define MAX_EMERGENCY_NUMBERS 100
#define ANY G_MAXUINT

static gboolean refuse(GError **error, const char *message)
{
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_FAILED, message);
    return FALSE;
}

/* The word's place among the choices, or -1. */
static int choose(const char *word, const char *const *choices, const char *what, GError **error)
{
    for (int i = 0; choices[i]; i++) {
        if (g_str_equal(choices[i], word))
            return i;
    }

    g_autofree char *known = g_strjoinv(", ", (char **)choices);
    acd_sim_reject_word(error, word, what, known);
    return -1;
}

static gboolean run_number(AcdSimModem *modem, char **args, GError **error)
{
    return acd_sim_rules_set(acd_sim_network_rules(modem->network), args[0], args + 1, error);
}

static gboolean run_default(AcdSimModem *modem, char **args, GError **error)
{
    return acd_sim_rules_set(acd_sim_network_rules(modem->network), "default", args, error);
}

static gboolean run_coverage(AcdSimModem *modem, char **args, GError **error)
{
    int coverage = choose(args[0], acd_sim_coverage_names, "a kind of coverage", error);

    if (coverage < 0)
        return FALSE;
    acd_sim_network_set_coverage(modem->network, (AcdSimCoverage)coverage);
    return TRUE;
}

static gboolean run_vanish(AcdSimModem *modem, char **args, GError **error)
{
    if (args[0] && !g_str_equal(args[0], "keep-calls"))
        return acd_sim_reject_word(error, args[0], "a way to vanish", "keep-calls or nothing");
    acd_sim_modem_vanish(modem, args[0] != NULL);
    return TRUE;
}

static gboolean run_appear(AcdSimModem *modem, char **args, GError **error)
{
    return acd_sim_modem_appear(modem, error);
}

static gboolean run_reset(AcdSimModem *modem, char **args, GError **error)
{
    return run_vanish(modem, args, error) && acd_sim_modem_appear(modem, error);
}

static gboolean run_hangup(AcdSimModem *modem, char **args, GError **error)
{
    AcdSimEnd end = {ACD_SIM_END_CAUSE, ACD_SIM_CAUSE_NORMAL};

    if (args[0] && !acd_sim_parse_cause(args[0], &end.value, error))
        return FALSE;
    acd_sim_network_release_all(modem->network, end);
    return TRUE;
}

static gboolean run_pickup(AcdSimModem *modem, char **args, GError **error)
{
    const GPtrArray *calls = acd_sim_network_calls(modem->network);

    for (guint i = 0; i < calls->len; i++) {
        AcdSimCall *call = calls->pdata[i];

        if (call->state == ACD_SIM_CALL_DIALING || call->state == ACD_SIM_CALL_ALERTING) {
            acd_sim_call_answer(call);
            return TRUE;
        }
    }
    return refuse(error, "no outgoing call is ringing; dial a number whose action is ring first");
}

static gboolean run_incoming(AcdSimModem *modem, char **args, GError **error)
{
    AcdSimPresentation presentation = ACD_SIM_PRESENTATION_ALLOWED;
    const char *number = "";

    if (args[1] && !g_str_equal(args[1], "data"))
        return acd_sim_reject_word(error, args[1], "a kind of call", "data or nothing");
    if (g_str_equal(args[0], "withheld"))
        presentation = ACD_SIM_PRESENTATION_WITHHELD;
    else if (g_str_equal(args[0], "unavailable"))
        presentation = ACD_SIM_PRESENTATION_UNAVAILABLE;
    else if (acd_sim_check_number(args[0], error))
        number = args[0];
    else
        return FALSE;

    if (acd_sim_network_ring(modem->network, number, presentation, args[1] != NULL))
        return TRUE;
    return refuse(error, acd_sim_network_registered(modem->network)
                             ? "the modem has too many calls; use hangup first"
                             : "the modem is not registered; use coverage on first");
}

static gboolean run_emergency_list(AcdSimModem *modem, char **args, GError **error)
{
    if (g_strv_length(args) > MAX_EMERGENCY_NUMBERS)
        return refuse(error, "the emergency list holds at most 100 numbers");
    for (char **number = args; *number; number++) {
        if (!acd_sim_check_number(*number, error))
            return FALSE;
    }
    acd_sim_network_set_emergency_list(modem->network, args);
    return TRUE;
}

static gboolean run_raw(AcdSimModem *modem, char **args, GError **error)
{
    g_autofree char *hex = g_strjoinv("", args);
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    for (const char *pair = hex; *pair; pair += 2) {
        if (!g_ascii_isxdigit(pair[0]) || !g_ascii_isxdigit(pair[1]))
            return acd_sim_reject_word(error, hex, "hexadecimal", "two digits for each byte");

        guint8 byte = (guint8)(g_ascii_xdigit_value(pair[0]) * 16 + g_ascii_xdigit_value(pair[1]));
        g_byte_array_append(bytes, &byte, 1);
    }

    const AcdSimFront *first = modem->fronts->pdata[0];
    if (!acd_sim_port_is_open(first->port))
        return refuse(error, "the port is not there; use raw once the modem is ready");
    acd_sim_port_write(first->port, bytes->data, bytes->len);
    return TRUE;
}

static gboolean set_frozen(AcdSimModem *modem, gboolean frozen)
{
    for (guint i = 0; i < modem->fronts->len; i++)
        acd_sim_port_set_frozen(((AcdSimFront *)modem->fronts->pdata[i])->port, frozen);
    return TRUE;
}

static gboolean run_freeze(AcdSimModem *modem, char **args, GError **error)
{
    return set_frozen(modem, TRUE);
}

static gboolean run_thaw(AcdSimModem *modem, char **args, GError **error)
{
    return set_frozen(modem, FALSE);
}

static gboolean run_delay(AcdSimModem *modem, char **args, GError **error)
{
    guint64 delay = 0;

    if (!g_ascii_string_to_unsigned(args[0], 10, 0, MAX_DELAY_MS, &delay, NULL))
        return acd_sim_reject_word(error, args[0], "a delay", "0 to 3600000 milliseconds");
    acd_sim_network_set_delay(modem->network, (guint)delay);
    return TRUE;
}

static gboolean run_quirk(AcdSimModem *modem, char **args, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();

    if (args[1] && !g_str_equal(args[1], "off"))
        return acd_sim_reject_word(error, args[1], "a setting", "off or nothing");
    for (guint i = 0; i < modem->fronts->len; i++) {
        AcdSimFront *front = modem->fronts->pdata[i];

        for (guint quirk = 0; front->type->quirks[quirk]; quirk++) {
            const char *name = front->type->quirks[quirk];
            guint32 bit = g_str_equal(name, args[0]) ? 1U << quirk : 0;

            front->quirks = args[1] ? front->quirks & ~bit : front->quirks | bit;
            if (!g_ptr_array_find_with_equal_func(known, name, g_str_equal, NULL))
                g_ptr_array_add(known, (char *)name);
        }
    }
    g_ptr_array_add(known, NULL);
    return choose(args[0], (const char *const *)known->pdata, "a quirk of this modem", error) >= 0;
}

static gboolean on_at_ports(AcdSimModem *modem, AcdSimAtControl control, char **args,
                            GError **error)
{
    gboolean found = FALSE;

    for (guint i = 0; i < modem->fronts->len; i++) {
        AcdSimFront *front = modem->fronts->pdata[i];

        if (front->type != &acd_sim_at_front)
            continue;
        if (!control((AcdSimAt *)front, args, error))
            return FALSE;
        found = TRUE;
    }
    return found || refuse(error, "this modem has no AT port; use --type at or --also at:PATH");
}

static gboolean run_maker(AcdSimModem *modem, char **args, GError **error)
{
    return on_at_ports(modem, acd_sim_at_control_maker, args, error);
}

static gboolean run_ssac(AcdSimModem *modem, char **args, GError **error)
{
    return on_at_ports(modem, acd_sim_at_control_ssac, args, error);
}

static gboolean run_unsolicited(AcdSimModem *modem, char **args, GError **error)
{
    return on_at_ports(modem, acd_sim_at_control_unsolicited, args, error);
}

static gboolean run_trace(AcdSimModem *modem, char **args, GError **error)
{
    return on_at_ports(modem, acd_sim_at_control_trace, args, error);
}

static const struct {
    const char *name;
    const char *usage;
    guint min_args;
    guint max_args;
    gboolean (*run)(AcdSimModem *modem, char **args, GError **error);
} commands[] = {
    {"number", " NUMBER ACTION...", 2, ANY, run_number},
    {"default", " ACTION...", 1, ANY, run_default},
    {"coverage", " on|off|limited|roaming", 1, 1, run_coverage},
    {"vanish", " [keep-calls]", 0, 1, run_vanish},
    {"appear", "", 0, 0, run_appear},
    {"reset", " [keep-calls]", 0, 1, run_reset},
    {"hangup", " [CAUSE]", 0, 1, run_hangup},
    {"pickup", "", 0, 0, run_pickup},
    {"incoming", " NUMBER|withheld|unavailable [data]", 1, 2, run_incoming},
    {"emergency-list", " NUMBER...", 0, ANY, run_emergency_list},
    {"raw", " HEX", 1, ANY, run_raw},
    {"freeze", "", 0, 0, run_freeze},
    {"thaw", "", 0, 0, run_thaw},
    {"delay", " MS", 1, 1, run_delay},
    {"quirk", " NAME [off]", 1, 2, run_quirk},
    {"maker", " NAME", 1, 1, run_maker},
    {"ssac", " VOICE-FACTOR VIDEO-FACTOR VOICE-TIME VIDEO-TIME", 4, 4, run_ssac},
    {"unsolicited", " TEXT", 1, ANY, run_unsolicited},
    {"trace", " [off]", 0, 1, run_trace},
};

/* Only a word that starts with # begins a comment, because numbers may contain one. */
static GStrv split_words(const char *line)
{
    g_auto(GStrv) pieces = g_strsplit_set(line, " \t\r", -1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();

    for (char **piece = pieces; *piece && **piece != '#'; piece++) {
        if (**piece)
            g_strv_builder_add(words, *piece);
    }
    return g_strv_builder_end(words);
}

gboolean acd_sim_run_line(AcdSimModem *modem, const char *line, GError **error)
{
    const char *names[G_N_ELEMENTS(commands) + 1] = {NULL};

    if (strlen(line) > ACD_SIM_MAX_LINE)
        return refuse(error, "the line is longer than " G_STRINGIFY(ACD_SIM_MAX_LINE) " bytes");

    g_auto(GStrv) words = split_words(line);
    if (!words[0])
        return TRUE;

    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++)
        names[i] = commands[i].name;
    int found = choose(words[0], names, "a command", error);
    if (found < 0)
        return FALSE;

    guint count = g_strv_length(words + 1);
    if (count < commands[found].min_args || count > commands[found].max_args) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT, "usage: %s%s", words[0],
                    commands[found].usage);
        return FALSE;
    }
    return commands[found].run(modem, words + 1, error);
}

gboolean acd_sim_run_script(AcdSimModem *modem, const char *path, GError **error)
{
    g_autofree char *text = NULL;
    gsize length = 0;

    if (!g_file_get_contents(path, &text, &length, error))
        return FALSE;
    if (strlen(text) != length) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA, "%s is not a text file", path);
        return FALSE;
    }

    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (guint i = 0; lines[i]; i++) {
        if (!acd_sim_run_line(modem, lines[i], error)) {
            g_prefix_error(error, "%s:%u: ", path, i + 1);
            return FALSE;
        }
    }
    return TRUE;
}

gboolean acd_sim_run_rules(AcdSimModem *modem, char *const *lines, GError **error)
{
    for (guint i = 0; lines && lines[i]; i++) {
        if (!acd_sim_run_line(modem, lines[i], error)) {
            g_prefix_error(error, "--rule %u: ", i + 1);
            return FALSE;
        }
    }
    return TRUE;
}
