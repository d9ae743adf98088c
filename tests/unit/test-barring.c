#include "daemon/policy/rule-view.h"
#include "tests/unit/rule-bench.h"

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})
#define FROM(...) .parties = LIST(__VA_ARGS__)
#define ANN "+441632960001"
#define BOB "+441632960002"
#define ABROAD "+12025550100"
#define NEW_YEAR_2030 (G_GINT64_CONSTANT(1893456000) * G_USEC_PER_SEC)
#define NEW_YEARS_DAY VALIDITY(PERIOD("2030-01-01T01:00:00+01:00", "2030-01-01T24:00:00Z"))
#define MANY(attributes, content) IDENTITY("<cp:many " attributes ">" content "</cp:many>")

static void test_conditions(void)
{
    const struct {
        const char *conditions;
        AcdCallFacts holds;
        AcdCallFacts fails;
    } cases[] = {
        {"<anonymous/>", {.anonymous = TRUE}, {0}},
        {"<communication-diverted/>", {.diverted = TRUE}, {0}},
        {"<roaming/>", {.roaming = TRUE}, {0}},
        {"<roaming/><anonymous/>", {.roaming = TRUE, .anonymous = TRUE}, {.roaming = TRUE}},
        {"<media> Video </media>", {.media = LIST("audio", "video")}, {.media = LIST("audio")}},
        {"<request-name>invite</request-name>",
         {.request_name = "INVITE"},
         {.request_name = "MESSAGE"}},
        {IDENTITY(ONE("tel:+44-1632-960001")), {FROM(BOB, ANN)}, {FROM(BOB)}},
        {IDENTITY(ONE("sip:" ANN "@example.org")),
         {FROM("01632960001"), .home = 44},
         {FROM("01632960001"), .home = 33}},
        {IDENTITY(ONE("SIP:ann@Example.ORG")),
         {FROM("ann@example.org")},
         {FROM("ann@example.net")}},
        {MANY("", ""), {FROM(ANN)}, {0}},
        {MANY("domain='Example.org'", ""), {FROM("ann@example.org")}, {FROM("ann@a.example.org")}},
        {MANY("domain='example.org'", ""),
         {FROM(ANN), .domains = LIST("EXAMPLE.org.")},
         {FROM(ANN)}},
        {MANY("", "<cp:except id='tel:" ANN "'/>"),
         {FROM(BOB)},
         {FROM("ann@example.org", "01632960001")}},
        {MANY("", "<cp:except domain='example.org'/>"), {FROM(ANN)}, {FROM("ann@example.org")}},
        {MANY("domain='example.org'", "<cp:except id='sip:ann@example.org'/>"),
         {FROM("bob@example.org")},
         {FROM("bob@example.net")}},
        {NEW_YEARS_DAY, {.wall = NEW_YEAR_2030}, {.wall = NEW_YEAR_2030 - 1}},
        {NEW_YEARS_DAY,
         {.wall = NEW_YEAR_2030 + G_TIME_SPAN_DAY - 1},
         {.wall = NEW_YEAR_2030 + G_TIME_SPAN_DAY}},
        {VALIDITY(PERIOD("2020-01-01T00:00:00Z", "2021-01-01T00:00:00Z")
                      PERIOD("2030-01-01t00:00:00z", "2031-01-01 00:00:00Z")),
         {.wall = NEW_YEAR_2030},
         {.wall = NEW_YEAR_2030 - 1}},
        {"<international/>", {FROM(ABROAD), .home = 44}, {FROM(ANN), .home = 44}},
        {"<international/>", {FROM("0012025550100"), .home = 44}, {FROM(ABROAD)}},
        {"<international/>",
         {FROM("011441632960001"), .home = 1},
         {FROM("01632960001"), .home = 44}},
        {"<international/>",
         {FROM(ANN), .home = 44, .roaming = TRUE},
         {FROM("ann@example.org"), .home = 44, .roaming = TRUE}},
        {"<international-exHC/>",
         {FROM(ABROAD), .home = 44, .roaming = TRUE},
         {FROM(ANN), .home = 44, .roaming = TRUE}},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text =
            g_strdup_printf(DOCUMENT(OUTGOING(BAR("r", "%s"))), cases[i].conditions);
        g_autoptr(AcdRules) rules = parse_good(text);

        g_test_message("%s", cases[i].conditions);
        g_assert_cmpuint(acd_rules_warnings(rules)->len, ==, 0);
        g_assert_true(acd_rules_decide(rules, ACD_DIRECTION_OUTGOING, &cases[i].holds).barred);
        g_assert_false(acd_rules_decide(rules, ACD_DIRECTION_OUTGOING, &cases[i].fails).barred);
        g_assert_false(acd_rules_decide(rules, ACD_DIRECTION_INCOMING, &cases[i].holds).barred);
    }
}

