#include "sim/at/makers.h"

/* TS 24.008 table 10.5.123. */
static const char *const cause_names[128] = {
    [1] = "Unassigned/unallocated number",
    [3] = "No route to destination",
    [6] = "Channel unacceptable",
    [8] = "Operator determined barring",
    [16] = "Normal call clearing",
    [17] = "User busy",
    [18] = "No user responding",
    [19] = "User alerting, no answer",
    [21] = "Call rejected",
    [22] = "Number changed",
    [25] = "Pre-emption",
    [26] = "Non selected user clearing",
    [27] = "Destination out of order",
    [28] = "Invalid/incomplete number",
    [29] = "Facility rejected",
    [30] = "Response to status enquiry",
    [31] = "Normal, unspecified",
    [34] = "No circuit/channel available",
    [38] = "Network out of order",
    [41] = "Temporary failure",
    [42] = "Switching equipment congestion",
    [43] = "Access information discarded",
    [44] = "Requested circuit/channel not available",
    [47] = "Resources unavailable, unspecified",
    [49] = "Quality of service unavailable",
    [50] = "Requested facility not subscribed",
    [55] = "Incoming calls barred within the CUG",
    [57] = "Bearer capability not authorized",
    [58] = "Bearer capability not presently available",
    [63] = "Service or option not available, unspecified",
    [65] = "Bearer service not implemented",
    [68] = "ACM equal to or greater than ACMmax",
    [69] = "Requested facility not implemented",
    [70] = "Only restricted digital information bearer capability is available",
    [79] = "Service or option not implemented, unspecified",
    [81] = "Invalid transaction identifier value",
    [87] = "User not member of CUG",
    [88] = "Incompatible destination",
    [91] = "Invalid transit network selection",
    [95] = "Semantically incorrect message",
    [96] = "Invalid mandatory information",
    [97] = "Message type non-existent or not implemented",
    [98] = "Message type not compatible with protocol state",
    [99] = "Information element non-existent or not implemented",
    [100] = "Conditional IE error",
    [101] = "Message not compatible with protocol state",
    [102] = "Recovery on timer expiry",
    [111] = "Protocol error, unspecified",
    [127] = "Interworking, unspecified",
};

#define NO_REPORT " \"No report available\""
#define TYPED_REPORTS                                                                              \
    " \"CC setup error\",%c,\"%n\"", " \"EMM reject\",%c,\"ESM failure\"", NO_REPORT

static const AcdSimMaker makers[] = {
    {"generic", "autocall-sim", " %n", " Network failure", NO_REPORT, FALSE},
    {"cinterion", "Cinterion", " 8,%c,0", " 6,%c,0", " 0,0,0", FALSE},
    {"siemens", "SIEMENS", " 8,%c,0", " 6,%c,0", " 0,0,0", FALSE},
    {"quectel", "Quectel", " 1,%c", " 6,%c", " 0,-1", FALSE},
    {"mediatek", "MTK1", " %c, CM_%N", "", "", FALSE},
    {"wavecom", " WAVECOM MODEM", " Error %c", "", "", FALSE},
    {"fibocom", "Fibocom", TYPED_REPORTS, FALSE},
    {"sierra", "Sierra Wireless, Incorporated", TYPED_REPORTS, FALSE},
    {"u-blox", "u-blox", TYPED_REPORTS, FALSE},
    {"simcom", "SIMCOM INCORPORATED", " \"%c %n\"", NO_REPORT, NO_REPORT, FALSE},
    {"simcom-2g", "SIMCOM_Ltd", " Cause:%c", "", "", FALSE},
    {"huawei", "huawei", NO_REPORT, NO_REPORT, NO_REPORT, TRUE},
};

const AcdSimMaker *acd_sim_maker_find(const char *name, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(makers); i++) {
        if (g_str_equal(makers[i].name, name))
            return &makers[i];
        g_string_append_printf(known, "%s%s", i > 0 ? ", " : "", makers[i].name);
    }
    acd_sim_reject_word(error, name, "a maker", known->str);
    return NULL;
}

static char *fill_in(const char *form, guint value)
{
    const char *name =
        value < G_N_ELEMENTS(cause_names) && cause_names[value] ? cause_names[value] : "Unknown";
    g_autofree char *digits = g_strdup_printf("%u", value);
    g_autofree char *capitals = g_strcanon(g_ascii_strup(name, -1), G_CSET_A_2_Z, '_');
    GString *report = g_string_new(form);

    g_string_replace(report, "%c", digits, 0);
    g_string_replace(report, "%n", name, 0);
    g_string_replace(report, "%N", capitals, 0);
    return g_string_free(report, FALSE);
}

char *acd_sim_maker_error_report(const AcdSimMaker *maker, AcdSimEnd end)
{
    switch (end.kind) {
    case ACD_SIM_END_CAUSE:
        return fill_in(maker->call_control, end.value);
    case ACD_SIM_END_HANG_UP:
        return fill_in(maker->call_control, ACD_SIM_CAUSE_NORMAL);
    case ACD_SIM_END_REASON:
        return fill_in(maker->other_table, end.value);
    default:
        return g_strdup(maker->no_report);
    }
}
