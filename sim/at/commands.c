/* The extended commands: those with a fixed reply, plain settings, and the handlers of the rest. */
#include "sim/at/at.h"

#define EF_ICCID "12258"

static const char *const form_suffixes[] = {"", "?", "=?", "="};

/* An empty reply is a bare OK. */
static const struct {
    const char *command;
    const char *reply;
} fixed[] = {
    {"+CGMM", "Simulated modem"},
    {"+GMM", "Simulated modem"},
    {"+CGMR", "1"},
    {"+GMR", "1"},
    {"+CGSN", ACD_SIM_TEST_IMEI},
    {"+GSN", ACD_SIM_TEST_IMEI},
    {"+CIMI", "001010000000001"},
    {"+GCAP", "+GCAP: +CGSM"},
    {"+CNUM", "+CNUM: ,\"+441632960000\",145"},
    {"+CPIN?", "+CPIN: READY"},
    {"+WS46=?", "+WS46: (12,22,25,28)"},
    {"+WS46?", "+WS46: 25"},
    {"+CSCS=?", "+CSCS: (\"IRA\")"},
    {"+CSCS?", "+CSCS: \"IRA\""},
    {"+CSCS=", ""},
    {"+CGDCONT=?", "+CGDCONT: (1-4),\"IP\",,,(0),(0)"},
    {"+CGDCONT?", "+CGDCONT: 1,\"IP\",\"internet\",\"\",0,0"},
    {"+CGDCONT=", ""},
    {"+CBST=", ""},
    {"+CNMI=", ""},
    {"+IFC=", ""},
    {"+IPR=", ""},
    {"+VTD=", ""},
    {"+CFUN=?", "+CFUN: (0,1,4),(0)"},
    {"+CHLD=?", "+CHLD: (0,1,1x)"},
    {"+CPBS=?", "+CPBS: (\"SM\",\"ME\")"},
    {"+CPBR=?", "+CPBR: (1-100),81,40"},
    {"+VTS=?", "+VTS: (0-9,*,#,A-D)"},
};

typedef struct {
    const char *name;
    glong offset;
    guint max;
    const char *status; /* follows the value when it is read */
} Setting;

#define FIELD(name) G_STRUCT_OFFSET(AcdSimAtProfile, name)

static const Setting settings[] = {
    {"+CMEE", FIELD(cmee), 2, ""},     {"+CLIP", FIELD(clip), 1, ",1"},
    {"+CLIR", FIELD(clir), 2, ",4"},   {"+COLP", FIELD(colp), 1, ",1"},
    {"+CRC", FIELD(crc), 1, ""},       {"+CCWA", FIELD(ccwa), 1, ""},
    {"+CMGF", FIELD(cmgf), 1, ""},     {"+CVHU", FIELD(cvhu), 2, ""},
    {"+FCLASS", FIELD(fclass), 8, ""}, {"+CMOD", FIELD(cmod), 0, ""},
};

static AcdSimAtResult run_setting(AcdSimAt *at, const Setting *setting,
                                  const AcdSimAtRequest *request)
{
    guint *value = G_STRUCT_MEMBER_P(&at->profile, setting->offset);

    if (request->form == ACD_SIM_AT_READ)
        acd_sim_at_reply(at, "%s: %u%s", setting->name, *value, setting->status);
    else if (request->form == ACD_SIM_AT_TEST)
        acd_sim_at_reply(at, "%s: (0-%u)", setting->name, setting->max);
    else if (!acd_sim_at_number_arg(request, 0, setting->max, value))
        return ACD_SIM_AT_ERROR;
    return ACD_SIM_AT_OK;
}

static AcdSimAtResult cgmi(AcdSimAt *at, const AcdSimAtRequest *request)
{
    acd_sim_at_reply(at, "%s", at->maker->manufacturer);
    return ACD_SIM_AT_OK;
}

/* The SIM has one file, its ICCID. */
static AcdSimAtResult crsm(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (request->count >= 2 && g_str_equal(request->args[1], EF_ICCID))
        acd_sim_at_reply(at, "+CRSM: 144,0,\"980001000000000000F1\"");
    else
        acd_sim_at_reply(at, "+CRSM: 106,130");
    return ACD_SIM_AT_OK;
}

