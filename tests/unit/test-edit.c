#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/policy/simservs.h"
#include "daemon/rules/report.h"
#include "daemon/rules/rule-read.h"
#include "tests/unit/scratch.h"

#define ANN "+441632960001"
#define BOB "+441632960002"
#define STRANGER "+12025550199"
#define HOME 44

#define ROOT "<simservs xmlns='" ACD_NS_SIMSERVS "' xmlns:cp='" ACD_NS_COMMON_POLICY "'>"
#define OUTGOING(attributes, rules)                                                                \
    ROOT "<outgoing-communication-barring" attributes "><cp:ruleset>" rules                        \
         "</cp:ruleset></outgoing-communication-barring></simservs>"
#define RULE(id, conditions, allow)                                                                \
    "<cp:rule id='" id "'><cp:conditions>" conditions "</cp:conditions><cp:actions><allow>" allow  \
    "</allow></cp:actions></cp:rule>"
#define ONE(number) "<cp:identity><cp:one id='tel:" number "'/></cp:identity>"

static GBytes *bytes_of(const char *text)
{
    return g_bytes_new(text, strlen(text));
}

static char *text_of(GBytes *bytes)
{
    return g_strndup(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
}

static AcdEdit *edit_of(AcdEditAction action, const char *number, AcdDirection direction)
{
    const char *const numbers[] = {number, NULL};
    AcdEdit *edit = acd_edit_new(action, numbers, FALSE, direction == ACD_DIRECTION_INCOMING, NULL);

    g_assert_nonnull(edit);
    edit->home = HOME;
    return edit;
}

/* Replaces the document with the result. */
static AcdEditOutcome *apply(GBytes **document, const AcdEdit *edit)
{
    g_autoptr(GError) error = NULL;
    AcdEditOutcome *outcome = acd_edit_apply(edit, "doc", *document, &error);

    g_assert_no_error(error);
    g_bytes_unref(*document);
    *document = g_bytes_ref(outcome->document);
    return outcome;
}

static void change(GBytes **document, AcdEditAction action, const char *number)
{
    g_autoptr(AcdEdit) edit = edit_of(action, number, ACD_DIRECTION_OUTGOING);

    acd_edit_outcome_free(apply(document, edit));
}

static gboolean bars(GBytes *document, AcdQuestion question)
{
    g_autoptr(AcdRules) rules = acd_simservs_parse("doc", document, NULL);

    g_assert_nonnull(rules);
    question.home = HOME;
    return acd_question_decide(&question, rules).barred;
}

static gboolean bars_call_to(GBytes *document, const char *number)
{
    return bars(document, (AcdQuestion){.number = number});
}

static void test_shapes(void)
{
    static const char *const documents[] = {
        "<simservs xmlns='" ACD_NS_SIMSERVS "'/>",
        "<cp:simservs xmlns:cp='" ACD_NS_SIMSERVS "' xmlns='urn:other' ></cp:simservs>",
        "\xef\xbb\xbf" ROOT "<!-- é --><extensions/></simservs>",
        "<?xml version='1.0' encoding='ISO-8859-1'?>" ROOT "<!-- \xe9 --></simservs>",
        ROOT "<outgoing-communication-barring/></simservs>",
        ROOT "<outgoing-communication-barring xmlns=''><cp:ruleset />"
             "</outgoing-communication-barring></simservs>",
        "\n <?xml version='1.0' encoding='windows-1252'?>" ROOT "<!-- \x80 --></simservs>\x1a",
        OUTGOING(" active='Off'", RULE("all", "", "false")),
        OUTGOING(" Active='false'", RULE("all", "", "false")),
        OUTGOING(" active='\"no\"\u00a0'", RULE("all", "", "false")),
        OUTGOING(" xmlns:x='urn:x' x:active='1' xmlns:s='" ACD_NS_SIMSERVS "' s:active='0'",
                 RULE("all", "", "false")),
        "<MMTelServices xmlns='" ACD_NS_SIMSERVS "'/>",
        "<MMTelServices xmlns='" ACD_NS_SIMSERVS "'><complete-outgoing-communication-barring>"
        "<outgoing-communication-barring/></complete-outgoing-communication-barring>"
        "</MMTelServices>",
        OUTGOING("", RULE("autocallctl-block-outgoing", "<roaming/>" ONE(ANN), "false")),
        OUTGOING(" xmlns:x='urn:x' x:a=\"active='0'>\" active = '0'",
                 RULE("all", "", "false") "<cp:rule id='bare'><cp:actions><allow>true</allow>"
                                          "</cp:actions></cp:rule><cp:rule id='empty'/>"),
    };

    for (gsize i = 0; i < G_N_ELEMENTS(documents); i++) {
        g_autoptr(GBytes) document = bytes_of(documents[i]);

        g_test_message("document %zu", i);
        change(&document, ACD_EDIT_BLOCK, ANN);
        change(&document, ACD_EDIT_REJECT_ANONYMOUS, NULL);
        g_assert_true(bars_call_to(document, ANN));
        g_assert_false(bars_call_to(document, BOB));
        g_assert_true(bars(document, (AcdQuestion){ACD_DIRECTION_INCOMING, .anonymous = TRUE}));
        change(&document, ACD_EDIT_UNBLOCK, "01632 960001");
        g_assert_false(bars_call_to(document, ANN));
    }
}

#define HEAD                                                                                       \
    "<s:simservs xmlns:s='" ACD_NS_SIMSERVS "' xmlns='" ACD_NS_COMMON_POLICY "'>\r\n"              \
    "\t<s:communication-waiting  active = 'true' />\r\n"                                           \
    "\t<s:outgoing-communication-barring>\r\n"                                                     \
    "\t\t<ruleset>\r\n"                                                                            \
    "\t\t\t<rule id='mine'/> <!-- caf\xc3\xa9 &amp; -->\r\n"
#define ADDED                                                                                      \
    "\t\t\t<rule id=\"autocallctl-block-outgoing\">\r\n"                                           \
    "\t\t\t\t<conditions>\r\n"                                                                     \
    "\t\t\t\t\t<identity>\r\n"                                                                     \
    "\t\t\t\t\t\t<one id=\"tel:" ANN "\"/>\r\n"                                                    \
    "\t\t\t\t\t\t<one id=\"tel:" BOB "\"/>\r\n"                                                    \
    "\t\t\t\t\t</identity>\r\n"                                                                    \
    "\t\t\t\t</conditions>\r\n"                                                                    \
    "\t\t\t\t<actions><s:allow>false</s:allow></actions>\r\n"                                      \
    "\t\t\t</rule>\r\n"
#define TAIL "\t\t</ruleset>\r\n\t</s:outgoing-communication-barring>\r\n</s:simservs>"

static GBytes *encode(const char *text, const char *encoding)
{
    gsize size;
    char *data = g_convert(text, -1, encoding, "UTF-8", NULL, &size, NULL);

    return g_bytes_new_take(data, size);
}

static void test_other_bytes_stay(void)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};

    for (gsize i = 0; i < G_N_ELEMENTS(encodings); i++) {
        g_autoptr(GBytes) original = encode("\xef\xbb\xbf" HEAD TAIL, encodings[i]);
        g_autoptr(GBytes) expected = encode("\xef\xbb\xbf" HEAD ADDED TAIL, encodings[i]);
        g_autoptr(GBytes) document = g_bytes_ref(original);

        change(&document, ACD_EDIT_BLOCK, ANN);
        change(&document, ACD_EDIT_BLOCK, BOB);
        change(&document, ACD_EDIT_BLOCK, "01632960002");
        g_assert_true(g_bytes_equal(document, expected));
        change(&document, ACD_EDIT_UNBLOCK, ANN);
        change(&document, ACD_EDIT_UNBLOCK, BOB);
        g_assert_true(g_bytes_equal(document, original));
    }
}

