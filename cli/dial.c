#include "cli/client.h"
#include "cli/command.h"
#include "cli/follow.h"
#include "cli/refusal.h"

/* More than the schedule allows is no error: the service stops at its own limit. */
#define MAX_REPEATS 1000

static gboolean manual;
static gboolean retry;
static gboolean detach;
static char *repeats;
static char *hangup_after;

static const GOptionEntry options[] = {
    {"manual", 0, 0, G_OPTION_ARG_NONE, &manual, "A person asked for this call", NULL},
    {"retry", 0, 0, G_OPTION_ARG_NONE, &retry, "Repeat on schedule until answered", NULL},
    {"repeats", 0, 0, G_OPTION_ARG_FILENAME, &repeats,
     "With --retry, at most N repeats, within the schedule's limit", "N"},
    {"hangup-after", 0, 0, G_OPTION_ARG_FILENAME, &hangup_after, "Hang up this long after answer",
     "SECONDS"},
    {"detach", 0, 0, G_OPTION_ARG_NONE, &detach, "Return once the call is admitted", NULL},
    {0},
};

static gboolean add_number(GVariantDict *dict, const char *option, const char *text, guint32 max,
                           GError **error)
{
    guint32 value;

    if (text == NULL)
        return TRUE;
    if (!acd_command_number(option, text, 0, max, &value, error))
        return FALSE;
    g_variant_dict_insert(dict, option + strlen("--"), "u", value);
    return TRUE;
}

static GVariant *dial_arguments(const char *number, GError **error)
{
    g_autoptr(GVariantDict) dict = g_variant_dict_new(NULL);

    if (repeats != NULL && !retry) {
        g_set_error_literal(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                            "--repeats limits a series, so it needs --retry.");
        return NULL;
    }
    if (!add_number(dict, "--repeats", repeats, MAX_REPEATS, error) ||
        !add_number(dict, "--hangup-after", hangup_after, ACD_MAX_HANGUP_AFTER_S, error))
        return NULL;
    if (manual)
        g_variant_dict_insert(dict, "manual", "b", TRUE);
    if (retry)
        g_variant_dict_insert(dict, "retry", "b", TRUE);
    return g_variant_new("(s@a{sv})", number, g_variant_dict_end(dict));
}

/* The service broadcasts this sentence, so it leaves the number out. */
static char *message_with_number(const AcdCallView *call)
{
    GString *message = g_string_new(acd_call_view_text(call, "Message"));

    if (acd_call_view_is(call, "Reason", "blacklisted"))
        g_string_replace(message, "NUMBER", acd_call_view_text(call, "Number"), 1);
    return g_string_free(message, FALSE);
}

static AcdExit report_ending(const AcdCallView *call)
{
    const char *reason = acd_call_view_text(call, "Reason");
    g_autofree char *message = message_with_number(call);

    if (acd_call_view_is(call, "Result", "answered"))
        return ACD_EXIT_DONE;
    if (*reason != '\0') {
        acd_term_complain("%s", *message != '\0' ? message : reason);
        return acd_exit_for_reason(reason);
    }
    if (acd_call_view_is(call, "Result", "") && acd_call_view_attempts(call) == 0) {
        acd_term_complain("The call was ended before any attempt was made.");
        return ACD_EXIT_ERROR;
    }
    return acd_call_view_is(call, "Result", "not-sent") ? ACD_EXIT_UNAVAILABLE
                                                        : ACD_EXIT_CALL_FAILED;
}

static AcdExit report_detached(AcdProgress *progress)
{
    g_autofree char *note = g_strdup_printf(
        "The call goes on; 'autocallctl hangup call/%" G_GUINT64_FORMAT "' ends it.",
        acd_call_view_id(acd_progress_call(progress)));

    acd_progress_note(progress, ACD_DOT_BLANK, note);
    return ACD_EXIT_DONE;
}

static AcdExit run(char **arguments)
{
    g_autoptr(AcdProgress) progress = acd_progress_new();
    g_autoptr(JsonObject) value = NULL;
    g_autoptr(GError) error = NULL;
    GVariant *request = dial_arguments(arguments[0], &error);
    AcdFollowEnd end;

    if (request == NULL)
        return acd_fail(error);
    end = acd_follow_dial(request, detach, progress, &error);
    value = acd_progress_to_json(progress);
    if (end == ACD_FOLLOW_REFUSED)
        return acd_fail_refused(value, arguments[0], error);
    if (end == ACD_FOLLOW_LOST)
        return acd_fail_with(value, error);
    if (acd_json_wanted())
        acd_json_print(value);
    if (end == ACD_FOLLOW_DETACHED)
        return report_detached(progress);
    return report_ending(acd_progress_call(progress));
}

const AcdCommand acd_command_dial = {
    .name = "dial",
    .arguments = "NUMBER",
    .summary = "Place a call and follow it to its end",
    .details = "Exits 0 if the call was answered. Ctrl-C hangs up and ends the series.\n"
               "What follows a comma in NUMBER is sent as tones after answer.\n\n"
               "Example:\n"
               "  autocallctl dial --retry --hangup-after 20 '+44 1632 960001,,123#'",
    .options = options,
    .min_arguments = 1,
    .max_arguments = 1,
    .run = run,
};
