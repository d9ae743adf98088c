#include "daemon/policy/rule-view.h"
#include "tests/unit/rule-bench.h"

#define WHEN(conditions) DOCUMENT(OUTGOING(BAR("r", conditions)))

static void test_conditions_in_words(void)
{
    /* The document, its rule's conditions, whether it can match, and whether it needs a home. */
    static const struct {
        const char *document;
        const char *words;
        gboolean can_match;
        gboolean needs_home;
    } cases[] = {
        {WHEN("<international-exHC/>"), "the call is international, the home country apart", TRUE,
         TRUE},
        {WHEN("<international/><rule-deactivated/>"),
         "the call is international; never (the rule is deactivated)", FALSE, FALSE},
        {WHEN("<ocp:other-identity/><communication-diverted/>"),
         "no other rule names the other party; the call was diverted", TRUE, FALSE},
        {WHEN("<request-name>message</request-name><media>video</media>"),
         "the request is MESSAGE; the call carries video", TRUE, FALSE},
        {WHEN("<cp:sphere/>"), "never (<sphere> cannot be evaluated)", FALSE, FALSE},
        {WHEN(IDENTITY("")), "the other party is on an empty list", TRUE, FALSE},
        {WHEN(IDENTITY("<cp:many/>")), "the other party is anyone", TRUE, FALSE},
        {WHEN(IDENTITY(ONE("tel:100") "<cp:many domain='example.org'>"
                                      "<cp:except id='sip:a@example.org'/></cp:many>")),
         "the other party is 100, or anyone at example.org except a@example.org", TRUE, FALSE},
        {WHEN(VALIDITY(PERIOD("2030-01-01T00:00:00Z", "2030-01-02T00:00:00Z")
                           PERIOD("2031-01-01T00:00:00Z", "9999-12-31T24:00:00Z"))),
         "the time is from 2030-01-01T00:00:00Z until 2030-01-02T00:00:00Z or from "
         "2031-01-01T00:00:00Z until the calendar's limit",
         TRUE, FALSE},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(AcdRules) rules = parse_good(cases[i].document);
        const AcdRule *rule = acd_rules_list(rules, ACD_RULE_SERVICE_OUTGOING)->pdata[0];
        g_auto(GStrv) conditions = acd_rule_conditions(rule);
        g_autofree char *words = g_strjoinv("; ", conditions);

        g_assert_cmpstr(words, ==, cases[i].words);
        g_assert_cmpint(acd_rule_can_match(rule), ==, cases[i].can_match);
        g_assert_cmpint(acd_rules_need_home(rules), ==, cases[i].needs_home);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/rule-view/conditions", test_conditions_in_words);
    return g_test_run();
}
