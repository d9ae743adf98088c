/* The lines of an INI file, as people and their editors save it. */
#pragma once

#include <glib.h>

#define ACD_INI_MAX_BYTES 65536
#define ACD_INI_MAX_LINE_BYTES 1024

typedef enum {
    ACD_INI_SECTION,
    ACD_INI_SETTING,
    ACD_INI_FAULT,
} AcdIniKind;

typedef struct {
    AcdIniKind kind;
    /* From 1; 0 for a fault of the whole file. */
    guint number;
    /* The section or key, in lower case. For a fault, the line itself or NULL. */
    const char *name;
    /* Without quotes or comment. For a fault, what is wrong and what to do. */
    const char *value;
} AcdIniLine;

typedef void (*AcdIniFunc)(const AcdIniLine *line, gpointer data);

/* Calls func for each line that is not blank or a comment. Fails only if reading does. */
gboolean acd_ini_read(const char *path, AcdIniFunc func, gpointer data, GError **error);

/* Takes spaces of any kind, then one pair of quotes, off both ends, in place. */
char *acd_ini_trim(char *text);
