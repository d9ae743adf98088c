#include "cli/refusal.h"

#include "cli/client.h"
#include "cli/json.h"

AcdExit acd_fail_refused(JsonObject *value, const char *number, const GError *error)
{
    g_autoptr(GVariant) standing = NULL;

    if (error->domain == ACD_ERROR && acd_json_wanted()) {
        acd_json_set_text(value, "result", "refused");
        if (error->code != ACD_ERROR_NOT_AUTHORIZED)
            standing = acd_client_explain(number, NULL);
    }
    if (standing != NULL) {
        acd_json_set_text(value, "number", acd_record_text(standing, "number"));
        json_object_set_int_member(value, "wait_ms", acd_record_number(standing, "wait_ms"));
    }
    return acd_fail_with(value, error);
}