static void test_spellings(void)
{
    static const char *const spellings[] = {
        "01632 960001", "#31#+441632960001",       "1471",
        "*123",         "sip:a%26b'c@example.org", "sip:door@[::1]"};

    for (gsize i = 0; i < G_N_ELEMENTS(spellings); i++) {
        g_autoptr(GBytes) document = NULL;
        AcdNumber number;

        g_test_message("%s", spellings[i]);
        g_assert_true(acd_number_parse(spellings[i], &number, NULL));
        change(&document, ACD_EDIT_BLOCK, spellings[i]);
        g_assert_true(bars_call_to(document, number.id));
        change(&document, ACD_EDIT_UNBLOCK, spellings[i]);
        g_assert_false(bars_call_to(document, number.id));
    }
}

/* What a user expects of one direction, with a bit for each number. */
typedef struct {
    guint blocked;
    guint allowed;
    gboolean limited;
} Model;

static void follow(Model *model, AcdEditAction action, guint bit)
{
    model->blocked = action == ACD_EDIT_BLOCK ? model->blocked | bit : model->blocked;
    if (action == ACD_EDIT_ALLOW_ONLY || action == ACD_EDIT_ALLOW_ALL) {
        model->allowed = 0;
        model->limited = FALSE;
    }
    if (action == ACD_EDIT_ALLOW_ONLY || action == ACD_EDIT_ALLOW_ALSO) {
        model->allowed |= bit;
        model->limited = TRUE;
    }
    if (action != ACD_EDIT_BLOCK && action != ACD_EDIT_ALLOW_ALL)
        model->blocked &= ~bit;
}

