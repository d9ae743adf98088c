/* Call barring: the rule document, held against calls in both directions. */
#include "daemon/gate/gate-private.h"

#include "common/text.h"
#include "daemon/policy/rule-view.h"

#define MAX_SHOWN_RULE 100
#define MAX_SHOWN_WARNINGS 5

AcdRuleFile *acd_gate_rule_file(const AcdGate *gate)
{
    return gate->rule_file;
}

static const char *const *media_of(AcdBearer bearer)
{
    static const char *const audio[] = {"audio", NULL};
    static const char *const video[] = {"audio", "video", NULL};
    static const char *const data[] = {"data", NULL};

    if (bearer.data)
        return data;
    return bearer.video ? video : audio;
}

AcdCallFacts acd_gate_call_facts(const AcdGate *gate)
{
    static const char *const nobody[] = {NULL};

    return (AcdCallFacts){.parties = nobody,
                          .roaming = gate->modem->status.roaming,
                          .media = media_of((AcdBearer){0}),
                          .request_name = "INVITE",
                          .home = gate->config->policy.country,
                          .wall = acd_clock_wall()};
}

static AcdRules *rules_of(const AcdGate *gate)
{
    return acd_rule_file_rules(gate->rule_file);
}

static AcdRuling decide(const AcdGate *gate, AcdDirection direction, const AcdCallFacts *facts)
{
    if (rules_of(gate) == NULL)
        return (AcdRuling){.barred = acd_rule_file_problem(gate->rule_file) != NULL};
    return acd_rules_decide(rules_of(gate), direction, facts);
}

AcdRuling acd_barring_judge_outgoing(const AcdGate *gate, const AcdNumber *number, AcdBearer bearer)
{
    const char *const parties[] = {number->id, NULL};
    AcdCallFacts facts = acd_gate_call_facts(gate);

    facts.parties = parties;
    facts.media = media_of(bearer);
    return decide(gate, ACD_DIRECTION_OUTGOING, &facts);
}

static AcdRuling judge_incoming(const AcdCall *call)
{
    const AcdGate *gate = call->gate;
    const char *const parties[] = {call->number.id[0] != '\0' ? call->number.id : NULL, NULL};
    AcdCallFacts facts = acd_gate_call_facts(gate);

    if (acd_gate_call_back_ms(gate) > 0)
        return (AcdRuling){0};
    facts.parties = parties;
    facts.anonymous = call->withheld;
    facts.media = media_of(acd_call_bearer(call));
    return decide(gate, ACD_DIRECTION_INCOMING, &facts);
}

char *acd_barring_detail(const char *rule)
{
    g_autofree char *shown = rule != NULL ? acd_text_printable(rule, MAX_SHOWN_RULE) : NULL;

    return shown != NULL ? g_strconcat("rule ", shown, NULL) : g_strdup("the rule document is bad");
}

char *acd_barring_explain(const AcdGate *gate, const char *rule)
{
    g_autofree char *detail = acd_barring_detail(rule);
    g_autofree char *path = acd_text_printable(acd_rule_file_path(gate->rule_file), PATH_MAX);

    /* The cause may quote a number, so it is left to the status. */
    if (rule == NULL)
        return g_strdup_printf("calls are barred until the rule document %s is mended; "
                               "'autocallctl status' says what is wrong with it",
                               path);
    return g_strdup_printf("the call is barred by %s until that is changed, with 'autocallctl "
                           "barring' or in %s",
                           detail, path);
}

void acd_barring_screen_incoming(AcdCall *call)
{
    AcdGate *gate = call->gate;
    const AcdRuling ruling = judge_incoming(call);

    if (!ruling.barred) {
        call->screening = ACD_SCREENING_PASSED;
        return;
    }
    /* Only the store knows of an emergency call before a restart. */
    if (acd_store_state(gate->store) == ACD_STORE_LOADING) {
        call->screening = ACD_SCREENING_PENDING;
        return;
    }

    g_autofree char *detail = acd_barring_detail(ruling.rule);

    call->screening = ACD_SCREENING_REJECTED;
    acd_attempt_abort(call, "barred");
    call->row.result = ACD_RESULT_REFUSED;
    call->row.reason = ACD_ERROR_BARRED;
    acd_call_set_detail(call, detail);
    acd_recorder_put(gate->recorder, &call->row);
}

