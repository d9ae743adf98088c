/* Reading a simservs document. docs/rule-documents.md describes the format. */
#pragma once

#include "daemon/policy/barring.h"

#define ACD_NS_SIMSERVS "http://uri.etsi.org/ngn/params/xml/simservs/xcap"
#define ACD_NS_COMMON_POLICY "urn:ietf:params:xml:ns:common-policy"
#define ACD_NS_OMA_POLICY "urn:oma:xml:xdm:common-policy"

/* An HSS export wraps each service in an element whose name starts so. */
#define ACD_SIMSERVS_WRAPPER_PREFIX "complete-"

#define ACD_SIMSERVS_MAX_MIB 4
#define ACD_SIMSERVS_MAX_BYTES ((gsize)ACD_SIMSERVS_MAX_MIB * 1024 * 1024)
/* Elements inside one another, the root included. */
#define ACD_SIMSERVS_MAX_DEPTH 32
#define ACD_SIMSERVS_MAX_ELEMENTS 200000
/* Bytes in a rule's id. */
#define ACD_SIMSERVS_MAX_RULE_ID 128
/* Further warnings are only counted, in one last warning. */
#define ACD_SIMSERVS_MAX_WARNINGS 50

#define ACD_SIMSERVS_ERROR (acd_simservs_error_quark())
GQuark acd_simservs_error_quark(void);

typedef enum {
    ACD_SIMSERVS_ERROR_INVALID,
    /* A DTD, or past one of the limits above. */
    ACD_SIMSERVS_ERROR_REFUSED,
} AcdSimservsError;

/* The error is "NAME:LINE: cause", on one line and safe for a terminal. Any thread may call it. */
AcdRules *acd_simservs_parse(const char *name, GBytes *document, GError **error);

/* For the editor, which must read a value as the parser does. */

/* Skips the blanks and the quotes around UTF-8 text. length is set to that of what they hold. */
const char *acd_simservs_trim(const char *text, gsize *length);

/* For trimmed text. FALSE if it is neither true nor false. */
gboolean acd_simservs_parse_boolean(const char *text, gboolean *value);
