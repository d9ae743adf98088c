#include "daemon/sip/screen.h"

#include "daemon/policy/emergency.h"
#include "daemon/sip/body.h"
#include "daemon/sip/headers.h"
#include "daemon/sip/retarget.h"

/* RFC 3325: one sip: and one tel: URI. */
#define MAX_ASSERTED 2
/* Enough for the usual identities. More comes from the heap. */
#define SCRATCH_BYTES 2048

typedef struct {
    const AcdConfig *config;
    const AcdUserRules *users;
    msg_t *request;
    /* The Request-URI before any diversion, and whom it names. */
    url_t called_uri;
    const AcdNumber *called;
    const sip_contact_t *asserted;
    AcdScreening outcome;
} Screen;

/* The other party, in the form that AcdCallFacts points to. */
typedef struct {
    AcdNumber numbers[MAX_ASSERTED];
    const char *ids[MAX_ASSERTED + 1];
    gsize count;
    const char *domains[MAX_ASSERTED + 1];
    gsize domain_count;
} Party;

/* As acd_sip_party(). The served user is mostly the callee, who has been read already. */
static gboolean read_party(const Screen *screen, const url_t *url, AcdNumber *party)
{
    const url_t *called = &screen->called_uri;

    if (screen->called->id[0] == '\0' || url->url_type != called->url_type ||
        !su_strmatch(url->url_user, called->url_user) ||
        !su_strmatch(url->url_host, called->url_host) ||
        !su_strmatch(url->url_port, called->url_port) ||
        !su_strmatch(url->url_path, called->url_path) ||
        !su_strmatch(url->url_params, called->url_params))
        return acd_sip_party(url, party);
    *party = *screen->called;
    return TRUE;
}

static void add_name(const Screen *screen, Party *party, const url_t *url)
{
    if (party->count < MAX_ASSERTED && read_party(screen, url, &party->numbers[party->count])) {
        party->ids[party->count] = party->numbers[party->count].id;
        party->count++;
    }
    if (party->domain_count < MAX_ASSERTED && url->url_host != NULL)
        party->domains[party->domain_count++] = url->url_host;
}

gboolean acd_sip_is_emergency(const AcdConfig *config, const AcdNumber *party)
{
    return acd_emergency_classify(party, (const char *const *)config->policy.emergency_numbers,
                                  NULL) != ACD_EMERGENCY_NO;
}

/* Makes this the served user. NULL if they have no rules, which a bad document is a refusal for. */
static const AcdRules *serve(Screen *screen, const url_t *user)
{
    if (!read_party(screen, user, &screen->outcome.user))
        return NULL;

    const AcdUserDocument document = acd_user_rules_lookup(screen->users, screen->outcome.user.id);

    if (document.state == ACD_USER_BAD_DOCUMENT)
        screen->outcome.result = ACD_SCREEN_BAD_DOCUMENT;
    return document.rules;
}

static GStrv media_for(const Screen *screen, const AcdRules *rules)
{
    return acd_rules_need_media(rules) ? acd_sip_media(screen->request) : NULL;
}

static AcdCallFacts common_facts(const Screen *screen, GStrv media)
{
    return (AcdCallFacts){
        .diverted = acd_sip_count_diversions(screen->request) > 0,
        .media = (const char *const *)media,
        .request_name = sip_object(screen->request)->sip_request->rq_method_name,
        .home = screen->config->policy.country,
        .wall = g_get_real_time(),
    };
}

static gboolean passes(Screen *screen, const AcdRules *rules, AcdDirection direction,
                       const AcdCallFacts *facts)
{
    const AcdRuling ruling = acd_rules_decide(rules, direction, facts);

    if (ruling.barred) {
        screen->outcome.rule = ruling.rule;
        screen->outcome.result = ruling.as_anonymous ? ACD_SCREEN_ANONYMOUS : ACD_SCREEN_BARRED;
    }
    return !ruling.barred;
}

