/* The subcommands of 'barring' that change the document. */
#include "cli/barring.h"
#include "cli/json.h"
#include "daemon/rules/report.h"

static gboolean outgoing;
static gboolean incoming;
static gboolean adds;

/* A command takes the rows from some point on. */
static const GOptionEntry options[] = {
    {"add", 0, 0, G_OPTION_ARG_NONE, &adds, "Add to the list, rather than replace it", NULL},
    {"outgoing", 0, 0, G_OPTION_ARG_NONE, &outgoing, "For outgoing calls (the default)", NULL},
    {"incoming", 0, 0, G_OPTION_ARG_NONE, &incoming, "For incoming calls; give both for both",
     NULL},
    ACD_BARRING_COUNTRY_OPTION,
    ACD_BARRING_FILE_OPTION,
    {0},
};
#define DIRECTED_OPTIONS (options + 1)
#define PLAIN_OPTIONS (options + 3)

static const AcdField fields[] = {
    {"file", ACD_FIELD_TEXT, NULL},
    {"changed", ACD_FIELD_FLAG, NULL},
    {0},
};

static GVariant *edit_by_service(AcdEditAction action, char **numbers, GError **error)
{
    GVariantDict dict = G_VARIANT_DICT_INIT(NULL);

    g_variant_dict_insert(&dict, "outgoing", "b", outgoing);
    g_variant_dict_insert(&dict, "incoming", "b", incoming);
    return acd_barring_call("Edit",
                            g_variant_new("(s^as@a{sv})", acd_edit_action_word(action), numbers,
                                          g_variant_dict_end(&dict)),
                            error);
}

static GVariant *edit_file(AcdEditAction action, char **numbers, AcdCountry home, GError **error)
{
    g_autoptr(AcdEdit) edit =
        acd_edit_new(action, (const char *const *)numbers, outgoing, incoming, error);

    if (edit == NULL)
        return acd_barring_recast(error);
    edit->home = home;

    g_autoptr(AcdEditOutcome) outcome = acd_edit_file(edit, acd_barring_file, error);

    if (outcome == NULL)
        return acd_barring_recast(error);
    return g_variant_ref_sink(acd_report_edit(acd_barring_file, outcome));
}

static void print_outcome(GVariant *outcome, const char *effect)
{
    g_autofree const char **notes = acd_record_texts(outcome, "notes");

    if (effect != NULL)
        acd_term_line(ACD_DOT_GOOD, "%s", effect);
    acd_term_field(ACD_DOT_BLANK, "File", "%s (%s)", acd_record_text(outcome, "file"),
                   acd_record_flag(outcome, "changed") ? "saved" : "no change");
    if (acd_barring_file != NULL && !g_str_has_suffix(acd_barring_file, ".xml"))
        acd_term_field(ACD_DOT_WAIT, "Note", "autocall-sipd reads only names that end in .xml");
    for (const char **note = notes; *note != NULL; note++)
        acd_term_field(ACD_DOT_WAIT, "Note", "%s", *note);
}

static AcdExit report(GVariant *outcome, const char *effect)
{
    g_autofree const char **defeats = acd_record_texts(outcome, "defeats");
    g_autoptr(JsonObject) value = acd_json_from_record(outcome, fields);

    acd_json_copy_texts(value, outcome, "defeats");
    acd_json_copy_texts(value, outcome, "notes");
    if (!acd_json_wanted())
        print_outcome(outcome, *defeats == NULL ? effect : NULL);
    if (*defeats != NULL) {
        g_autofree char *message = g_strjoinv(" ", (char **)defeats);
        g_autoptr(GError) error = g_error_new_literal(ACD_CLI_ERROR, ACD_CLI_ERROR_FAILED, message);

        return acd_fail_with(value, error);
    }
    if (acd_json_wanted())
        acd_json_print(value);
    return ACD_EXIT_DONE;
}

static AcdExit run(AcdEditAction action, char **numbers, const char *effect)
{
    g_autoptr(GError) error = NULL;
    AcdCountry home;

    if (!acd_command_number_list(numbers, &error) || !acd_barring_home(&home, &error))
        return acd_fail(error);

    g_autoptr(GVariant) outcome = acd_barring_file != NULL
                                      ? edit_file(action, numbers, home, &error)
                                      : edit_by_service(action, numbers, &error);

    return outcome != NULL ? report(outcome, effect) : acd_fail(error);
}

