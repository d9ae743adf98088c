/* Between the gate's structs and D-Bus values. */
#pragma once

#include "daemon/bus/tree.h"
#include "daemon/gate/gate.h"

void acd_dict_add(GVariantBuilder *dict, const char *key, GVariant *value);
/* NULL is sent as "". */
void acd_dict_add_text(GVariantBuilder *dict, const char *key, const char *text);

typedef enum {
    ACD_ROW_WITHOUT_ID,
    ACD_ROW_WITH_ID,
    ACD_ROW_FOR_AUDIT,
} AcdRowForm;

/* Each is a floating a{sv}, as the interface XML describes it. */
GVariant *acd_marshal_row(const AcdRow *row, AcdRowForm form);
GVariant *acd_marshal_entry(const AcdEntry *entry);
GVariant *acd_marshal_verdict(const AcdGate *gate, const char *number, const AcdVerdict *verdict);

typedef struct {
    const char *key;
    /* One of "b", "u", "t", "x" and "&s". */
    const char *format;
    /* Left alone if the option is not given. */
    gpointer value;
} AcdOption;

/* These two fail the request, and return FALSE, on bad input. */
gboolean acd_read_options(const AcdInvocation *request, gsize argument, const AcdOption *options,
                          gsize count);
gboolean acd_read_number(const AcdInvocation *request, const char *text, AcdNumber *number);

/* Reads those that have the right type, and passes over the rest. */
void acd_read_valid_options(const AcdInvocation *request, gsize argument, const AcdOption *options,
                            gsize count);

/* The method's first argument, which must be a string. */
const char *acd_first_text(const AcdInvocation *request);

/* Whether that argument is an emergency number. */
gboolean acd_is_for_emergency(const AcdInvocation *request, const AcdGate *gate);

G_GNUC_PRINTF(2, 3)
void acd_invocation_fail_args(const AcdInvocation *request, const char *format, ...);

/* Fails the request with error, or if that is NULL returns nothing. */
void acd_invocation_finish(GDBusMethodInvocation *invocation, const GError *error);