static AcdSimAtResult cmgs(AcdSimAt *at, const AcdSimAtRequest *request)
{
    g_free(at->recipient);
    at->recipient = at->profile.cmgf ? g_strdup(request->args[0]) : NULL;
    acd_sim_at_write(at, "\r\n> ", 4);
    at->mode = ACD_SIM_AT_MODE_MESSAGE;
    return ACD_SIM_AT_PENDING;
}

static AcdSimAtResult cusd(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (request->count >= 2) {
        acd_sim_at_emit(at, ACD_SIM_EVENT_SERVICE_CODE, request->args[1]);
        acd_sim_at_unsolicited(at, "+CUSD: 0,\"Done\",15");
    }
    return ACD_SIM_AT_OK;
}

#define RUN (1U << ACD_SIM_AT_RUN)
#define READ (1U << ACD_SIM_AT_READ)
#define TEST (1U << ACD_SIM_AT_TEST)
#define SET (1U << ACD_SIM_AT_SET)

/* A command that leaves out TEST answers it with OK. */
static const struct {
    const char *name;
    guint forms;
    AcdSimAtHandler *run;
} handlers[] = {
    {"+CDU", SET, acd_sim_at_cdu},
    {"+CDV", SET, acd_sim_at_cdv},
    {"+CECALL", SET, acd_sim_at_cecall},
    {"+CEER", RUN, acd_sim_at_ceer},
    {"+CEREG", READ | TEST | SET, acd_sim_at_registration},
    {"+CFUN", READ | SET, acd_sim_at_cfun},
    {"+CGDATA", RUN | SET, acd_sim_at_cgdata},
    {"+CGMI", RUN, cgmi},
    {"+CGREG", READ | TEST | SET, acd_sim_at_registration},
    {"+CHLD", SET, acd_sim_at_chld},
    {"+CHUP", RUN, acd_sim_at_chup},
    {"+CKPD", SET, acd_sim_at_ckpd},
    {"+CLCC", RUN | TEST, acd_sim_at_clcc},
    {"+CMGS", SET, cmgs},
    {"+CMUX", SET, acd_sim_at_cmux},
    {"+COPS", READ | SET, acd_sim_at_cops},
    {"+CPAS", RUN, acd_sim_at_cpas},
    {"+CPBF", SET, acd_sim_at_cpbf},
    {"+CPBR", SET, acd_sim_at_cpbr},
    {"+CPBS", READ | SET, acd_sim_at_cpbs},
    {"+CPBW", SET, acd_sim_at_cpbw},
    {"+CREG", READ | TEST | SET, acd_sim_at_registration},
    {"+CRSM", SET, crsm},
    {"+CSQ", RUN, acd_sim_at_csq},
    {"+CSSAC", RUN | READ, acd_sim_at_cssac},
    {"+CUSD", SET, cusd},
    {"+GMI", RUN, cgmi},
    {"+VTS", SET, acd_sim_at_vts},
};

AcdSimAtResult acd_sim_at_run_extended(AcdSimAt *at, const AcdSimAtRequest *request)
{
    g_autofree char *command = g_strconcat(request->name, form_suffixes[request->form], NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(fixed); i++) {
        if (!g_str_equal(fixed[i].command, command))
            continue;
        if (*fixed[i].reply)
            acd_sim_at_reply(at, "%s", fixed[i].reply);
        return ACD_SIM_AT_OK;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++) {
        if (g_str_equal(settings[i].name, request->name))
            return run_setting(at, &settings[i], request);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(handlers); i++) {
        if (!g_str_equal(handlers[i].name, request->name))
            continue;
        if (handlers[i].forms & (1U << request->form))
            return handlers[i].run(at, request);
        return request->form == ACD_SIM_AT_TEST ? ACD_SIM_AT_OK : ACD_SIM_AT_ERROR;
    }
    return ACD_SIM_AT_ERROR;
}
