#include "daemon/rules/rule-file.h"

#include "daemon/rules/reloader.h"
#include "daemon/rules/rule-version.h"

struct AcdRuleFile {
    char *path;
    gboolean optional;
    AcdRuleFileChanged changed;
    gpointer data;
    AcdReloader *reloader;
    /* NULL while an optional file is missing. */
    AcdRuleVersion *current;
    /* From load() to apply(). */
    AcdRuleVersion *loaded;
    /* Set once an optional file has been missing, which then counts as its last good state. */
    AcdRules *no_rules;
};

static gboolean load(gpointer data, AcdRuleWatch *watch, gboolean gone_is_final)
{
    AcdRuleFile *file = data;

    acd_rule_watch_file(watch, file->path);

    g_autoptr(AcdRuleVersion) version = acd_rule_version_read(file->path, file->current);

    if (version->missing && !gone_is_final && file->current != NULL && !file->current->missing) {
        file->loaded = acd_rule_version_ref(file->current);
        return FALSE;
    }
    if (!version->missing || !file->optional)
        file->loaded = g_steal_pointer(&version);
    return TRUE;
}

static void apply(gpointer data)
{
    AcdRuleFile *file = data;
    g_autoptr(AcdRuleVersion) previous = file->current;

    file->current = g_steal_pointer(&file->loaded);
    if (file->current == NULL && file->no_rules == NULL)
        file->no_rules = acd_rules_new_empty();
    if (file->current != previous && file->changed != NULL)
        file->changed(file->data);
}

AcdRuleFile *acd_rule_file_read(const char *path, gboolean optional)
{
    static const AcdReloaderSteps steps = {load, apply};
    AcdRuleFile *file = g_new0(AcdRuleFile, 1);

    file->path = g_strdup(path);
    file->optional = optional;
    file->reloader = acd_reloader_new(path, &steps, file);
    return file;
}

void acd_rule_file_watch(AcdRuleFile *file, AcdRuleFileChanged changed, gpointer data)
{
    file->changed = changed;
    file->data = data;
    acd_reloader_start(file->reloader);
}

void acd_rule_file_free(AcdRuleFile *file)
{
    acd_reloader_free(file->reloader);
    g_clear_pointer(&file->current, acd_rule_version_unref);
    g_clear_pointer(&file->loaded, acd_rule_version_unref);
    g_clear_pointer(&file->no_rules, acd_rules_unref);
    g_free(file->path);
    g_free(file);
}

void acd_rule_file_reload(AcdRuleFile *file, void (*done)(gpointer data), gpointer data)
{
    acd_reloader_reload(file->reloader, done, data);
}

const char *acd_rule_file_path(const AcdRuleFile *file)
{
    return file->path;
}

AcdRules *acd_rule_file_rules(const AcdRuleFile *file)
{
    if (file->current == NULL)
        return NULL;
    return file->current->rules != NULL ? file->current->rules : file->no_rules;
}

const char *acd_rule_file_problem(const AcdRuleFile *file)
{
    return file->current != NULL ? file->current->problem : NULL;
}
