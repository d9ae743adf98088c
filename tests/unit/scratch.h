/* A folder for one test. G_TEST_OPTION_ISOLATE_DIRS would do, but it leaks under ASan. */
#pragma once

#include <glib.h>

/* It is removed, with all in it, when the program ends. */
const char *scratch_folder(void);
/* Sooner, for a test that makes many. */
void scratch_remove(const char *folder);
