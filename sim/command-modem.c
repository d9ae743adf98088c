#include "sim/command.h"

#include "sim/console.h"
#include "sim/language.h"
#include "sim/log.h"

#include <stdio.h>

typedef struct {
    char *type;
    char *link;
    char *script;
    GStrv rules;
    GStrv also;
    gboolean socket;
    gboolean json;
} Options;

static void options_clear(Options *options)
{
    g_free(options->type);
    g_free(options->link);
    g_free(options->script);
    g_strfreev(options->rules);
    g_strfreev(options->also);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static gboolean parse_options(Options *options, int argc, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"type", 0, 0, G_OPTION_ARG_STRING, &options->type, "qmi (the default), at or at-socket",
         "TYPE"},
        {"link", 0, 0, G_OPTION_ARG_FILENAME, &options->link, "Where the port appears", "PATH"},
        {"socket", 0, 0, G_OPTION_ARG_NONE, &options->socket,
         "Serve AT on a unix socket, not a pty", NULL},
        {"also", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->also,
         "Another port on the same network; may be repeated", "TYPE:PATH"},
        {"script", 0, 0, G_OPTION_ARG_FILENAME, &options->script, "Run these lines first", "FILE"},
        {"rule", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->rules,
         "Then run this line; may be repeated", "LINE"},
        {"json", 0, 0, G_OPTION_ARG_NONE, &options->json, "Log one JSON object a line", NULL},
        {NULL},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(context, "Simulate a modem and its network on a pseudo-terminal.");
    g_option_context_set_description(
        context, "Lines, which are also read from standard input:\n"
                 "  number NUMBER|emergency ACTION...     default ACTION...\n"
                 "  coverage on|off|limited|roaming       emergency-list NUMBER...\n"
                 "  incoming NUMBER|withheld|unavailable  pickup   hangup [CAUSE]\n"
                 "  vanish [keep-calls]   appear   reset  freeze   thaw\n"
                 "  delay MS   quirk NAME [off]   raw HEX\n"
                 "With an AT port:\n"
                 "  maker NAME   unsolicited TEXT   ssac N N N N   trace [off]\n\n"
                 "Actions, one for each set-up in turn; the last carries on:\n"
                 "  answer, ring, a cause (1 to 127, busy, unassigned), no-cause, no-service,\n"
                 "  lose-coverage, vanish, reason:N\n\n"
                 "Example:\n"
                 "  autocall-sim modem --link /tmp/modem --rule 'default busy busy answer'\n");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return FALSE;
    if (argc > 1)
        return acd_sim_reject_word(error, argv[1], "an option", "quotes around a whole --rule");
    if (!acd_sim_command_check_link(options->link, error))
        return FALSE;
    if (options->socket) {
        if (options->type && !g_str_equal(options->type, "at"))
            return acd_sim_reject_word(error, options->type, "served with --socket", "--type at");
        g_free(options->type);
        options->type = g_strdup("at-socket");
    }
    return TRUE;
}

static gboolean add_further_ports(AcdSimModem *modem, const Options *options, GError **error)
{
    for (guint i = 0; options->also && options->also[i]; i++) {
        g_auto(GStrv) parts = g_strsplit(options->also[i], ":", 2);

        if (g_strv_length(parts) != 2 || !*parts[1])
            return acd_sim_reject_word(error, options->also[i], "a port", "--also TYPE:PATH");
        if (!acd_sim_modem_add_port(modem, parts[0], parts[1], error))
            return FALSE;
    }
    return TRUE;
}

static void print_event(const AcdSimEvent *event, gpointer data)
{
    const Options *options = data;
    g_autofree char *line = options->json ? acd_sim_log_json(event) : acd_sim_log_text(event);

    /* The modem carries on when nobody reads its log any more. */
    (void)puts(line);
    (void)fflush(stdout);
}

static gboolean run_first_lines(AcdSimModem *modem, const Options *options, GError **error)
{
    if (options->script && !acd_sim_run_script(modem, options->script, error))
        return FALSE;
    return acd_sim_run_rules(modem, options->rules, error);
}

static void on_line(const char *line, gpointer data)
{
    AcdSimModem *modem = data;
    g_autoptr(GError) error = NULL;
    AcdSimEvent event = {.kind = ACD_SIM_EVENT_OK, .text = line};

    if (!acd_sim_run_line(modem, line, &error))
        event = (AcdSimEvent){.kind = ACD_SIM_EVENT_ERROR, .text = error->message};
    acd_sim_network_emit(modem->network, event);
}

static gboolean serve(AcdSimModem *modem, GError **error)
{
    g_autoptr(GMainLoop) loop = acd_sim_command_loop_new();
    G_GNUC_UNUSED g_autoptr(AcdSimConsole) console = acd_sim_console_new(on_line, modem);

    if (!acd_sim_modem_start(modem, error))
        return FALSE;
    g_main_loop_run(loop);
    return TRUE;
}

AcdSimExit acd_sim_command_modem(int argc, char **argv, GError **error)
{
    g_auto(Options) options = {0};

    if (!parse_options(&options, argc, argv, error))
        return ACD_SIM_EXIT_USAGE;

    g_autoptr(AcdSimModem) modem = acd_sim_modem_new(options.type ? options.type : "qmi",
                                                     options.link, print_event, &options, error);
    if (!modem || !add_further_ports(modem, &options, error) ||
        !run_first_lines(modem, &options, error))
        return ACD_SIM_EXIT_USAGE;
    return serve(modem, error) ? ACD_SIM_EXIT_OK : ACD_SIM_EXIT_FAILED;
}