#define ALLOW_LIST                                                                                 \
    INCOMING(BAR("rest", "<ocp:other-identity/>") ALLOW("known", IDENTITY(ONE(ANN)) "<roaming/>"))
#define BOTH INCOMING(BAR("icb", IDENTITY(ONE(BOB))) BAR("acr", "<anonymous/>"))
#define ACR INCOMING(BAR("acr", "<anonymous/>"))
#define EXPORT(authorized)                                                                         \
    "<MMTelServices " NAMESPACES "><complete-originating-identity-presentation>" OVERRIDE(         \
        "true", "override-active") "</"                                                            \
                                   "complete-originating-identity-presentation><complete-"         \
                                   "communication-barring><operator-incoming-communication-"       \
                                   "barring authorized='" authorized "'/>" BOTH                    \
                                   "</complete-communication-barring></MMTelServices>"

static void test_rulings(void)
{
    const AcdCallFacts hidden_bob = {FROM(BOB), .anonymous = TRUE};
    const struct {
        const char *document;
        AcdCallFacts facts;
        AcdRuling ruling;
    } cases[] = {
        {DOCUMENT(""), hidden_bob, {0}},
        {DOCUMENT(INCOMING(BAR("a", "") BAR("b", IDENTITY(ONE(BOB))))),
         hidden_bob,
         {TRUE, FALSE, "a"}},
        {DOCUMENT(INCOMING(BAR("a", "") ALLOW("b", "") BAR("c", ""))), {0}, {FALSE, FALSE, "b"}},
        {DOCUMENT(INCOMING("<cp:rule id='bare'/>")), {0}, {TRUE, FALSE, "bare"}},
        {DOCUMENT(INCOMING(BAR("a", "<rule-deactivated/>") BAR("b", "<cp:sphere value='x'/>"))),
         {0},
         {0}},
        {DOCUMENT("<incoming-communication-barring active='0'><cp:ruleset>" BAR(
             "a", "") "</cp:ruleset></incoming-communication-barring>"),
         {0},
         {0}},
        {DOCUMENT(ALLOW_LIST), {FROM(ANN), .roaming = TRUE}, {FALSE, FALSE, "known"}},
        {DOCUMENT(ALLOW_LIST), {FROM(ANN)}, {0}},
        {DOCUMENT(ALLOW_LIST), {FROM(BOB)}, {TRUE, FALSE, "rest"}},
        {DOCUMENT(ALLOW_LIST), {0}, {TRUE, FALSE, "rest"}},
        {DOCUMENT(INCOMING(BAR("rest", "<ocp:other-identity/>")
                               ALLOW("all", MANY("", "") "<roaming/>"))),
         {FROM(BOB)},
         {0}},
        {DOCUMENT(BOTH), hidden_bob, {TRUE, TRUE, "acr"}},
        {DOCUMENT(BOTH OVERRIDE("true", "override-active")), hidden_bob, {TRUE, FALSE, "icb"}},
        {DOCUMENT(ACR OVERRIDE("true", " Override-Active ")), hidden_bob, {0}},
        {DOCUMENT(ACR OVERRIDE("false", "override-active")), hidden_bob, {TRUE, TRUE, "acr"}},
        {DOCUMENT(ACR OVERRIDE("true", "override-not-active")), hidden_bob, {TRUE, TRUE, "acr"}},
        {EXPORT("true"), hidden_bob, {TRUE, FALSE, "icb"}},
        {EXPORT("false"), hidden_bob, {0}},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(AcdRules) rules = parse_good(cases[i].document);
        const AcdRuling ruling = acd_rules_decide(rules, ACD_DIRECTION_INCOMING, &cases[i].facts);

        g_test_message("case %zu", i);
        g_assert_cmpstr(ruling.rule, ==, cases[i].ruling.rule);
        g_assert_cmpint(ruling.barred, ==, cases[i].ruling.barred);
        g_assert_cmpint(ruling.as_anonymous, ==, cases[i].ruling.as_anonymous);
    }
}

