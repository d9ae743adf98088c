#include "tests/unit/rule-bench.h"

#include <string.h>

#define ICB "incoming-communication-barring"
#define WHEN(conditions) DOCUMENT(INCOMING(BAR("r", conditions)))
#define DECLARED(encoding) "<?xml version='1.0' encoding='" encoding "'?>\r\n"
#define EXCEPT(attribute) IDENTITY("<cp:many><cp:except " attribute "/></cp:many>")
#define DIVERTING(content)                                                                         \
    DOCUMENT(DIVERSION(RULE("r", "", "<forward-to>" content "</forward-to>")))
#define PRESENTATION "operator-originating-identity-presentation"
#define MARK "\xef\xbb\xbf"

static void assert_message(const char *message, const char *pattern)
{
    if (!g_pattern_match_simple(pattern, message))
        g_error("\"%s\" is not like \"%s\"", message, pattern);
}

static void assert_fails(const char *text, AcdSimservsError code, const char *pattern)
{
    g_autoptr(GError) error = NULL;

    g_test_message("%s", pattern);
    g_assert_null(parse_text(text, &error));
    g_assert_error(error, ACD_SIMSERVS_ERROR, (int)code);
    assert_message(error->message, pattern);
}

static void test_errors(void)
{
    static const char *const cases[][2] = {
        {"", "doc:1: the document is empty*"},
        {"\n\n<simservs>\n<a>", "doc:4: the document ends before <a> from line 4*"},
        {DOCUMENT("<a>\n"), "doc:3: mismatched tag; <a> from line 2*"},
        {"<simservs><cp:ruleset/></simservs>", "doc:1: a prefix is not declared*"},
        {"<html/>", "doc:1: the root is <html>*"},
        {DOCUMENT("<a b='caf\xe9'/>"), "doc:2: byte 0xE9 is not UTF-8*"},
        {DECLARED("nonesuch") "<a b='\xe9'/>", "doc:1: the encoding NONESUCH is not known*"},
        {DOCUMENT("<" ICB ">\n<ruleset/></" ICB ">"),
         "doc:3: <ruleset> is in the wrong namespace*" ACD_NS_COMMON_POLICY},
        {DOCUMENT("<communication-diversion active='false'><ruleset/></communication-diversion>"),
         "doc:2: <ruleset> is in the wrong namespace*"},
        {DOCUMENT("<cp:" ICB "/>"), "doc:2: <" ICB "> is in the wrong namespace*"},
        {DOCUMENT(INCOMING(RULE("r", "", "<cp:allow>1</cp:allow>"))),
         "doc:2: <allow> is in the wrong namespace*"},
        {DOCUMENT("<incoming-comunication-baring/>"), "doc:2: *did you mean <" ICB ">?"},
        {DOCUMENT("<" ICB "/>\n<" ICB "/>"), "doc:3: *already on line 2*"},
        {DOCUMENT("<" ICB " active='maybe'/>"), "doc:2: active is \"maybe\"*"},
        {DOCUMENT("<" ICB "><cp:rulset/></" ICB ">"), "doc:2: <rulset> does not belong*"},
        {DOCUMENT(INCOMING("\n<cp:rule/>")), "doc:3: <rule> has no id*"},
        {DOCUMENT(INCOMING("<cp:rule id='a&#10;b'/>")), "doc:2: *control character*"},
        {DOCUMENT(INCOMING("<cp:rul id='r'/>")), "doc:2: <rul> does not belong*"},
        {DOCUMENT(INCOMING("<cp:rule id='r'><cp:condition/></cp:rule>")),
         "doc:2: <condition> does not belong*"},
        {DOCUMENT(INCOMING(RULE("r", "", "<alow>1</alow>"))), "doc:2: <alow> does not belong*"},
        {DOCUMENT(INCOMING(RULE("r", "", "<allow>a\nb</allow>"))), "doc:2: <allow> is \"a\\*b\"*"},
        {WHEN("anonymous"), "doc:2: <conditions> holds loose text*"},
        {WHEN(IDENTITY("<cp:on id='tel:1'/>")), "doc:2: <on> does not belong*"},
        {WHEN(IDENTITY("<cp:one>tel:1</cp:one>")), "doc:2: <one> has no id*"},
        {WHEN(IDENTITY(ONE("tel:"))), "doc:2: bad id in <one>: *"},
        {WHEN(IDENTITY("<cp:many domian='example.org'/>")), "doc:2: *no attribute \"domian\"*"},
        {WHEN(IDENTITY("<cp:many domain='*.org'/>")), "doc:2: bad domain*"},
        {WHEN(IDENTITY("<cp:many><cp:except/></cp:many>")), "doc:2: <except> needs*"},
        {WHEN(VALIDITY(PERIOD("01/02/2030", "x"))), "doc:2: <from> holds \"01/02/2030\"*"},
        {WHEN(VALIDITY("<cp:from/>")), "doc:2: <from> needs an <until>*"},
        {WHEN("<media><a/></media>"), "doc:2: <a> does not belong*"},
        {WHEN("<request-name/>"), "doc:2: *such as INVITE"},
        {WHEN("<roaming><a/></roaming>"), "doc:2: <a> does not belong*"},
        {WHEN(IDENTITY("<cp:one id='tel:1' di='2'/>")), "doc:2: *no attribute \"di\"*"},
        {WHEN(IDENTITY(ONE("letters"))), "doc:2: bad id in <one>: *"},
        {WHEN(IDENTITY("<cp:many><cp:one/></cp:many>")), "doc:2: <one> does not belong*"},
        {WHEN(EXCEPT("di='tel:1'")), "doc:2: *no attribute \"di\"*"},
        {WHEN(EXCEPT("domain='*'")), "doc:2: bad domain in <except>*"},
        {WHEN(EXCEPT("id='tel:'")), "doc:2: bad id in <except>*"},
        {WHEN(VALIDITY("")), "doc:2: <validity> needs pairs*"},
        {WHEN(VALIDITY("<cp:until/>")), "doc:2: <until> does not belong*"},
        {WHEN(VALIDITY("<cp:from/><cp:from/>")), "doc:2: <from> is repeated*"},
        {WHEN(VALIDITY(PERIOD("2030-01-01T00:00:00Z", "<a/>"))), "doc:2: <a> does not belong*"},
        {DOCUMENT(INCOMING("<cp:rule id=''/>")), "doc:2: <rule> has no id*"},
        {DOCUMENT(INCOMING("<cp:rule id='r'>text</cp:rule>")), "doc:2: <rule> holds loose text*"},
        {DOCUMENT(INCOMING("<cp:rule id='r'><cp:conditions/><cp:conditions/></cp:rule>")),
         "doc:2: <conditions> is repeated*"},
        {DOCUMENT(INCOMING("<cp:rule id='r'><cp:actions/><cp:actions/></cp:rule>")),
         "doc:2: <actions> is repeated*"},
        {DOCUMENT(INCOMING(RULE("r", "", "false"))), "doc:2: <actions> holds loose text*"},
        {DOCUMENT(INCOMING(RULE("r", "", "<allow>0</allow><allow>1</allow>"))),
         "doc:2: <allow> is repeated from line 2*"},
        {WHEN(IDENTITY(ONE("01632960003, 01632960004"))), "doc:2: bad id*each number by itself*"},
        {"<!-- a -->\n<?xml version='1.0'?><simservs/>", "doc:2: *must come first*"},
        {DIVERTING("x"), "doc:2: <forward-to> holds loose text*"},
        {DIVERTING("<traget/>"), "doc:2: <traget> does not belong*"},
        {DIVERTING("<notify-caller/><reveal-identity-to-caller/>"), "doc:2: *needs a <target>"},
        {DIVERTING("<target><a/></target>"), "doc:2: <a> does not belong*"},
        {DIVERTING("<target>nobody</target>"), "doc:2: bad <target>: *"},
        {DOCUMENT("<cp:operator-" ICB "/>"), "doc:2: *wrong namespace*"},
        {DOCUMENT("<operator-" ICB " authorized='maybe'/>"), "doc:2: authorized is \"maybe\"*"},
        {DOCUMENT("<cp:" PRESENTATION "/>"), "doc:2: *wrong namespace*"},
        {DOCUMENT(OVERRIDE("maybe", "")), "doc:2: authorized is \"maybe\"*"},
        {DOCUMENT(OVERRIDE("true", "<a/>")), "doc:2: <a> does not belong*"},
        {DOCUMENT("<complete-barring><cp:" ICB "/></complete-barring>"),
         "doc:2: *wrong namespace*"},
        {DECLARED("") "<a b='\xe9'/>", "doc:*"},
        {DECLARED("US-ASCII") "<a b='\xe9'/>", "doc:2: byte 0xE9*"},
        {"<?xml version='1.0'?><a b='\xe9'/>", "doc:1: byte 0xE9*"},
        {WHEN("<media/>"), "doc:2: <media> is empty*"},
        {DOCUMENT(OVERRIDE("true", "perhaps")), "doc:2: <restriction-override> is \"perhaps\"*"},
        {DOCUMENT(DIVERSION(FORWARD("r", "", "sip:a@b;c&#10;Via: d"))),
         "doc:2: <target> must be one URI*"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_fails(cases[i][0], ACD_SIMSERVS_ERROR_INVALID, cases[i][1]);
}

static void test_warnings(void)
{
    /* The document, its only warning, and the rule that then decides. */
    static const char *const cases[][3] = {
        {DOCUMENT("<" ICB " xmlns=''><cp:ruleset>" BAR("r", "") "</cp:ruleset></" ICB ">"),
         "doc:2: <" ICB "> is in no namespace; it is applied*", "r"},
        {WHEN("\n<presence-status>away</presence-status>"), "doc:3: <presence-status> cannot be*",
         ""},
        {WHEN("<ocp:external-list><ocp:entry/></ocp:external-list>"), "*<external-list> cannot*",
         ""},
        {WHEN("<anonymus/>"), "doc:2: <anonymus> *did you mean <anonymous>?", ""},
        {WHEN("<other-identity/>"), "doc:2: *wrong namespace*" ACD_NS_OMA_POLICY, ""},
        {WHEN("<anonymous>false</anonymous>"), "doc:2: the text in <anonymous>*", ""},
        {WHEN("<media>vidoe</media>"), "doc:2: \"vidoe\" is no usual medium*", ""},
        {WHEN(IDENTITY(ONE("mailto:a@example.org"))), "doc:2: *matches nobody", ""},
        {WHEN(VALIDITY(PERIOD("2030-01-01T00:00:00", "2031-01-01T00:00:00Z"))), "*no time zone*",
         ""},
        {WHEN(VALIDITY(PERIOD("2031-01-01T00:00:00Z", "2030-01-01T00:00:00Z"))), "*never holds",
         ""},
        {DOCUMENT(INCOMING(BAR("r", "") "\n" BAR("r", ""))), "doc:3: the rule on line 2 *", "r"},
        {DOCUMENT(INCOMING("<cp:rule id='r'/>")), "doc:2: the rule has no <allow>*", "r"},
        {DOCUMENT(INCOMING(RULE("r", "", "<allow>0</allow><play/>"))), "doc:2: <play> in*", "r"},
        {DOCUMENT("<" ICB " activ='false'/>"), "doc:2: the attribute \"activ\"*", ""},
        {DOCUMENT(SERVICE("call-blocking", BAR("r", ""))), "doc:2: <call-blocking> is no barring*",
         ""},
        {WHEN(IDENTITY("<cp:one id='tel:1'><a/></cp:one>")), "doc:2: <a> in <one> is passed*", ""},
        {DOCUMENT(
             INCOMING("<cp:rule id='r' ocp:y='1' x='1'><cp:actions><allow>0</allow></cp:actions>"
                      "<cp:transformations/></cp:rule>")),
         "doc:2: the attribute \"x\" of <rule>*", "r"},
        {DOCUMENT(INCOMING("<cp:rule id='r'><cp:actions><allow>0</allow></cp:actions>"
                           "<cp:transformations><a/></cp:transformations></cp:rule>")),
         "doc:2: <transformations> is passed over", "r"},
        {DIVERTING("<target/><a/>"), "doc:2: <a> in <forward-to>*", ""},
        {DOCUMENT("<communication-diversion><NoReplyTimer/><a/><cp:ruleset/>"
                  "</communication-diversion>"),
         "doc:2: <a> in <communication-diversion>*", ""},
        {DOCUMENT("<operator-" ICB "><a/><cp:ruleset/><cp:ruleset>" BAR("r", "") "</cp:ruleset>"
                                                                                 "</operator-" ICB
                                                                                 ">"),
         "doc:2: the rules in <operator-" ICB "> are passed over", ""},
        {DOCUMENT("<" PRESENTATION "><restriction-override/><a/></" PRESENTATION ">"),
         "doc:2: <a> in <" PRESENTATION ">*", ""},
        {DOCUMENT("<" PRESENTATION "s/>"), "doc:2: *did you mean <" PRESENTATION ">?", ""},
        {DOCUMENT("<cp:ruleset/>"), "doc:2: <ruleset> is no barring*", ""},
        {DOCUMENT("<cp:rule/>"), "doc:2: <rule> is no barring*", ""},
        {DOCUMENT("<a><forward-to/></a>"), "doc:2: *the <forward-to> on line 2*", ""},
        {DOCUMENT("<services>" INCOMING("") "</services>"), "doc:2: *<" ICB "> on line 2*", ""},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(AcdRules) rules = parse_good(cases[i][0]);

        g_test_message("%s", cases[i][1]);
        g_assert_cmpuint(acd_rules_warnings(rules)->len, ==, 1);
        assert_message(acd_rules_warnings(rules)->pdata[0], cases[i][1]);
        g_assert_cmpstr(deciding_rule(rules), ==, cases[i][2]);
    }
}

static void assert_bars_quietly(const char *text, gsize length)
{
    g_autoptr(GBytes) bytes = g_bytes_new(text, length);
    g_autoptr(GError) error = NULL;
    g_autoptr(AcdRules) rules = acd_simservs_parse("doc", bytes, &error);

    g_assert_no_error(error);
    g_assert_cmpuint(acd_rules_warnings(rules)->len, ==, 0);
    g_assert_cmpstr(deciding_rule(rules), ==, "café");
    g_assert_true(acd_rules_decide(rules, ACD_DIRECTION_INCOMING, &(AcdCallFacts){0}).barred);
}

static void test_as_saved(void)
{
    static const char *const cases[] = {
        MARK DECLARED("UTF-8") BAR_ALL("café"),
        "\r\n  " DECLARED("utf-16") BAR_ALL("café") "\x1a",
        DECLARED("windows-1252") BAR_ALL("caf\xe9"),
        DECLARED("UTF-8") "<!-- Ren\xe9's -->" BAR_ALL("café"),
        DOCUMENT("<" ICB " active=' Yes'><cp:ruleset>" RULE(
            " café ", "", "<allow>\r\n OFF\xc2\xa0</allow>") "</cp:ruleset></" ICB ">"),
        DOCUMENT("<Incoming-Communication-Barring Active='\"on\"'><cp:RuleSet><cp:Rule ID='café'>"
                 "<cp:Actions><ALLOW>'false'</ALLOW></cp:Actions></cp:Rule></cp:RuleSet>"
                 "</Incoming-Communication-Barring>"),
        DOCUMENT("<communication-waiting active='x'><any/></communication-waiting>" INCOMING(
            BAR("café", ""))),
        "<a:simservs xmlns:a='" ACD_NS_SIMSERVS "'><a:" ICB "><ruleset xmlns='" ACD_NS_COMMON_POLICY
        "'><rule id='off'><conditions><a:rule-deactivated/></conditions></rule><rule "
        "id='café'><actions><a:allow>0</a:allow></actions></rule></ruleset></a:" ICB
        "></a:simservs>",
    };
    static const char *const wide[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_bars_quietly(cases[i], strlen(cases[i]));
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(wide); i++) {
        gsize length = 0;
        g_autofree char *text = g_convert(cases[0] + i % 2 * strlen(MARK), -1, wide[i / 2], "UTF-8",
                                          NULL, &length, NULL);

        assert_bars_quietly(text, length);
    }
}

static char *repeat(const char *text, gsize times)
{
    GString *all = g_string_new(NULL);

    for (gsize i = 0; i < times; i++)
        g_string_append(all, text);
    return g_string_free(all, FALSE);
}

/* The content fits so many times, and not once more. */
static void assert_limit(const char *open, const char *close, gsize times, const char *pattern)
{
    g_autofree char *opens = repeat(open, times);
    g_autofree char *closes = repeat(close, times);
    g_autofree char *most = g_strdup_printf(DOCUMENT("%s%s"), opens, closes);
    g_autofree char *over = g_strdup_printf(DOCUMENT("%s%s%s%s"), opens, open, close, closes);

    acd_rules_unref(parse_good(most));
    assert_fails(over, ACD_SIMSERVS_ERROR_REFUSED, pattern);
}

static void test_limits(void)
{
    g_autofree char *unknown = repeat("<busy/>", ACD_SIMSERVS_MAX_WARNINGS + 7);
    g_autofree char *text = g_strdup_printf(WHEN("%s"), unknown);
    g_autoptr(AcdRules) rules = parse_good(text);

    g_assert_cmpuint(acd_rules_warnings(rules)->len, ==, ACD_SIMSERVS_MAX_WARNINGS + 1);
    assert_message(acd_rules_warnings(rules)->pdata[ACD_SIMSERVS_MAX_WARNINGS], "doc:2: 7 more*");
    assert_fails("\n<!DOCTYPE simservs [<!ENTITY a 'b'>]>" DOCUMENT("&a;"),
                 ACD_SIMSERVS_ERROR_REFUSED, "doc:2: a DTD is not allowed*");
    assert_limit("<a>", "</a>", ACD_SIMSERVS_MAX_DEPTH - 1, "doc:2: *more than 32 deep");
    assert_limit("<a/>", "", ACD_SIMSERVS_MAX_ELEMENTS - 1, "doc:2: *more than 200000 elements");
    assert_limit(" ", "", ACD_SIMSERVS_MAX_BYTES - strlen(DOCUMENT("")), "doc:1: *than 4 MiB");
}

static void test_every_truncation_fails(void)
{
    static const char whole[] = WHEN(IDENTITY(ONE("tel:+441632960001")) "<!-- é -->");

    for (gsize length = 0; length < strlen(whole) - 1; length++) {
        g_autofree char *text = g_strndup(whole, length);
        g_autoptr(GError) error = NULL;

        g_assert_null(parse_text(text, &error));
        assert_message(error->message, "doc:?: *");
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/simservs/errors", test_errors);
    g_test_add_func("/simservs/warnings", test_warnings);
    g_test_add_func("/simservs/as-saved", test_as_saved);
    g_test_add_func("/simservs/limits", test_limits);
    g_test_add_func("/simservs/truncation", test_every_truncation_fails);
    return g_test_run();
}
