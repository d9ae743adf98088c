#include "cli/failure.h"

#include "cli/json.h"
#include "cli/term.h"

GQuark acd_cli_error_quark(void)
{
    return g_quark_from_static_string("acd-cli-error-quark");
}

typedef struct {
    const char *word;
    AcdExit status;
} Failure;

static const Failure own_failures[] = {
    [ACD_CLI_ERROR_FAILED] = {"error", ACD_EXIT_ERROR},
    [ACD_CLI_ERROR_USAGE] = {"usage", ACD_EXIT_USAGE},
    [ACD_CLI_ERROR_NO_SERVICE] = {"no-service", ACD_EXIT_UNAVAILABLE},
    [ACD_CLI_ERROR_NO_CALL] = {"no-call", ACD_EXIT_ERROR},
};

AcdExit acd_exit_for_reason(const char *reason)
{
    switch (acd_error_from_word(reason)) {
    case ACD_ERROR_TOO_SOON:
    case ACD_ERROR_CALL_IN_PROGRESS:
        return ACD_EXIT_NOT_YET;
    case ACD_ERROR_BLACKLISTED:
    case ACD_ERROR_BLACKLIST_FULL:
        return ACD_EXIT_BLACKLISTED;
    case ACD_ERROR_BARRED:
    case ACD_ERROR_ACCESS_BARRED:
        return ACD_EXIT_BARRED;
    case ACD_ERROR_INVALID_NUMBER:
    case ACD_ERROR_BAD_FILE:
        return ACD_EXIT_USAGE;
    case ACD_ERROR_NOT_AUTHORIZED:
        return ACD_EXIT_NOT_AUTHORIZED;
    case ACD_ERROR_NO_MODEM:
    case ACD_ERROR_STORAGE_FAILED:
        return ACD_EXIT_UNAVAILABLE;
    default:
        return ACD_EXIT_ERROR;
    }
}

static Failure classify(const GError *error)
{
    if (error->domain == ACD_ERROR) {
        const char *word = acd_error_word((AcdError)error->code);

        return (Failure){word, acd_exit_for_reason(word)};
    }
    return own_failures[error->domain == ACD_CLI_ERROR ? error->code : ACD_CLI_ERROR_FAILED];
}

AcdExit acd_fail_late(const GError *error)
{
    acd_term_complain("%s", error->message);
    return classify(error).status;
}

AcdExit acd_fail_with(JsonObject *value, const GError *error)
{
    if (acd_json_wanted()) {
        const char *word = classify(error).word;

        acd_json_set_text(value, "error", word);
        acd_json_set_text(value, "reason", word);
        acd_json_set_text(value, "message", error->message);
        acd_json_print(value);
    }
    return acd_fail_late(error);
}

AcdExit acd_fail(const GError *error)
{
    g_autoptr(JsonObject) value = json_object_new();

    return acd_fail_with(value, error);
}

AcdExit acd_fail_as(AcdCliError code, const char *format, ...)
{
    g_autoptr(GError) error = NULL;
    va_list args;

    va_start(args, format);
    error = g_error_new_valist(ACD_CLI_ERROR, (int)code, format, args);
    va_end(args);
    return acd_fail(error);
}
