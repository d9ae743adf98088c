#include "daemon/rules/rule-version.h"

#include "daemon/rules/rule-read.h"

AcdRuleVersion *acd_rule_version_read(const char *path, AcdRuleVersion *previous)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) content = acd_rule_read_bytes(path, &error);
    g_autofree char *checksum =
        content != NULL ? g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content) : NULL;

    if (previous != NULL && g_strcmp0(checksum, previous->checksum) == 0 &&
        (content != NULL || g_strcmp0(error->message, previous->problem) == 0))
        return acd_rule_version_ref(previous);

    AcdRuleVersion *version = g_atomic_rc_box_new0(AcdRuleVersion);

    version->checksum = g_steal_pointer(&checksum);
    if (content != NULL)
        version->rules = acd_simservs_parse(path, content, &error);
    if (version->rules != NULL)
        return version;
    version->problem = g_strdup(error->message);
    version->missing = g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT);
    if (previous != NULL && previous->rules != NULL)
        version->rules = acd_rules_ref(previous->rules);
    return version;
}

AcdRuleVersion *acd_rule_version_ref(AcdRuleVersion *version)
{
    return g_atomic_rc_box_acquire(version);
}

static void clear_version(gpointer data)
{
    AcdRuleVersion *version = data;

    g_clear_pointer(&version->rules, acd_rules_unref);
    g_free(version->problem);
    g_free(version->checksum);
}

void acd_rule_version_unref(AcdRuleVersion *version)
{
    g_atomic_rc_box_release_full(version, clear_version);
}