static void test_diversion(void)
{
    g_autoptr(AcdRules) rules = parse_good(DOCUMENT(DIVERSION(
        FORWARD("busy", "<busy/>", "sip:busy@example.org") RULE("stay", IDENTITY(ONE(ANN)), "")
            FORWARD("all", "", "\n sip:All@example.org;lr ")
                FORWARD("late", IDENTITY(ONE(BOB)), "sip:late@example.org"))));

    g_assert_cmpstr(acd_rules_divert(rules, &(AcdCallFacts){FROM(BOB)}), ==,
                    "sip:All@example.org;lr");
    g_assert_null(acd_rules_divert(rules, &(AcdCallFacts){FROM(ANN)}));
}

static void test_view(void)
{
    g_autoptr(AcdRules) rules = parse_good(DOCUMENT(OUTGOING(
        "\n" ALLOW("r", IDENTITY(ONE("tel:" BOB) "<cp:many domain='example.org'/>" ONE(ANN))
                            NEW_YEARS_DAY "<international/><busy/>"))));
    const AcdRule *rule = acd_rules_list(rules, ACD_RULE_SERVICE_OUTGOING)->pdata[0];
    g_auto(GStrv) conditions = acd_rule_conditions(rule);
    g_auto(GStrv) identities = acd_rule_identities(rule);
    const char *who = "the other party is " BOB ", anyone at example.org or " ANN;

    g_assert_true(acd_rules_is_active(rules, ACD_RULE_SERVICE_OUTGOING));
    g_assert_false(acd_rules_is_active(rules, ACD_RULE_SERVICE_INCOMING));
    g_assert_true(acd_rules_need_home(rules));
    g_assert_cmpuint(acd_rule_line(rule), ==, 3);
    g_assert_cmpint(acd_rule_verdict(rule), ==, ACD_RULE_VERDICT_ALLOW);
    g_assert_cmpstrv(identities, LIST(BOB, ANN));
    g_assert_cmpstrv(conditions,
                     LIST(who, "the time is from 2030-01-01T00:00:00Z until 2030-01-02T00:00:00Z",
                          "the call is international", "never (<busy> cannot be evaluated)"));
}

/* The even ones of 20,000 numbers, in one rule or in a rule each. */
static void test_long_list(gconstpointer rule_each)
{
    const guint count = 20000;
    g_autoptr(GString) list = g_string_new(NULL);

    for (guint i = 0; i < count; i += 2) {
        if (rule_each != NULL)
            g_string_append_printf(list, BAR("r%u", IDENTITY(ONE("tel:+4416329%05u"))), i, i);
        else
            g_string_append_printf(list, ONE("tel:+4416329%05u"), i);
    }

    g_autofree char *text =
        rule_each != NULL
            ? g_strdup_printf(DOCUMENT(INCOMING("%s")), list->str)
            : g_strdup_printf(DOCUMENT(INCOMING(BAR("r", IDENTITY("%s")))), list->str);

    g_test_timer_start();

    g_autoptr(AcdRules) rules = parse_good(text);

    g_test_message("read in %.0f ms", g_test_timer_elapsed() * 1e3);
    g_test_timer_start();
    for (guint i = 0; i < count; i++) {
        g_autofree char *id = g_strdup_printf("016329%05u", i);
        const AcdCallFacts facts = {FROM(id), .home = 44};

        g_assert_cmpint(acd_rules_decide(rules, ACD_DIRECTION_INCOMING, &facts).barred, ==,
                        i % 2 == 0);
    }
    g_test_message("%.1f us a call", g_test_timer_elapsed() * 1e6 / count);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/barring/conditions", test_conditions);
    g_test_add_func("/barring/rulings", test_rulings);
    g_test_add_func("/barring/diversion", test_diversion);
    g_test_add_func("/barring/view", test_view);
    g_test_add_data_func("/barring/long-list/one-rule", NULL, test_long_list);
    g_test_add_data_func("/barring/long-list/a-rule-each", "each", test_long_list);
    return g_test_run();
}
