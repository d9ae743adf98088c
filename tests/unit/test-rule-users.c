#include "daemon/rules/user-rules.h"
#include "tests/unit/rule-bench.h"
#include "tests/unit/scratch.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define ANN "+441632960001"
#define BOB "bob@example.org"

static gboolean has_rule(const AcdUserRules *users, const char *id, const char *rule)
{
    return strcmp(deciding_rule(acd_user_rules_lookup(users, id).rules), rule) == 0;
}

static AcdUserState state_of(const AcdUserRules *users, const char *id)
{
    return acd_user_rules_lookup(users, id).state;
}

static void test_names(void)
{
    static const char *const strangers[] = {
        "+331632960001", "../out@example.org", "out@example.org", "", ".", "notes"};

    g_assert_no_errno(chdir(scratch_folder()));
    save("users/" ANN ".xml", BAR_ALL("ann"));
    save("users/bob@Example.ORG.XML", BAR_ALL("bob"));
    save("users/+441632960002.xml", BAR_ALL("long"));
    save("users/01632 960002.xml", BAR_ALL("short"));
    save("users/notes.xml", BAR_ALL("notes"));
    save("users/.#" ANN ".xml", "lock");
    save("users/" ANN ".xml~", "backup");
    save("out@example.org.xml", BAR_ALL("out"));

    g_autoptr(AcdUserRules) users = acd_user_rules_new("users", 44, NULL, NULL);
    g_auto(GStrv) problems = acd_user_rules_problems(users);

    g_assert_true(has_rule(users, "01632960001", "ann"));
    g_assert_true(has_rule(users, "00441632960001", "ann"));
    g_assert_true(has_rule(users, BOB, "bob"));
    g_assert_true(has_rule(users, "+441632960002", "long"));
    g_assert_true(has_rule(users, "01632960002", "short"));
    for (gsize i = 0; i < G_N_ELEMENTS(strangers); i++)
        g_assert_cmpint(state_of(users, strangers[i]), ==, ACD_USER_NO_DOCUMENT);
    g_assert_cmpuint(g_strv_length(problems), ==, 2);
    g_assert_true(g_str_has_prefix(problems[0], "users/01632 960002.xml: another document"));
    g_assert_true(g_str_has_prefix(problems[1], "users/notes.xml: not used"));
}

static void test_changes(void)
{
    g_assert_no_errno(chdir(scratch_folder()));

    g_autoptr(AcdUserRules) users = acd_user_rules_new("etc/users", 0, NULL, NULL);

    g_assert_cmpint(state_of(users, ANN), ==, ACD_USER_NO_DOCUMENT);
    save("etc/users/" ANN ".xml", "<simservs>");
    WAIT_UNTIL(state_of(users, ANN) == ACD_USER_BAD_DOCUMENT);
    save_in_place("etc/users/" ANN ".xml", BAR_ALL("a"));
    WAIT_UNTIL(has_rule(users, ANN, "a"));
    save_in_place("etc/users/" ANN ".xml", BAR_ALL("b"));
    WAIT_UNTIL(has_rule(users, ANN, "b"));
    save("etc/users/" ANN ".xml", "<simservs>");
    WAIT_UNTIL(acd_user_rules_lookup(users, ANN).problem != NULL);
    g_assert_true(has_rule(users, ANN, "b"));

    save("plan.xml", BAR_ALL("c"));
    g_assert_no_errno(symlink("../../plan.xml", "etc/users/" BOB ".xml"));
    WAIT_UNTIL(has_rule(users, BOB, "c"));
    save("plan.xml", BAR_ALL("d"));
    WAIT_UNTIL(has_rule(users, BOB, "d"));

    g_assert_no_errno(unlink("etc/users/" ANN ".xml"));
    WAIT_UNTIL(state_of(users, ANN) == ACD_USER_NO_DOCUMENT);
    g_assert_true(has_rule(users, BOB, "d"));
    save("etc/new/" ANN ".xml", BAR_ALL("e"));
    g_assert_no_errno(rename("etc/users", "etc/old"));
    g_assert_no_errno(rename("etc/new", "etc/users"));
    WAIT_UNTIL(has_rule(users, ANN, "e") && state_of(users, BOB) == ACD_USER_NO_DOCUMENT);
}

static void test_folder_cannot_be_listed(void)
{
    g_assert_no_errno(chdir(scratch_folder()));
    save("users", "a file");

    g_autoptr(AcdUserRules) users = acd_user_rules_new("users", 0, NULL, NULL);

    g_assert_cmpint(state_of(users, ANN), ==, ACD_USER_BAD_DOCUMENT);
    g_assert_no_errno(unlink("users"));
    WAIT_UNTIL(state_of(users, ANN) == ACD_USER_NO_DOCUMENT);
}

static void test_ten_thousand(void)
{
    const guint count = 10000;

    g_assert_no_errno(chdir(scratch_folder()));
    for (guint i = 0; i < count; i++) {
        g_autofree char *path = g_strdup_printf("users/u%u@example.org.xml", i);
        g_autofree char *text = g_strdup_printf(BAR_ALL("u%u@example.org"), i);

        save_in_place(path, text);
    }
    g_test_timer_start();

    g_autoptr(AcdUserRules) users = acd_user_rules_new("users", 0, NULL, NULL);

    g_test_message("read in %.0f ms", g_test_timer_elapsed() * 1e3);
    save("users/" ANN ".xml", BAR_ALL("new"));
    WAIT_UNTIL(has_rule(users, ANN, "new"));
    /* With the folder away, an answer can only come from memory. */
    g_assert_no_errno(rename("users", "away"));
    for (guint i = 0; i < count; i++) {
        g_autofree char *id = g_strdup_printf("u%u@example.org", i);

        g_assert_true(has_rule(users, id, id));
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/rule-users/names", test_names);
    g_test_add_func("/rule-users/changes", test_changes);
    g_test_add_func("/rule-users/cannot-be-listed", test_folder_cannot_be_listed);
    g_test_add_func("/rule-users/ten-thousand", test_ten_thousand);
    return g_test_run();
}
