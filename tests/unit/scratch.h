/* A folder for one test. G_TEST_OPTION_ISOLATE_DIRS would do, but it leaks under ASan. */
#pragma once

#include <glib.h>

/* It is removed, with all in it, when the running test ends. */
const char *scratch_folder(void);
