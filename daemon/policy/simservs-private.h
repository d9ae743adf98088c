/* What the parts of the document reader share. */
#pragma once

#include "daemon/policy/rule-model.h"
#include "daemon/policy/simservs.h"

typedef struct AcdElement AcdElement;

struct AcdElement {
    /* Empty for no namespace. */
    const char *space;
    const char *name;
    guint line;
    /* Its own text, trimmed. */
    const char *text;
    AcdElement *children;
    AcdElement *next;
    /* Names and trimmed values in turn, NULL-terminated. */
    const char *attributes[];
};

typedef struct {
    const char *name;
    GError **error;
    /* Own the elements and their strings. */
    GPtrArray *elements;
    GStringChunk *strings;
    AcdRules *rules;
    guint warnings;
    guint first_unshown_line;
    /* The service at hand was reported as being in no namespace, which covers its content. */
    gboolean told_of_no_namespace;
} AcdReader;

/* simservs-report.c. Those that return a gboolean return FALSE after setting the error. */
gboolean acd_reader_fail(AcdReader *reader, guint line, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* As acd_reader_fail(), for a DTD or a limit. */
void acd_reader_refuse(AcdReader *reader, guint line, const char *cause);
void acd_reader_warn(AcdReader *reader, guint line, const char *format, ...) G_GNUC_PRINTF(3, 4);
void acd_reader_count_unshown_warnings(AcdReader *reader);
gboolean acd_reader_misplaced(AcdReader *reader, const AcdElement *element,
                              const AcdElement *parent, const char *expected);
/* A simservs element may also be in no namespace, with a warning. */
gboolean acd_reader_check_space(AcdReader *reader, const AcdElement *element, const char *space);
/* As acd_reader_check_space(), for an element that holds no text of its own. */
gboolean acd_reader_check_container(AcdReader *reader, const AcdElement *element,
                                    const char *space);
/* As acd_reader_check_space(), for an element that holds only text. */
gboolean acd_reader_check_value(AcdReader *reader, const AcdElement *element, const char *space);
/* Whether name is a few slips of the keyboard from known, or less. */
gboolean acd_name_resembles(const char *name, const char *known);

/* simservs-text.c. The text in UTF-8, with no byte-order mark and its declaration unchanged. */
GBytes *acd_simservs_decode(const char *name, GBytes *document, GError **error);

/* simservs-xml.c. Returns the root. */
const AcdElement *acd_reader_read_xml(AcdReader *reader, GBytes *utf8);
gboolean acd_element_is(const AcdElement *element, const char *name);
/* No namespace passes for that of simservs. */
gboolean acd_element_is_in(const AcdElement *element, const char *space);
const char *acd_element_attribute(const AcdElement *element, const char *name);
/* The first attribute that is neither of those; else NULL. */
const char *acd_element_stray_attribute(const AcdElement *element, const char *known,
                                        const char *also_known);

/* simservs-rules.c */
gboolean acd_reader_read_rules(AcdReader *reader, const AcdElement *element,
                               AcdRuleService service);
gboolean acd_reader_read_boolean(AcdReader *reader, guint line, const char *what, const char *text,
                                 gboolean *value);

/* simservs-conditions.c */
gboolean acd_reader_read_conditions(AcdReader *reader, const AcdElement *conditions, AcdRule *rule);
