/* One entry of the log, kept until it can be written. Writing it may block. */
#pragma once

#include <glib.h>

typedef struct AcdLogLine AcdLogLine;

/* Copies the fields that are text, and adds SYSLOG_IDENTIFIER and PRIORITY. Borrows program. */
AcdLogLine *acd_log_line_new(const char *program, GLogLevelFlags level, const GLogField *fields,
                             gsize count);
void acd_log_line_free(AcdLogLine *line);

gboolean acd_log_line_send_to_journal(const AcdLogLine *line);

/* The time, the program and the message, on stderr. */
void acd_log_line_print(const AcdLogLine *line);
