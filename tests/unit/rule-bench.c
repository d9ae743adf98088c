#include "tests/unit/rule-bench.h"

#include <string.h>

AcdRules *parse_text(const char *text, GError **error)
{
    g_autoptr(GBytes) bytes = g_bytes_new(text, strlen(text));

    return acd_simservs_parse("doc", bytes, error);
}

AcdRules *parse_good(const char *text)
{
    g_autoptr(GError) error = NULL;
    AcdRules *rules = parse_text(text, &error);

    g_assert_no_error(error);
    return rules;
}

const char *deciding_rule(const AcdRules *rules)
{
    const AcdCallFacts facts = {0};
    const char *id =
        rules != NULL ? acd_rules_decide(rules, ACD_DIRECTION_INCOMING, &facts).rule : NULL;

    return id != NULL ? id : "";
}

static void save_with(const char *path, const char *text, GFileSetContentsFlags flags)
{
    g_autofree char *folder = g_path_get_dirname(path);

    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    g_assert_true(g_file_set_contents_full(path, text, -1, flags, 0600, NULL));
}

void save(const char *path, const char *text)
{
    save_with(path, text, G_FILE_SET_CONTENTS_CONSISTENT);
}

void save_in_place(const char *path, const char *text)
{
    save_with(path, text, G_FILE_SET_CONTENTS_NONE);
}
