#include "daemon/sip/causes.h"

static const struct {
    int status;
    guint cause;
} causes[] = {
    {400, 41}, {401, 21}, {403, 21}, {404, 1},   {407, 21}, {408, 102}, {410, 22},
    {480, 18}, {481, 41}, {484, 28}, {485, 1},   {486, 17}, {500, 41},  {502, 38},
    {503, 41}, {600, 17}, {603, 21}, {504, 102}, {604, 1},
};

AcdCause acd_sip_cause(const sip_t *response)
{
    for (const sip_reason_t *r = response->sip_reason; r != NULL; r = r->re_next) {
        guint64 cause = 0;

        if (su_casematch(r->re_protocol, "Q.850") && r->re_cause != NULL &&
            g_ascii_string_to_unsigned(r->re_cause, 10, 1, ACD_CAUSE_MAX, &cause, NULL))
            return (AcdCause)cause;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(causes); i++) {
        if (causes[i].status == response->sip_status->st_status)
            return (AcdCause)causes[i].cause;
    }
    return ACD_CAUSE_NONE;
}