static void test_any_order(void)
{
    static const char *const numbers[] = {ANN, BOB, STRANGER};
    g_autoptr(GRand) random = g_rand_new_with_seed(24611);
    g_autoptr(GBytes) document = NULL;
    Model models[2] = {0};

    for (guint step = 0; step < 500; step++) {
        const AcdEditAction action = g_rand_int_range(random, 0, ACD_EDIT_ALLOW_ALL + 1);
        const AcdDirection direction = g_rand_boolean(random);
        const int pick = g_rand_int_range(random, 0, G_N_ELEMENTS(numbers));
        g_autoptr(AcdEdit) edit =
            edit_of(action, action != ACD_EDIT_ALLOW_ALL ? numbers[pick] : NULL, direction);
        g_autoptr(AcdEditOutcome) outcome = apply(&document, edit);
        g_autoptr(AcdEditOutcome) again = apply(&document, edit);
        Model *model = &models[direction];

        follow(model, action, 1U << pick);
        g_assert_false(again->changed);
        g_assert_cmpuint(outcome->notes->len, ==, 0);
        g_assert_cmpuint(outcome->defeats->len, ==,
                         action == ACD_EDIT_UNBLOCK && model->limited &&
                             !(model->allowed & 1U << pick));
        for (guint i = 0; i < 2 * G_N_ELEMENTS(numbers); i++) {
            const Model *of = &models[i % 2];
            const guint bit = 1U << (i / 2);

            g_assert_cmpint(bars(document, (AcdQuestion){i % 2, .number = numbers[i / 2]}), ==,
                            (of->blocked & bit) || (of->limited && !(of->allowed & bit)));
        }
    }
}

static void assert_says(const GPtrArray *sentences, const char *expected)
{
    g_assert_cmpuint(sentences->len, ==, expected != NULL);
    if (expected != NULL)
        g_assert_nonnull(strstr(sentences->pdata[0], expected));
}

static void test_defeats(void)
{
    static const struct {
        const char *document;
        AcdEditAction action;
        const char *number, *defeat, *note;
    } cases[] = {
        {OUTGOING("", RULE("vip", ONE(ANN), "true")), ACD_EDIT_BLOCK, ANN,
         "'vip' on line 1 still allows calls to " ANN, NULL},
        {OUTGOING("", RULE("vip", ONE(ANN), "true")), ACD_EDIT_BLOCK, BOB, NULL, NULL},
        {OUTGOING("", RULE("vip", ONE(ANN), "true")), ACD_EDIT_ALLOW_ONLY, BOB, NULL, "'vip'"},
        {OUTGOING("", RULE("away", "<roaming/>", "true")), ACD_EDIT_BLOCK, ANN, NULL, "'away'"},
        {OUTGOING("", RULE("off", "<rule-deactivated/>", "true")), ACD_EDIT_BLOCK, ANN, NULL, NULL},
        {OUTGOING("", RULE("any", "", "true")), ACD_EDIT_ALLOW_ONLY, ANN, "'any'", NULL},
        {OUTGOING("", RULE("no", ONE(ANN), "false")), ACD_EDIT_UNBLOCK, ANN, "still bars", NULL},
        {OUTGOING("", RULE("none", "", "false")), ACD_EDIT_ALLOW_ALL, NULL, "'none'", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GBytes) document = bytes_of(cases[i].document);
        g_autoptr(AcdEdit) edit = edit_of(cases[i].action, cases[i].number, ACD_DIRECTION_OUTGOING);
        g_autoptr(AcdEditOutcome) outcome = apply(&document, edit);

        g_test_message("case %zu", i);
        assert_says(outcome->defeats, cases[i].defeat);
        assert_says(outcome->notes, cases[i].note);
    }
}

