#include "dbus/error.h"

#include "dbus/names.h"

static const struct {
    const char *name;
    const char *word;
} errors[] = {
    [ACD_ERROR_NONE] = {NULL, "ok"},
    [ACD_ERROR_TOO_SOON] = {"TooSoon", "too-soon"},
    [ACD_ERROR_CALL_IN_PROGRESS] = {"CallInProgress", "call-in-progress"},
    [ACD_ERROR_BLACKLISTED] = {"Blacklisted", "blacklisted"},
    [ACD_ERROR_BLACKLIST_FULL] = {"BlacklistFull", "blacklist-full"},
    [ACD_ERROR_BARRED] = {"Barred", "barred"},
    [ACD_ERROR_ACCESS_BARRED] = {"AccessBarred", "access-barred"},
    [ACD_ERROR_INVALID_NUMBER] = {"InvalidNumber", "invalid-number"},
    [ACD_ERROR_NOT_AUTHORIZED] = {"NotAuthorized", "not-authorized"},
    [ACD_ERROR_NO_MODEM] = {"NoModem", "no-modem"},
    [ACD_ERROR_STORAGE_FAILED] = {"StorageFailed", "storage-failed"},
    [ACD_ERROR_LIMIT_EXCEEDED] = {"LimitExceeded", "limit-exceeded"},
    [ACD_ERROR_WRONG_STATE] = {"WrongState", "wrong-state"},
    [ACD_ERROR_BAD_FILE] = {"BadFile", "bad-file"},
};

GQuark acd_error_quark(void)
{
    static gsize quark;

    if (g_once_init_enter(&quark)) {
        const GQuark domain = g_quark_from_static_string("acd-error-quark");

        for (gsize code = ACD_ERROR_NONE + 1; code < G_N_ELEMENTS(errors); code++) {
            g_autofree char *name = g_strconcat(ACD_BUS_NAME ".Error.", errors[code].name, NULL);

            g_dbus_error_register_error(domain, (int)code, name);
        }
        g_once_init_leave(&quark, domain);
    }
    return (GQuark)quark;
}

const char *acd_error_word(AcdError code)
{
    return errors[code].word;
}

AcdError acd_error_from_word(const char *word)
{
    for (gsize code = 0; code < G_N_ELEMENTS(errors); code++) {
        if (g_strcmp0(errors[code].word, word) == 0)
            return (AcdError)code;
    }
    return ACD_ERROR_NONE;
}
