#include "cli/barring.h"

#include "cli/client.h"
#include "daemon/policy/number.h"

#define MAX_COUNTRY 999

char *acd_barring_file;
char *acd_barring_country;

gboolean acd_barring_home(AcdCountry *home, GError **error)
{
    const char *text = acd_barring_country;

    *home = 0;
    if (text == NULL)
        return TRUE;
    if (acd_barring_file == NULL) {
        g_set_error_literal(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                            "--country-code goes with --file. The service uses its own setting.");
        return FALSE;
    }
    if (!acd_command_number("--country-code", text + (*text == '+'), 1, MAX_COUNTRY, home, error))
        return FALSE;
    if (acd_country_is_valid(*home))
        return TRUE;
    g_set_error(error, ACD_CLI_ERROR, ACD_CLI_ERROR_USAGE,
                "%u is no country code. Give one such as 44 or 1.", *home);
    return FALSE;
}

GVariant *acd_barring_call(const char *method, GVariant *arguments, GError **error)
{
    const AcdRequest request = {
        .interface = ACD_BARRING_INTERFACE,
        .method = method,
        .arguments = arguments,
        .reply_type = "(a{sv})",
    };

    return acd_client_call(&request, error);
}

gpointer acd_barring_recast(GError **error)
{
    char *message = g_utf8_make_valid((*error)->message, -1);
    const AcdError code =
        (*error)->domain == ACD_NUMBER_ERROR ? ACD_ERROR_INVALID_NUMBER : ACD_ERROR_BAD_FILE;

    g_clear_error(error);
    g_set_error_literal(error, ACD_ERROR, (int)code, message);
    g_free(message);
    return NULL;
}

static const AcdCommand *const subcommands[] = {
    &acd_barring_show,
    &acd_barring_check,
    &acd_barring_explain,
    &acd_barring_block,
    &acd_barring_unblock,
    &acd_barring_allow_only,
    &acd_barring_allow_all,
    &acd_barring_reject_anonymous,
    &acd_barring_accept_anonymous,
    NULL,
};

const AcdCommand acd_command_barring = {
    .name = "barring",
    .summary = "Show and change which calls are barred",
    .details = "Emergency calls are never barred.\n\n"
               "Examples:\n"
               "  autocallctl barring allow-only +441632960001 +441632960002\n"
               "  autocallctl barring block --incoming +441632960003\n"
               "  autocallctl barring reject-anonymous",
    .subcommands = subcommands,
};