static void test_longest_list(void)
{
    g_auto(GStrv) numbers = g_new0(char *, ACD_EDIT_MAX_NUMBERS + 2);
    g_autoptr(GBytes) document = NULL;

    for (guint i = 0; i <= ACD_EDIT_MAX_NUMBERS; i++)
        numbers[i] = g_strdup_printf("+4416329%05u", i);
    g_assert_null(acd_edit_new(ACD_EDIT_BLOCK, (const char *const *)numbers, TRUE, FALSE, NULL));

    g_autoptr(AcdEdit) edit =
        acd_edit_new(ACD_EDIT_ALLOW_ONLY, (const char *const *)numbers + 1, TRUE, FALSE, NULL);

    acd_edit_outcome_free(apply(&document, edit));
    g_assert_true(bars_call_to(document, numbers[0]));
    g_assert_false(bars_call_to(document, numbers[ACD_EDIT_MAX_NUMBERS]));
}

static void test_file(void)
{
    const char *folder = scratch_folder();
    g_autofree char *link = g_build_filename(folder, "link.xml", NULL);
    g_autofree char *path = g_build_filename(folder, "real.xml", NULL);
    g_autoptr(AcdEdit) block = edit_of(ACD_EDIT_BLOCK, ANN, ACD_DIRECTION_OUTGOING);
    g_autoptr(AcdEdit) unblock = edit_of(ACD_EDIT_UNBLOCK, ANN, ACD_DIRECTION_OUTGOING);
    const uid_t owner = geteuid() == 0 ? 4321 : geteuid();
    g_autoptr(GError) error = NULL;
    GStatBuf status;

    g_assert_no_errno(symlink("real.xml", link));
    acd_edit_outcome_free(acd_edit_file(block, link, NULL));
    g_assert_no_errno(chown(path, owner, (gid_t)-1));
    g_assert_no_errno(g_chmod(path, 0640));
    acd_edit_outcome_free(acd_edit_file(unblock, link, NULL));
    g_assert_true(g_file_test(link, G_FILE_TEST_IS_SYMLINK));
    g_assert_no_errno(g_stat(path, &status));
    g_assert_cmpuint(status.st_mode & ALLPERMS, ==, 0640);
    g_assert_cmpuint(status.st_uid, ==, owner);

    g_assert_true(g_file_set_contents(path, ROOT "\n<oops>", -1, NULL));
    g_assert_null(acd_edit_file(block, link, &error));
    g_assert_nonnull(strstr(error->message, "link.xml:2: "));

    g_autoptr(GBytes) kept = acd_rule_read_bytes(path, NULL);
    g_autofree char *text = text_of(kept);

    g_assert_cmpstr(text, ==, ROOT "\n<oops>");
}

#define EDITORS 8

static char *shared_path;

static gpointer block_in_shared_file(gpointer number)
{
    g_autoptr(AcdEdit) edit = edit_of(ACD_EDIT_BLOCK, number, ACD_DIRECTION_OUTGOING);
    g_autoptr(AcdEditOutcome) outcome = acd_edit_file(edit, shared_path, NULL);

    g_assert_nonnull(outcome);
    return number;
}

static void test_editors_at_once(void)
{
    g_autofree char *path = g_build_filename(scratch_folder(), "new.xml", NULL);
    GThread *threads[EDITORS];
    char *numbers[EDITORS];

    shared_path = path;
    for (guint i = 0; i < EDITORS; i++)
        threads[i] = g_thread_new(NULL, block_in_shared_file, g_strdup_printf("+44163296010%u", i));
    for (guint i = 0; i < EDITORS; i++)
        numbers[i] = g_thread_join(threads[i]);

    g_autoptr(GBytes) document = acd_rule_read_bytes(path, NULL);

    for (guint i = 0; i < EDITORS; i++) {
        g_assert_true(bars_call_to(document, numbers[i]));
        g_free(numbers[i]);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/edit/shapes", test_shapes);
    g_test_add_func("/edit/other-bytes-stay", test_other_bytes_stay);
    g_test_add_func("/edit/spellings", test_spellings);
    g_test_add_func("/edit/any-order", test_any_order);
    g_test_add_func("/edit/defeats", test_defeats);
    g_test_add_func("/edit/longest-list", test_longest_list);
    g_test_add_func("/edit/file", test_file);
    g_test_add_func("/edit/editors-at-once", test_editors_at_once);
    return g_test_run();
}
