/* RFC 4180 rows whose text a spreadsheet takes neither for a number nor for a formula. */
#pragma once

#include "cli/record.h"

void acd_csv_print_heading(const AcdField *fields);
void acd_csv_print_row(GVariant *record, const AcdField *fields);
