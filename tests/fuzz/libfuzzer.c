/* libFuzzer's way in. It passes over --target=NAME, as it does all arguments with two dashes. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const guint8 *bytes, size_t length);

static const FuzzTarget *chosen;

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    for (const FuzzTarget *target = fuzz_targets; target->name != NULL; target++) {
        g_autofree char *option = g_strconcat("--target=", target->name, NULL);

        if (g_strv_contains((const char *const *)*argv, option))
            chosen = target;
    }
    if (chosen == NULL) {
        g_printerr("Give --target=NAME, with the name of a folder in tests/fuzz/corpus.\n");
        exit(EXIT_FAILURE);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const guint8 *bytes, size_t length)
{
    chosen->run(bytes, length);
    return 0;
}
