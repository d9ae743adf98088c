#include "tests/unit/scratch.h"

#include <ftw.h>
#include <stdio.h>

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    return remove(path);
}

static void remove_folder(gpointer path)
{
    g_assert_no_errno(nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS));
    g_free(path);
}

const char *scratch_folder(void)
{
    char *path = g_dir_make_tmp("autocalld-test-XXXXXX", NULL);

    g_assert_nonnull(path);
    g_test_queue_destroy(remove_folder, path);
    return path;
}
