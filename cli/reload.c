#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"
#include "cli/term.h"

/* The service puts each fault on a line of its own. */
static AcdExit fail_by_line(const GError *error)
{
    g_auto(GStrv) lines = g_strsplit(error->message, "\n", -1);

    for (char **line = lines; *line != NULL; line++)
        acd_term_complain("%s", *line);
    return ACD_EXIT_USAGE;
}

static void print_json(const char *const *notes)
{
    g_autoptr(JsonObject) value = json_object_new();

    json_object_set_boolean_member(value, "reloaded", TRUE);
    acd_json_set_texts(value, "notes", notes);
    acd_json_print(value);
}

static AcdExit run(char **arguments)
{
    const AcdRequest request = {.method = "Reload", .reply_type = "(as)"};
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) reply = acd_client_call(&request, &error);

    if (g_error_matches(error, ACD_ERROR, ACD_ERROR_BAD_FILE) && !acd_json_wanted())
        return fail_by_line(error);
    if (reply == NULL)
        return acd_fail(error);

    g_autofree const char **notes = g_variant_get_strv(reply, NULL);

    if (acd_json_wanted()) {
        print_json(notes);
        return ACD_EXIT_DONE;
    }
    acd_term_line(ACD_DOT_GOOD, "Reloaded the configuration and the rules.");
    for (gsize i = 0; notes[i] != NULL; i++)
        acd_term_line(ACD_DOT_WAIT, "%s", notes[i]);
    return ACD_EXIT_DONE;
}

const AcdCommand acd_command_reload = {
    .name = "reload",
    .arguments = "",
    .summary = "Read the configuration and the rules again",
    .details = "No call is dropped. If a line is bad, all the old settings stay, and this exits\n"
               "with 2. It names any change that needs a restart. autocall-sipd is reloaded\n"
               "apart, with 'systemctl reload autocall-sipd'.\n\n"
               "Example:\n"
               "  autocallctl reload",
    .run = run,
};
