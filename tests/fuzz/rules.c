/* A rule document: read, shown, applied to calls, and edited. */
#include "tests/fuzz/fuzz.h"

#include "daemon/policy/rule-view.h"
#include "daemon/policy/simservs.h"
#include "daemon/rules/report.h"

#define NUMBER "+441632960001"
#define HOME 44
#define NEW_YEAR_2027 ((gint64)1798761600 * G_USEC_PER_SEC)

static void check_rule(const AcdRule *rule)
{
    g_auto(GStrv) conditions = acd_rule_conditions(rule);
    g_auto(GStrv) identities = acd_rule_identities(rule);

    for (char **condition = conditions; *condition != NULL; condition++)
        assert_printable(*condition);
    for (char **identity = identities; *identity != NULL; identity++)
        assert_printable(*identity);
    g_assert_cmpint(acd_rule_target(rule) != NULL, ==,
                    acd_rule_verdict(rule) == ACD_RULE_VERDICT_DIVERT);
    /* It goes into a SIP request. */
    if (acd_rule_target(rule) != NULL)
        assert_printable(acd_rule_target(rule));
}

static void check_rulings(const AcdRules *rules, AcdDirection direction, gboolean odd)
{
    AcdQuestion question = {.direction = direction,
                            .number = NUMBER,
                            .anonymous = odd,
                            .diverted = odd,
                            .roaming = odd,
                            .video = odd,
                            .home = odd ? 1 : HOME,
                            .wall = NEW_YEAR_2027};
    const AcdRuling ruling = acd_question_decide(&question, rules);

    if (ruling.barred)
        assert_printable(ruling.rule);
    question.emergency = TRUE;
    if (direction == ACD_DIRECTION_OUTGOING)
        g_assert_false(acd_question_decide(&question, rules).barred);
}

void fuzz_rules(const guint8 *bytes, gsize length)
{
    g_autoptr(GBytes) document = g_bytes_new_static(bytes, length);
    g_autoptr(GError) error = NULL;
    g_autoptr(AcdRules) rules = acd_simservs_parse("doc", document, &error);

    if (rules == NULL) {
        assert_printable(error->message);
        return;
    }
    assert_all_printable(acd_rules_warnings(rules));
    for (AcdRuleService service = 0; service < ACD_RULE_SERVICES; service++) {
        const GPtrArray *list = acd_rules_list(rules, service);

        for (guint i = 0; i < list->len; i++)
            check_rule(list->pdata[i]);
    }
    for (gboolean odd = FALSE; odd <= TRUE; odd++) {
        check_rulings(rules, ACD_DIRECTION_OUTGOING, odd);
        check_rulings(rules, ACD_DIRECTION_INCOMING, odd);
    }
    g_variant_unref(g_variant_ref_sink(acd_report_rules("doc", rules, NULL, 0)));
}

/* An edit has its effect, or says what defeats it. */
static void check_effect(const AcdEdit *edit, const AcdEditOutcome *outcome)
{
    g_autoptr(AcdRules) rules = acd_simservs_parse("doc", outcome->document, NULL);
    const AcdQuestion question = {.number = NUMBER, .home = HOME, .wall = edit->wall};

    assert_all_printable(outcome->defeats);
    assert_all_printable(outcome->notes);
    g_assert_nonnull(rules);
    if (edit->action == ACD_EDIT_BLOCK && outcome->defeats->len + outcome->notes->len == 0)
        g_assert_true(acd_question_decide(&question, rules).barred);
}

/* The document's length chooses the edit, so that a corpus file is a plain document. */
void fuzz_rule_edit(const guint8 *bytes, gsize length)
{
    static const char *const numbers[] = {NUMBER, "sip:a&b@example.org", NULL};
    const AcdEditAction action = (AcdEditAction)(length % (ACD_EDIT_ACCEPT_ANONYMOUS + 1));
    g_autoptr(AcdEdit) edit =
        acd_edit_new(action, action < ACD_EDIT_ALLOW_ALL ? numbers : numbers + 2, TRUE, TRUE, NULL);
    g_autoptr(GBytes) document = g_bytes_new_static(bytes, length);
    g_autoptr(GError) error = NULL;

    edit->home = HOME;
    edit->wall = NEW_YEAR_2027;

    g_autoptr(AcdEditOutcome) outcome = acd_edit_apply(edit, "doc", document, &error);

    if (outcome == NULL) {
        assert_printable(error->message);
        return;
    }
    check_effect(edit, outcome);

    g_autoptr(AcdEditOutcome) repeated = acd_edit_apply(edit, "doc", outcome->document, &error);

    g_assert_no_error(error);
    g_assert_false(repeated->changed);
}
