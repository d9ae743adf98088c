#include "daemon/config/config.h"

#include "build-config.h"
#include "common/text.h"
#include "daemon/config/conflicts.h"
#include "daemon/config/ini.h"
#include "daemon/config/keys.h"

#include <string.h>

/* Problems are kept for status, so a file that is no configuration must not fill memory. */
#define MAX_PROBLEMS 50
#define MAX_SHOWN_NAME 40
#define MAX_SHOWN_PATH 256

typedef struct {
    AcdConfig *config;
    const char *shown_path;
    /* NULL before the first heading and under an unknown one. */
    const char *section;
    gboolean in_unknown_section;
    /* The line on which each section and key first stood, by its address in acd_config_keys. */
    GHashTable *first_lines;
} Loader;

static gpointer field_of(AcdConfig *config, const AcdConfigKey *key)
{
    return G_STRUCT_MEMBER_P(config, key->offset);
}

AcdConfig *acd_config_new(void)
{
    AcdConfig *config = g_new0(AcdConfig, 1);

    config->policy.schedule = acd_standard_schedule;
    config->problems = g_ptr_array_new_with_free_func(g_free);
    for (const AcdConfigKey *key = acd_config_keys; key->name != NULL; key++) {
        if (key->preset != NULL && !key->parse(key, key->preset, field_of(config, key), NULL))
            g_critical("The default of %s is invalid", key->name);
    }
    return config;
}

void acd_config_free(AcdConfig *config)
{
    if (config == NULL)
        return;
    for (const AcdConfigKey *key = acd_config_keys; key->name != NULL; key++) {
        if (key->free != NULL && *(gpointer *)field_of(config, key) != NULL)
            key->free(*(gpointer *)field_of(config, key));
    }
    g_ptr_array_unref(config->problems);
    g_free(config);
}

static G_GNUC_PRINTF(3, 4) void report(Loader *loader, const AcdIniLine *line, const char *format,
                                       ...)
{
    GPtrArray *problems = loader->config->problems;
    va_list arguments;

    if (problems->len == MAX_PROBLEMS)
        g_ptr_array_add(problems, g_strdup_printf("%s:%u: more problems follow; fix those above",
                                                  loader->shown_path, line->number));
    if (problems->len > MAX_PROBLEMS)
        return;

    GString *problem = g_string_new(loader->shown_path);

    if (line->number > 0)
        g_string_append_printf(problem, ":%u", line->number);
    if (line->name != NULL) {
        g_autofree char *name = acd_text_printable(line->name, MAX_SHOWN_NAME);

        g_string_append_printf(problem, line->kind == ACD_INI_SECTION ? ": [%s]" : ": %s", name);
    }
    g_string_append(problem, ": ");
    va_start(arguments, format);
    g_string_append_vprintf(problem, format, arguments);
    va_end(arguments);
    g_ptr_array_add(problems, g_string_free(problem, FALSE));
}

/* The first row of the section whose name is most like this one. */
static const AcdConfigKey *nearest_section(const char *name)
{
    const AcdConfigKey *nearest = acd_config_keys;

    for (const AcdConfigKey *key = acd_config_keys; key->name != NULL; key++) {
        if (acd_text_slips(name, key->section) < acd_text_slips(name, nearest->section))
            nearest = key;
    }
    return nearest;
}

/* Of two keys that are equally like the name, the one in this section wins. */
static const AcdConfigKey *nearest_key(const char *section, const char *name)
{
    const AcdConfigKey *nearest = acd_config_keys;
    gsize least = G_MAXSIZE;

    for (const AcdConfigKey *key = acd_config_keys; key->name != NULL; key++) {
        const gsize distance =
            2 * acd_text_slips(name, key->name) + (g_strcmp0(section, key->section) != 0);

        if (distance < least) {
            least = distance;
            nearest = key;
        }
    }
    return nearest;
}

/* The line on which this was seen before; 0 if it was not, and then it is noted. */
static guint seen_before(Loader *loader, gconstpointer what, const AcdIniLine *line)
{
    const guint first = GPOINTER_TO_UINT(g_hash_table_lookup(loader->first_lines, what));

    if (first == 0)
        g_hash_table_insert(loader->first_lines, (gpointer)what, GUINT_TO_POINTER(line->number));
    return first;
}

static void enter_section(Loader *loader, const AcdIniLine *line)
{
    const char *nearest = nearest_section(line->name)->section;

    loader->in_unknown_section = strcmp(nearest, line->name) != 0;
    loader->section = loader->in_unknown_section ? NULL : nearest;
    if (loader->in_unknown_section) {
        report(loader, line, "unknown section, so its keys are ignored; the nearest is [%s]",
               nearest);
        return;
    }

    const guint first = seen_before(loader, nearest, line);

    if (first != 0)
        report(loader, line, "the section already began on line %u; join the two", first);
}

static void apply_setting(Loader *loader, const AcdIniLine *line)
{
    const AcdConfigKey *key = nearest_key(loader->section, line->name);
    g_autoptr(GError) error = NULL;

    if (strcmp(key->name, line->name) != 0) {
        report(loader, line, "unknown key; the nearest is %s in [%s]", key->name, key->section);
        return;
    }
    if (g_strcmp0(key->section, loader->section) != 0) {
        report(loader, line, "the key is outside its section; move it under [%s]", key->section);
        return;
    }

    const guint first = seen_before(loader, key, line);

    if (first != 0)
        report(loader, line, "already set on line %u, so this line is ignored; remove one", first);
    else if (!key->parse(key, line->value, field_of(loader->config, key), &error))
        report(loader, line, "%s%s", error->message,
               strstr(line->value, " ;") != NULL ? ". A comment after a value starts with #" : "");
}

static void on_line(const AcdIniLine *line, gpointer data)
{
    Loader *loader = data;

    if (line->kind == ACD_INI_FAULT)
        report(loader, line, "%s", line->value);
    else if (line->kind == ACD_INI_SECTION)
        enter_section(loader, line);
    else if (!loader->in_unknown_section)
        apply_setting(loader, line);
}

static void on_conflict(const char *section, const char *name, const char *fault, gpointer data)
{
    Loader *loader = data;
    gconstpointer first = g_hash_table_lookup(loader->first_lines, nearest_key(section, name));
    const AcdIniLine line = {
        .kind = ACD_INI_SETTING, .number = GPOINTER_TO_UINT(first), .name = name};

    report(loader, &line, "%s", fault);
}

AcdConfig *acd_config_load(const char *path, GError **error)
{
    const char *file = path != NULL ? path : ACD_CONFIG_FILE;
    g_autofree char *shown_path = acd_text_printable(file, MAX_SHOWN_PATH);
    g_autoptr(AcdConfig) config = acd_config_new();
    g_autoptr(GHashTable) first_lines = g_hash_table_new(NULL, NULL);
    g_autoptr(GError) failure = NULL;
    Loader loader = {.config = config, .shown_path = shown_path, .first_lines = first_lines};

    if (acd_ini_read(file, on_line, &loader, &failure) ||
        (path == NULL && g_error_matches(failure, G_FILE_ERROR, G_FILE_ERROR_NOENT))) {
        acd_config_settle_conflicts(config, on_conflict, &loader);
        return g_steal_pointer(&config);
    }
    g_propagate_error(error, g_steal_pointer(&failure));
    return NULL;
}