/* FALSE if the request is barred, or is an emergency call, which no further rule may touch. */
static gboolean screen_outgoing(Screen *screen, const AcdRules *rules)
{
    g_auto(GStrv) media = media_for(screen, rules);
    AcdCallFacts facts = common_facts(screen, media);
    Party callee = {.count = 0};

    add_name(screen, &callee, sip_object(screen->request)->sip_request->rq_url);
    facts.parties = callee.ids;
    facts.domains = callee.domains;
    return !(callee.count > 0 && acd_sip_is_emergency(screen->config, &callee.numbers[0])) &&
           passes(screen, rules, ACD_DIRECTION_OUTGOING, &facts);
}

/* The target to divert to; NULL if there is none or the request is barred. */
static const char *screen_incoming(Screen *screen, const AcdRules *rules)
{
    const sip_t *sip = sip_object(screen->request);
    g_auto(GStrv) media = media_for(screen, rules);
    AcdCallFacts facts = common_facts(screen, media);
    Party caller = {.count = 0};

    for (const sip_contact_t *name = screen->asserted; name != NULL; name = name->m_next)
        add_name(screen, &caller, name->m_url);
    if (screen->asserted == NULL)
        add_name(screen, &caller, sip->sip_from->a_url);
    facts.parties = caller.ids;
    facts.domains = caller.domains;
    facts.anonymous = screen->asserted != NULL && acd_sip_wants_privacy(sip);
    if (!passes(screen, rules, ACD_DIRECTION_INCOMING, &facts) ||
        sip->sip_request->rq_method != sip_method_invite || sip->sip_to->a_tag != NULL)
        return NULL;
    return acd_rules_divert(rules, &facts);
}

/* A target that is served here too has its own say. */
static void terminate(Screen *screen, const url_t *user)
{
    for (const AcdRules *rules = serve(screen, user); rules != NULL;
         rules = serve(screen, sip_object(screen->request)->sip_request->rq_url)) {
        const char *target = screen_incoming(screen, rules);

        if (target == NULL)
            return;
        if (acd_sip_count_diversions(screen->request) >= ACD_MAX_DIVERSIONS)
            screen->outcome.result = ACD_SCREEN_DIVERSION_LOOP;
        else if (!acd_sip_retarget(screen->request, target))
            screen->outcome.result = ACD_SCREEN_BAD_TARGET;
        if (screen->outcome.result != ACD_SCREEN_PASS || !screen_outgoing(screen, rules))
            return;
    }
}

static void originate(Screen *screen, const sip_contact_t *names)
{
    const AcdRules *rules = NULL;

    if (names == NULL)
        rules = serve(screen, sip_object(screen->request)->sip_from->a_url);
    /* Of two asserted identities, the document may be under either. */
    for (guint i = 0; i < MAX_ASSERTED && names != NULL && rules == NULL;
         i++, names = names->m_next)
        rules = serve(screen, names->m_url);
    if (rules != NULL && screen->outcome.result == ACD_SCREEN_PASS)
        screen_outgoing(screen, rules);
}

static gboolean has_case(const sip_contact_t *served, const char *value)
{
    return served != NULL && su_casematch(msg_params_find(served->m_params, "sescase"), value);
}

AcdScreening acd_sip_screen(const AcdConfig *config, const AcdUserRules *users, msg_t *request,
                            const AcdNumber *called, AcdSessionCase session_case)
{
    su_home_t scratch[SU_HOME_AUTO_SIZE(SCRATCH_BYTES)];
    su_home_t *home = su_home_auto(scratch, sizeof scratch);
    gboolean bad = FALSE;
    const sip_contact_t *served = acd_sip_addresses(home, request, "P-Served-User", &bad);
    Screen screen = {
        .config = config,
        .users = users,
        .request = request,
        .called_uri = *sip_object(request)->sip_request->rq_url,
        .called = called,
        .asserted = acd_sip_addresses(home, request, "P-Asserted-Identity", &bad),
        .outcome.originating = session_case == ACD_SESSION_ORIGINATING || has_case(served, "orig"),
    };

    if (bad)
        screen.outcome.result = ACD_SCREEN_MALFORMED;
    else if (users != NULL && screen.outcome.originating)
        originate(&screen, served != NULL && !has_case(served, "term") ? served : screen.asserted);
    else if (users != NULL)
        terminate(&screen, served != NULL ? served->m_url : &screen.called_uri);
    su_home_deinit(home);
    return screen.outcome;
}
