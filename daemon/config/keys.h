/* Every key of the configuration file. */
#pragma once

#include "daemon/config/config.h"

typedef struct AcdConfigKey AcdConfigKey;

/* Stores text in field. On failure it leaves field alone and says what to write. */
typedef gboolean (*AcdConfigParser)(const AcdConfigKey *key, const char *text, gpointer field,
                                    GError **error);

typedef enum {
    ACD_LOOSER_NEVER,
    ACD_LOOSER_BELOW_MIN,
    ACD_LOOSER_ABOVE_MAX,
} AcdLooser;

struct AcdConfigKey {
    const char *section;
    const char *name;
    /* Of its field in AcdConfig. */
    gsize offset;
    AcdConfigParser parse;
    /* The default, as the file would write it; NULL leaves the field as it is. */
    const char *preset;
    /* For numbers: the range, and which end of it the standard sets. */
    guint min;
    guint max;
    AcdLooser looser;
    /* For words: NULL-terminated, in the order of the field's enum. */
    const char *const *words;
    /* For a field that owns a pointer. */
    GDestroyNotify free;
    /* The program, if any, that must restart for a change. Not for lists. */
    AcdProgram fixed_in;
};

/* Ends with a row whose name is NULL. */
extern const AcdConfigKey acd_config_keys[];
