#include "tests/unit/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

static char *root;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    return remove(path);
}

void scratch_remove(const char *folder)
{
    g_assert_no_errno(nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS));
}

static void remove_root(void)
{
    scratch_remove(root);
}

const char *scratch_folder(void)
{
    if (root == NULL) {
        root = g_dir_make_tmp("autocalld-test-XXXXXX", NULL);
        g_assert_nonnull(root);
        /* Not g_test_queue_destroy(): that runs before a fixture's tear-down stops its writers. */
        g_assert_cmpint(atexit(remove_root), ==, 0);
    }

    g_autofree char *path = g_build_filename(root, "XXXXXX", NULL);

    g_assert_nonnull(g_mkdtemp(path));
    return g_intern_string(path);
}
