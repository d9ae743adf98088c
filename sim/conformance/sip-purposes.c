#include "sim/conformance/method.h"
#include "sim/conformance/record.h"
#include "sim/conformance/sip-call.h"
#include "sim/conformance/sip-cases.h"

#define USER "+441632960001"
#define STRANGER "+441632960002"
#define FRIEND "+441632960003"
#define ELSEWHERE "+441632960004"
#define COLLEAGUE "+441632960005"

#define SERVICE(name, conditions, actions)                                                         \
    "<" name " active='true'><cp:ruleset><cp:rule id='" name "'><cp:conditions>" conditions        \
    "</cp:conditions><cp:actions>" actions "</cp:actions></cp:rule></cp:ruleset></" name ">"
#define IDENTITY(number) "<cp:identity><cp:one id='tel:" number "'/></cp:identity>"
#define BAR "<allow>false</allow>"
#define ACR SERVICE("incoming-communication-barring", "<anonymous/>", BAR)
#define ICB(number) SERVICE("incoming-communication-barring", IDENTITY(number), BAR)
#define OCB(number) SERVICE("outgoing-communication-barring", IDENTITY(number), BAR)
#define DIVERSION(number)                                                                          \
    SERVICE("communication-diversion", "",                                                         \
            "<forward-to><target>sip:" number "@example.org;user=phone</target></forward-to>")
#define OVERRIDE                                                                                   \
    "<operator-originating-identity-presentation authorized='true'><restriction-override>"         \
    "override-active</restriction-override></operator-originating-identity-presentation>"

/* A call between USER and STRANGER, and then a like one that is allowed. */
typedef struct {
    const char *name;
    const char *title;
    const char *services; /* of USER */
    AcdSipFeatures features;
    gboolean anonymous;
    gboolean outgoing;
    guint refusal;           /* 0 if the call is answered */
    const char *colleague;   /* if set, the allowed call is to COLLEAGUE, who has these services */
    const char *diverted_to; /* where the allowed call ends up, if it is diverted */
} Purpose;

static const Purpose purposes[] = {
    {"ACR-CB_N01_001", "an anonymous caller gets 433", ACR, .anonymous = TRUE, .refusal = 433},
    {"ACR-CB_N01_002", "an anonymous caller gets an announcement and 433", ACR,
     ACD_SIP_WITH_ANNOUNCEMENT, .anonymous = TRUE, .refusal = 433},
    {"ACR-CB_N01_003", "an anonymous caller goes to voicemail", ACR, ACD_SIP_WITH_VOICEMAIL,
     .anonymous = TRUE},
    {"ACR-CB_N02_001", "a barred outgoing call gets 603", OCB(STRANGER), .outgoing = TRUE,
     .refusal = 603},
    {"ACR-CB_N02_002", "a barred outgoing call gets an announcement and 603", OCB(STRANGER),
     ACD_SIP_WITH_ANNOUNCEMENT, .outgoing = TRUE, .refusal = 603},
    {"ACR-CB_N03_001", "a barred incoming call gets 603", ICB(STRANGER), .refusal = 603},
    {"ACR-CB_N03_002", "a barred incoming call gets an announcement and 603", ICB(STRANGER),
     ACD_SIP_WITH_ANNOUNCEMENT, .refusal = 603},
    {"ACR-CB_N04_001", "the override category takes anonymous calls", ACR OVERRIDE,
     .anonymous = TRUE},
    {"ACR-CB_N05_001", "an anonymous caller is not diverted", ACR DIVERSION(ELSEWHERE),
     .anonymous = TRUE, .refusal = 433, .diverted_to = ELSEWHERE},
    {"ACR-CB_N05_002", "a barred caller is not diverted", ICB(STRANGER) DIVERSION(ELSEWHERE),
     .refusal = 603, .diverted_to = ELSEWHERE},
    {"ACR-CB_N05_003", "no call is diverted to a barred number",
     OCB(ELSEWHERE) DIVERSION(ELSEWHERE), .refusal = 603,
     .colleague = OCB(FRIEND) DIVERSION(ELSEWHERE), .diverted_to = ELSEWHERE},
};

static AcdSipParties between(const Purpose *purpose, const char *user, const char *other,
                             const char *privacy)
{
    return purpose->outgoing ? (AcdSipParties){user, other, privacy, TRUE}
                             : (AcdSipParties){other, user, privacy, FALSE};
}

static gboolean play_call(AcdSipRig *rig, const Purpose *purpose, const char *privacy)
{
    const AcdSipParties parties = between(purpose, USER, STRANGER, privacy);
    g_auto(AcdSipCall) call = {0};

    if (!acd_sip_call_begin(&call, rig, &parties))
        return FALSE;
    if (purpose->refusal != 0)
        return acd_sip_call_is_refused(&call, purpose->refusal,
                                       (purpose->features & ACD_SIP_WITH_ANNOUNCEMENT) != 0);
    if (purpose->features & ACD_SIP_WITH_VOICEMAIL)
        return acd_sip_call_completes(&call, rig->voicemail, "voicemail");
    return acd_sip_call_completes(&call, rig->next_hop, parties.to);
}

/* Without it, a server that refuses everything or diverts nothing would pass. */
static gboolean play_allowed_call(AcdSipRig *rig, const Purpose *purpose)
{
    const AcdSipParties parties = between(purpose, purpose->colleague != NULL ? COLLEAGUE : USER,
                                          purpose->anonymous ? STRANGER : FRIEND, "none");
    g_auto(AcdSipCall) call = {0};

    acd_sim_record_add(acd_stage_record(rig->stage), ACD_SIM_MARK_NOTE, acd_sim_now(), NULL,
                       "for comparison, a call that no rule bars");
    return acd_sip_call_begin(&call, rig, &parties) &&
           acd_sip_call_completes(&call, rig->next_hop,
                                  purpose->diverted_to != NULL ? purpose->diverted_to : parties.to);
}

static void play(AcdStage *stage)
{
    static const char *const withheld[] = {"id", "header", "user", "critical", NULL};
    static const char *const shown[] = {"none", NULL};
    const Purpose *purpose = acd_stage_case(stage)->data;
    g_auto(AcdSipRig) rig = {0};
    guint answered = 0;

    if (!acd_sip_rig_add_user(stage, USER, purpose->services) ||
        (purpose->colleague != NULL &&
         !acd_sip_rig_add_user(stage, COLLEAGUE, purpose->colleague)) ||
        !acd_sip_rig_start(&rig, stage, purpose->features, acd_sip_rig_mark, &rig))
        return;
    for (const char *const *privacy = purpose->anonymous ? withheld : shown; *privacy != NULL;
         privacy++) {
        acd_stage_progress(stage, "calling with Privacy: %s", *privacy);
        if (!play_call(&rig, purpose, *privacy))
            return;
        if (purpose->refusal == 0)
            answered++;
    }
    if (play_allowed_call(&rig, purpose) && acd_sip_check_invites(&rig, answered + 1))
        acd_sim_record_conclude(acd_stage_record(stage), ACD_SIM_VERDICT_PASSED, "%s",
                                purpose->title);
}

void acd_sip_add_purposes(GArray *plan)
{
    for (gsize i = 0; i < G_N_ELEMENTS(purposes); i++) {
        const AcdCase row = {
            .test = purposes[i].name,
            .title = purposes[i].title,
            .method = &acd_method_sip,
            .play = play,
            .data = &purposes[i],
            .program = ACD_SIP_PROGRAM,
        };

        g_array_append_val(plan, row);
    }
}
