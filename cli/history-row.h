/* A row from GetHistory, as `history` and `monitor` show it. */
#pragma once

#include "cli/record.h"

extern const AcdField acd_history_fields[];

/* The row as one line, and the heading for such lines. */
void acd_history_print_row(GVariant *row);
void acd_history_print_heading(void);
