/* The --json form of the output. */
#pragma once

#include <json-glib/json-glib.h>

#include "cli/record.h"

void acd_json_want(void);
gboolean acd_json_wanted(void);

/* NULL and "" become null. */
void acd_json_set_text(JsonObject *object, const char *name, const char *text);

/* An array of strings, from a list that ends with NULL or from the record's of the same name. */
void acd_json_set_texts(JsonObject *object, const char *name, const char *const *texts);
void acd_json_copy_texts(JsonObject *object, GVariant *record, const char *key);

/* A NULL record gives each field its empty value. */
JsonObject *acd_json_from_record(GVariant *record, const AcdField *fields);

/* One object on one line. */
void acd_json_print(JsonObject *object);

/* An array, written an element at a time so that its length costs no memory. */
typedef struct {
    gboolean begun;
} AcdJsonList;

void acd_json_list_add(AcdJsonList *list, JsonObject *element);
void acd_json_list_end(AcdJsonList *list);
