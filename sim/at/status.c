/* The radio and the registration. */
#include "sim/at/at.h"

#define CELL ",\"0001\",\"00000001\",7"
#define FULL_FUNCTIONALITY 1
#define RADIO_OFF 4
#define COPS_SET_FORMAT 3
#define COPS_NUMERIC 2

static guint registration_status(const AcdSimAt *at)
{
    static const guint statuses[] = {
        [ACD_SIM_COVERAGE_ON] = 1,
        [ACD_SIM_COVERAGE_OFF] = 2,     /* searching */
        [ACD_SIM_COVERAGE_LIMITED] = 3, /* denied */
        [ACD_SIM_COVERAGE_ROAMING] = 5,
    };

    return at->functionality == FULL_FUNCTIONALITY
               ? statuses[acd_sim_network_coverage(at->front.network)]
               : 0;
}

static const char *location(const AcdSimAt *at, guint reporting)
{
    gboolean wanted = reporting == 2 || acd_sim_at_has_quirk(at, ACD_SIM_AT_QUIRK_EXTRA_FIELDS);

    return wanted && acd_sim_network_registered(at->front.network) ? CELL : "";
}

static void report(AcdSimAt *at, const char *name, guint reporting)
{
    if (reporting)
        acd_sim_at_unsolicited(at, "%s: %u%s", name, registration_status(at),
                               location(at, reporting));
}

void acd_sim_at_coverage_changed(AcdSimAt *at)
{
    if (at->packet_data && !acd_sim_network_registered(at->front.network)) {
        at->packet_data = FALSE;
        if (at->mode == ACD_SIM_AT_MODE_DATA)
            acd_sim_at_finish(at, ACD_SIM_AT_NO_CARRIER);
    }
    report(at, "+CREG", at->profile.creg);
    report(at, "+CGREG", at->profile.cgreg);
    report(at, "+CEREG", at->profile.cereg);
}

AcdSimAtResult acd_sim_at_registration(AcdSimAt *at, const AcdSimAtRequest *request)
{
    guint *reporting = &at->profile.creg;

    if (g_str_equal(request->name, "+CGREG"))
        reporting = &at->profile.cgreg;
    else if (g_str_equal(request->name, "+CEREG"))
        reporting = &at->profile.cereg;

    if (request->form == ACD_SIM_AT_TEST)
        acd_sim_at_reply(at, "%s: (0-2)", request->name);
    else if (request->form == ACD_SIM_AT_READ)
        acd_sim_at_reply(at, "%s: %u,%u%s", request->name, *reporting, registration_status(at),
                         location(at, *reporting));
    else if (!acd_sim_at_number_arg(request, 0, 2, reporting))
        return ACD_SIM_AT_ERROR;
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_cops(AcdSimAt *at, const AcdSimAtRequest *request)
{
    gboolean roaming = acd_sim_network_coverage(at->front.network) == ACD_SIM_COVERAGE_ROAMING;
    guint *format = &at->profile.operator_format;
    guint mode = 0;

    if (request->form == ACD_SIM_AT_SET) {
        gboolean valid =
            acd_sim_at_number_arg(request, 0, 4, &mode) &&
            (mode != COPS_SET_FORMAT || acd_sim_at_number_arg(request, 1, COPS_NUMERIC, format));

        return valid ? ACD_SIM_AT_OK : ACD_SIM_AT_ERROR;
    }
    if (!acd_sim_network_registered(at->front.network))
        acd_sim_at_reply(at, "+COPS: 0");
    else if (*format == COPS_NUMERIC)
        acd_sim_at_reply(at, "+COPS: 0,2,\"%s\",7", roaming ? "99999" : "00101");
    else
        acd_sim_at_reply(at, "+COPS: 0,%u,\"%s\",7", *format, roaming ? "Visited" : "Home");
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_csq(AcdSimAt *at, const AcdSimAtRequest *request)
{
    gboolean signal = acd_sim_network_coverage(at->front.network) != ACD_SIM_COVERAGE_OFF;

    acd_sim_at_reply(at, "+CSQ: %u,99", signal ? 20 : 99);
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_cfun(AcdSimAt *at, const AcdSimAtRequest *request)
{
    gboolean was_on = at->functionality == FULL_FUNCTIONALITY;

    if (request->form == ACD_SIM_AT_READ) {
        acd_sim_at_reply(at, "+CFUN: %u", at->functionality);
        return ACD_SIM_AT_OK;
    }
    if (!acd_sim_at_number_arg(request, 0, RADIO_OFF, &at->functionality))
        return ACD_SIM_AT_ERROR;
    if (was_on)
        at->coverage_with_radio = acd_sim_network_coverage(at->front.network);
    acd_sim_network_set_coverage(at->front.network, at->functionality == FULL_FUNCTIONALITY
                                                        ? at->coverage_with_radio
                                                        : ACD_SIM_COVERAGE_OFF);
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_cssac(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (!at->ssac)
        return ACD_SIM_AT_ERROR;
    acd_sim_at_reply(at, "+CSSAC: %s", at->ssac);
    return ACD_SIM_AT_OK;
}