/* The effect reads "Calls to NUMBER are STATE." */
static AcdExit run_on_numbers(AcdEditAction action, char **numbers, const char *state)
{
    const guint count = g_strv_length(numbers);
    const char *way = outgoing ? "to and from" : "from";
    g_autofree char *whom = count == 1 ? g_strndup(numbers[0], strcspn(numbers[0], ",;"))
                                       : g_strdup_printf("%u numbers", count);
    g_autofree char *effect =
        g_strdup_printf("Calls %s %s are %s.", incoming ? way : "to", whom, state);

    return run(action, numbers, effect);
}

static AcdExit block(char **numbers)
{
    return run_on_numbers(ACD_EDIT_BLOCK, numbers, "barred");
}

static AcdExit unblock(char **numbers)
{
    return run_on_numbers(ACD_EDIT_UNBLOCK, numbers, "allowed");
}

static AcdExit allow_only(char **numbers)
{
    if (adds)
        return run_on_numbers(ACD_EDIT_ALLOW_ALSO, numbers, "allowed; unlisted numbers are barred");
    return run_on_numbers(ACD_EDIT_ALLOW_ONLY, numbers, "allowed; other numbers are barred");
}

static AcdExit allow_all(char **none)
{
    const char *calls = outgoing ? "Calls" : "Incoming calls";
    g_autofree char *effect =
        g_strconcat(incoming ? calls : "Outgoing calls",
                    " are not limited to a list; blocked numbers stay blocked.", NULL);

    return run(ACD_EDIT_ALLOW_ALL, none, effect);
}

static AcdExit reject_anonymous(char **none)
{
    return run(ACD_EDIT_REJECT_ANONYMOUS, none, "Anonymous callers are rejected.");
}

static AcdExit accept_anonymous(char **none)
{
    return run(ACD_EDIT_ACCEPT_ANONYMOUS, none, "Anonymous callers are accepted.");
}

#define DETAILS(example)                                                                           \
    "The rest of the document is kept. Exits 1 if another of its rules defeats the change.\n\n"    \
    "Example:\n  autocallctl barring " example

const AcdCommand acd_barring_block = {
    .name = "barring block",
    .arguments = "NUMBER…",
    .summary = "Bar calls to these numbers, or from them",
    .details = DETAILS("block --incoming --outgoing +441632960003"),
    .options = DIRECTED_OPTIONS,
    .min_arguments = 1,
    .max_arguments = G_MAXUINT,
    .run = block,
};

const AcdCommand acd_barring_unblock = {
    .name = "barring unblock",
    .arguments = "NUMBER…",
    .summary = "Undo 'block'",
    .details = DETAILS("unblock --incoming +441632960003"),
    .options = DIRECTED_OPTIONS,
    .min_arguments = 1,
    .max_arguments = G_MAXUINT,
    .run = unblock,
};

const AcdCommand acd_barring_allow_only = {
    .name = "barring allow-only",
    .arguments = "NUMBER…",
    .summary = "Bar every number but these",
    .details = DETAILS("allow-only +441632960001 +441632960002"),
    .options = options,
    .min_arguments = 1,
    .max_arguments = G_MAXUINT,
    .run = allow_only,
};

const AcdCommand acd_barring_allow_all = {
    .name = "barring allow-all",
    .arguments = "",
    .summary = "Undo 'allow-only'; blocked numbers stay blocked",
    .details = DETAILS("allow-all --incoming"),
    .options = DIRECTED_OPTIONS,
    .run = allow_all,
};

const AcdCommand acd_barring_reject_anonymous = {
    .name = "barring reject-anonymous",
    .arguments = "",
    .summary = "Reject callers who hide their number",
    .details = DETAILS("reject-anonymous"),
    .options = PLAIN_OPTIONS,
    .run = reject_anonymous,
};

const AcdCommand acd_barring_accept_anonymous = {
    .name = "barring accept-anonymous",
    .arguments = "",
    .summary = "Undo 'reject-anonymous'",
    .details = DETAILS("accept-anonymous"),
    .options = PLAIN_OPTIONS,
    .run = accept_anonymous,
};
