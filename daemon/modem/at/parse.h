/* What a modem's lines mean (V.250, TS 27.007). Pure; each returns FALSE for any other line. */
#pragma once

#include "daemon/modem/at/passage.h"
#include "daemon/modem/legs.h"

gboolean acd_at_parse_result(const char *line, AcdAtResult *result);

/* A few words if this answer to a dial proves that nothing was sent, else NULL. */
const char *acd_at_parse_refusal(const char *line, const char *maker);

/* Whether modems send such a line by themselves. The same name may also answer a command. */
gboolean acd_at_is_unsolicited(const char *line);

/* Whether it hints that a call has come, gone or changed. */
gboolean acd_at_is_about_calls(const char *line);

/* Whether it says that the modem has started, and so has lost its settings. */
gboolean acd_at_is_greeting(const char *line);

/* Whether the next line is a message's text, which may read like anything. */
gboolean acd_at_has_body(const char *line);

/* Whether command holds the name that line starts with, as AT+CREG? does for +CREG: 0,1. */
gboolean acd_at_command_names(const char *command, const char *line);

/* In capitals, without "AT", spaces, dial strings and extended commands: "E0&FS2=43D". */
char *acd_at_basic_commands(const char *command);

/* Whether NO CARRIER or BUSY can be the answer to command. */
gboolean acd_at_command_connects(const char *command);

typedef struct {
    AcdCallReport report;
    /* Data or fax, or a packet session that the modem lists as though it were a call. */
    gboolean data;
} AcdAtListedCall;

gboolean acd_at_parse_clcc(const char *line, AcdAtListedCall *call);

/* Fills in number and withheld. */
gboolean acd_at_parse_clip(const char *line, AcdCallReport *caller);
gboolean acd_at_parse_ccwa(const char *line, AcdCallReport *caller);

gboolean acd_at_parse_cssac(const char *line, AcdSsacValues values[ACD_SSAC_SERVICES]);

/* Whether two spellings, national or international, may be one number. */
gboolean acd_at_numbers_alike(const char *one, const char *other);

typedef enum {
    ACD_AT_NETWORK_UNKNOWN,
    ACD_AT_NETWORK_NONE,
    ACD_AT_NETWORK_DENIED,
    ACD_AT_NETWORK_HOME,
    ACD_AT_NETWORK_ROAMING,
} AcdAtRegistration;

/* prefix is "+CREG:" or "+CEREG:". It reads both the answer and the unsolicited form. */
gboolean acd_at_parse_registration(const char *line, const char *prefix,
                                   AcdAtRegistration *registration);
