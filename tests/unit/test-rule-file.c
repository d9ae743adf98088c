#include "daemon/rules/rule-file.h"
#include "daemon/rules/rule-read.h"
#include "daemon/rules/rule-watch.h"
#include "tests/unit/rule-bench.h"
#include "tests/unit/scratch.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void enter_scratch(void)
{
    g_assert_no_errno(chdir(scratch_folder()));
}

static void count(gpointer data)
{
    ++*(guint *)data;
}

static void wait_for_rule(const AcdRuleFile *file, const char *id)
{
    WAIT_UNTIL(acd_rule_file_problem(file) == NULL &&
               strcmp(deciding_rule(acd_rule_file_rules(file)), id) == 0);
}

static void wait_for_problem(const AcdRuleFile *file, const char *part)
{
    WAIT_UNTIL(acd_rule_file_problem(file) != NULL &&
               strstr(acd_rule_file_problem(file), part) != NULL);
}

static AcdRuleFile *read_and_watch(const char *path, gboolean optional, AcdRuleFileChanged changed,
                                   gpointer data)
{
    AcdRuleFile *file = acd_rule_file_read(path, optional);

    acd_rule_file_watch(file, changed, data);
    return file;
}

static void test_edits(void)
{
    guint changes = 0;

    enter_scratch();
    save("r.xml", "<simservs>");

    AcdRuleFile *file = read_and_watch("r.xml", FALSE, count, &changes);

    g_assert_null(acd_rule_file_rules(file));
    g_assert_true(g_str_has_prefix(acd_rule_file_problem(file), "r.xml:1: "));
    g_assert_cmpuint(changes, ==, 0);
    save("r.xml", BAR_ALL("renamed"));
    wait_for_rule(file, "renamed");
    g_assert_cmpuint(changes, ==, 1);

    FILE *writer = fopen("r.xml", "w");

    fprintf(writer, "%.200s", BAR_ALL("slow"));
    fflush(writer);
    wait_for_problem(file, "ends before");
    g_assert_cmpstr(deciding_rule(acd_rule_file_rules(file)), ==, "renamed");
    fputs(&BAR_ALL("slow")[200], writer);
    fclose(writer);
    wait_for_rule(file, "slow");

    g_assert_no_errno(unlink("r.xml"));
    wait_for_problem(file, "cannot be read");
    g_assert_cmpstr(deciding_rule(acd_rule_file_rules(file)), ==, "slow");
    acd_rule_file_free(file);
}

static void test_optional(void)
{
    enter_scratch();

    AcdRuleFile *file = read_and_watch("a/b/r.xml", TRUE, NULL, NULL);

    g_assert_null(acd_rule_file_rules(file));
    g_assert_null(acd_rule_file_problem(file));
    save("a/b/r.xml", "<simservs>");
    wait_for_problem(file, "ends before");
    g_assert_nonnull(acd_rule_file_rules(file));
    save_in_place("a/b/r.xml", BAR_ALL("first"));
    wait_for_rule(file, "first");

    /* The event, the timer and the thread's end: one reading, which finds the file gone. */
    g_assert_no_errno(rename("a/b/r.xml", "a/b/r.xml~"));
    for (guint i = 0; i < 3; i++)
        WAIT_UNTIL(g_main_context_iteration(NULL, TRUE));
    g_assert_cmpstr(deciding_rule(acd_rule_file_rules(file)), ==, "first");
    save("a/b/r.xml", BAR_ALL("second"));
    wait_for_rule(file, "second");

    g_assert_no_errno(rename("a", "elsewhere"));
    WAIT_UNTIL(acd_rule_file_rules(file) == NULL);
    g_assert_null(acd_rule_file_problem(file));
    acd_rule_file_free(file);
}

static void test_links(void)
{
    enter_scratch();
    g_assert_no_errno(symlink("now/r.xml", "r.xml"));
    g_assert_no_errno(symlink("v1", "now"));

    AcdRuleFile *file = read_and_watch("r.xml", TRUE, NULL, NULL);

    wait_for_problem(file, "a link to a file that is missing");
    save("v1/r.xml", BAR_ALL("one"));
    wait_for_rule(file, "one");
    save("v2/r.xml", BAR_ALL("two"));
    g_assert_no_errno(symlink("v1/../v2", "next"));
    g_assert_no_errno(rename("next", "now"));
    wait_for_rule(file, "two");
    save_in_place("v2/r.xml", BAR_ALL("three"));
    wait_for_rule(file, "three");

    /* Freed with a reading under way. */
    save("v2/r.xml", BAR_ALL("four"));
    for (guint i = 0; i < 2; i++)
        g_main_context_iteration(NULL, TRUE);
    acd_rule_file_free(file);
    g_assert_false(g_main_context_pending(NULL));
}

static void test_neighbours_wake_nobody(void)
{
    AcdRuleWatch *watch = acd_rule_watch_new();
    struct pollfd ready = {.fd = acd_rule_watch_fd(watch), .events = POLLIN};

    enter_scratch();
    save("a/r.xml", BAR_ALL("r"));
    acd_rule_watch_file(watch, "a/r.xml");
    acd_rules_unref(acd_rule_read("a/r.xml", NULL));
    save("a/other.xml", "");
    save("other.xml", "");
    g_assert_cmpint(poll(&ready, 1, 0), ==, 0);
    save("a/r.xml", "");
    g_assert_true(acd_rule_watch_has_news(watch));
    acd_rule_watch_free(watch);
}

static void test_not_documents(void)
{
    static const char *const cases[][2] = {
        {"pipe", "pipe: not a regular file"},
        {".", ".: not a regular file"},
        {"huge", "huge: the document is larger than 4 MiB"},
    };

    enter_scratch();
    g_assert_no_errno(mkfifo("pipe", 0600));
    save("huge", "");
    g_assert_no_errno(truncate("huge", ACD_SIMSERVS_MAX_BYTES + 1));
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(acd_rule_read(cases[i][0], &error));
        g_assert_cmpstr(error->message, ==, cases[i][1]);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/rule-file/edits", test_edits);
    g_test_add_func("/rule-file/optional", test_optional);
    g_test_add_func("/rule-file/links", test_links);
    g_test_add_func("/rule-file/neighbours", test_neighbours_wake_nobody);
    g_test_add_func("/rule-file/not-documents", test_not_documents);
    return g_test_run();
}
