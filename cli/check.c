#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"
#include "common/text.h"

static void print_failures(GVariant *standing)
{
    g_autofree char *cause = acd_record_cause(standing);

    if (acd_record_number(standing, "failures") == 0)
        return;
    acd_term_field(ACD_DOT_BLANK, "Repeats", "%d of %d used",
                   (int)acd_record_number(standing, "repeats"),
                   (int)acd_record_number(standing, "repeat_limit"));
    acd_term_field(ACD_DOT_BLANK, "Failure", "%s, category %d",
                   *cause != '\0' ? cause : "no cause given",
                   (int)acd_record_number(standing, "category"));
}

static void print_standing(GVariant *standing, AcdExit status)
{
    const char *number = acd_record_text(standing, "number");
    const gint64 wait_ms = acd_record_number(standing, "wait_ms");
    g_autofree char *wait = acd_text_duration(wait_ms);

    if (status == ACD_EXIT_DONE) {
        acd_term_line(ACD_DOT_GOOD, "%s: allowed%s", number,
                      acd_record_flag(standing, "emergency") ? " (an emergency number)" : "");
    } else {
        acd_term_line(status == ACD_EXIT_NOT_YET ? ACD_DOT_WAIT : ACD_DOT_BAD, "%s: %s", number,
                      acd_record_text(standing, "reason"));
        acd_term_field(ACD_DOT_BLANK, "Why", "%s", acd_record_text(standing, "message"));
    }
    if (wait_ms > 0)
        acd_term_field(ACD_DOT_BLANK, "Wait", "%s", wait);
    print_failures(standing);
}

static AcdExit run(char **arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) standing = acd_client_explain(arguments[0], &error);
    g_autoptr(JsonObject) value = acd_json_from_record(standing, acd_standing_fields);
    AcdExit status = ACD_EXIT_DONE;

    if (standing == NULL)
        return acd_fail_with(value, error);
    if (!acd_record_flag(standing, "allowed"))
        status = acd_exit_for_reason(acd_record_text(standing, "reason"));
    if (acd_json_wanted())
        acd_json_print(value);
    else
        print_standing(standing, status);
    return status;
}

const AcdCommand acd_command_check = {
    .name = "check",
    .arguments = "NUMBER",
    .summary = "Say whether an automatic call is allowed now",
    .details = "Changes nothing and needs no modem. Exits 0 if the call is allowed.\n\n"
               "Example:\n"
               "  autocallctl check --json +441632960001 | jq .wait_ms",
    .min_arguments = 1,
    .max_arguments = 1,
    .run = run,
};
