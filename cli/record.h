/* Reading the service's a{sv} dictionaries. */
#pragma once

#include "cli/phrase.h"
#include "cli/term.h"

typedef enum {
    ACD_FIELD_TEXT,     /* null if empty */
    ACD_FIELD_FLAG,     /* false if missing */
    ACD_FIELD_COUNT,    /* 0 if missing */
    ACD_FIELD_OPTIONAL, /* a number; null if missing */
    ACD_FIELD_CODE,     /* a number; null if missing or 0 */
    ACD_FIELD_TIME,     /* ISO 8601 UTC; null if missing */
} AcdFieldType;

/* One member of a JSON object or column of CSV. A list of them ends with a NULL name. */
typedef struct {
    const char *name;
    AcdFieldType type;
    const char *key; /* In the dictionary, if that is not the name. */
} AcdField;

/* Of a number as Explain gives it. */
extern const AcdField acd_standing_fields[];

/* A field's value in one record. */
typedef struct {
    gboolean is_null;
    /* Of TEXT and TIME; otherwise NULL. */
    char *text;
    gint64 number;
} AcdCell;

AcdCell acd_field_read(const AcdField *field, GVariant *record);
void acd_cell_clear(AcdCell *cell);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(AcdCell, acd_cell_clear)

/* A missing key gives "", 0 or FALSE. The text belongs to the record. */
const char *acd_record_text(GVariant *record, const char *key);
gint64 acd_record_number(GVariant *record, const char *key);
gboolean acd_record_flag(GVariant *record, const char *key);

/* A new list, empty if the key is missing. The texts belong to the record. */
const char **acd_record_texts(GVariant *record, const char *key);

/* For long lists: to lend a text GLib flattens the record, which slows every look-up in it. */
char *acd_record_dup_text(GVariant *record, const char *key);

/* A new record with the changes laid over the old one, which may be NULL. */
GVariant *acd_record_merge(GVariant *record, GVariant *changes);

/* acd_phrase_cause() for a record with cause, cause_name and detail. */
char *acd_record_cause(GVariant *record);
