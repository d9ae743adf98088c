#include <stdio.h>
#include <unistd.h>

#include "daemon/modem/path-watch.h"
#include "tests/unit/scratch.h"

static void note(gpointer flag)
{
    *(gboolean *)flag = TRUE;
}

/* inotify queues an event before the call that caused it returns. */
static gboolean was_woken(gboolean *flag)
{
    *flag = FALSE;
    while (g_main_context_iteration(NULL, FALSE))
        continue;
    return *flag;
}

static void enter_empty_folder(void)
{
    g_assert_no_errno(chdir(scratch_folder()));
}

static void test_missing_folder(void)
{
    gboolean flag;
    AcdPathWatch *watch;

    enter_empty_folder();
    watch = acd_path_watch_new("a/b/modem[0-9]", note, &flag);
    for (guint round = 0; round < 2; round++) {
        g_assert_no_errno(g_mkdir_with_parents("a/b", 0700));
        g_assert_true(was_woken(&flag));
        g_assert_true(g_file_set_contents("a/b/other", "", 0, NULL));
        g_assert_false(was_woken(&flag));
        g_assert_no_errno(rename("a/b/other", "a/b/modem1"));
        g_assert_true(was_woken(&flag));

        g_assert_no_errno(unlink("a/b/modem1"));
        g_assert_no_errno(rmdir("a/b"));
        g_assert_true(was_woken(&flag));
    }
    acd_path_watch_free(watch);
}

static void test_dangling_link(void)
{
    gboolean flag;
    AcdPathWatch *watch;

    enter_empty_folder();
    g_assert_no_errno(g_mkdir_with_parents("dev", 0700));
    watch = acd_path_watch_new("link", note, &flag);
    g_assert_no_errno(symlink("dev/modem", "link"));
    g_assert_true(was_woken(&flag));
    g_assert_true(g_file_set_contents("dev/modem", "", 0, NULL));
    g_assert_true(was_woken(&flag));
    acd_path_watch_free(watch);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/modem/path-watch/missing-folder", test_missing_folder);
    g_test_add_func("/modem/path-watch/dangling-link", test_dangling_link);
    return g_test_run();
}