void acd_barring_screen_observed(AcdCall *call)
{
    /* A modem may give no number for an emergency call. */
    if (call->number.id[0] == '\0' || call->emergency != ACD_EMERGENCY_NO)
        return;

    const AcdRuling ruling =
        acd_barring_judge_outgoing(call->gate, &call->number, acd_call_bearer(call));

    if (!ruling.barred || ruling.rule == NULL)
        return;
    call->barring_detail = acd_barring_detail(ruling.rule);
    call->row.reason = ACD_ERROR_BARRED;
    acd_call_set_detail(call, call->barring_detail);
    acd_attempt_abort(call, call->barring_detail);
}

gint64 acd_gate_call_back_ms(const AcdGate *gate)
{
    for (guint i = 0; i < gate->calls->len; i++) {
        const AcdCall *call = gate->calls->pdata[i];

        if (call->emergency != ACD_EMERGENCY_NO && acd_call_is_under_way(call))
            return ACD_CALL_BACK_MS;
    }
    return MAX(gate->barring.call_back_ends - acd_clock_now(), 0);
}

void acd_barring_await_call_back(AcdGate *gate)
{
    gate->barring.call_back_ends = acd_clock_now() + ACD_CALL_BACK_MS;
    acd_kept_barring_store(gate);
}

static void report_problem(AcdGate *gate)
{
    const char *problem = acd_rule_file_problem(gate->rule_file);
    g_autofree char *message = NULL;

    if (problem != NULL)
        message =
            g_strdup_printf("%s; until the document is mended, %s", problem,
                            rules_of(gate) != NULL ? "the last good barring rules stay in force"
                                                   : "all calls but emergency calls are barred");
    acd_gate_set_problem(gate, "barring", message);
}

static void report_warnings(AcdGate *gate)
{
    const GPtrArray *warnings = rules_of(gate) != NULL ? acd_rules_warnings(rules_of(gate)) : NULL;
    const guint count = warnings != NULL ? warnings->len : 0;
    g_autofree char *rest = NULL;

    for (guint i = 0; i < MAX_SHOWN_WARNINGS; i++) {
        g_autofree char *topic = g_strdup_printf("barring warning %u", i);

        acd_gate_set_problem(gate, topic, i < count ? warnings->pdata[i] : NULL);
    }
    if (count > MAX_SHOWN_WARNINGS)
        rest = g_strdup_printf("the rule document has further warnings (%u); 'autocallctl barring "
                               "show' lists them",
                               count - MAX_SHOWN_WARNINGS);
    acd_gate_set_problem(gate, "barring warnings", rest);
}

static void report_missing_country(AcdGate *gate)
{
    const gboolean missing = rules_of(gate) != NULL && acd_rules_need_home(rules_of(gate)) &&
                             gate->config->policy.country == 0;

    acd_gate_set_problem(gate, "barring country",
                         missing ? "a barring rule is about international calls, which cannot be "
                                   "told from others; set country-code in [policy]"
                                 : NULL);
}

static void on_document_changed(gpointer gate)
{
    report_problem(gate);
    report_warnings(gate);
    report_missing_country(gate);
    acd_gate_advance(gate);
}

AcdRuleFile *acd_gate_read_rules(const AcdConfig *config, const char *state_dir)
{
    const char *configured = config->barring.rules;
    g_autofree char *own = g_build_filename(state_dir, "simservs.xml", NULL);

    return acd_rule_file_read(configured != NULL ? configured : own, configured == NULL);
}

void acd_barring_use(AcdGate *gate, AcdRuleFile *file)
{
    if (file != NULL) {
        AcdRuleFile *old = gate->rule_file;

        gate->rule_file = file;
        acd_rule_file_watch(file, on_document_changed, gate);
        g_clear_pointer(&old, acd_rule_file_free);
    }
    on_document_changed(gate);
}
