/* The comma-separated values of a line such as +CLCC: 1,0,"a,b". Pure. */
#pragma once

#include <glib.h>

#define ACD_AT_MAX_FIELDS 12

typedef struct {
    /* Without its quotes or the spaces around it; cut if it is longer. */
    char text[96];
    gboolean quoted;
} AcdAtField;

/* Fields that the line lacks are empty, and extra ones are left out. */
typedef struct {
    AcdAtField at[ACD_AT_MAX_FIELDS];
    guint count;
} AcdAtFields;

/* FALSE unless line starts with prefix, such as "+CLCC:". */
gboolean acd_at_fields_split(const char *line, const char *prefix, AcdAtFields *fields);

/* -1 unless the field is a whole number without sign or quotes. */
int acd_at_field_number(const AcdAtField *field);
