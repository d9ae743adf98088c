#include "cli/csv.h"

#include <string.h>

#include "common/text.h"

static void append_text(GString *line, const char *text)
{
    g_autofree char *printable = acd_text_printable(text, G_MAXSIZE);
    g_autoptr(GString) cell = g_string_new(printable);

    /* Quotes alone do not stop a spreadsheet from evaluating +44… or dropping a leading 0. */
    if (!g_ascii_isalpha(cell->str[0]))
        g_string_prepend_c(cell, '\'');
    if (strpbrk(cell->str, ",;\"") == NULL) {
        g_string_append(line, cell->str);
        return;
    }
    g_string_replace(cell, "\"", "\"\"", 0);
    g_string_append_printf(line, "\"%s\"", cell->str);
}

static void append_cell(GString *line, const AcdField *field, GVariant *record)
{
    g_auto(AcdCell) cell = acd_field_read(field, record);

    if (cell.is_null)
        return;
    if (field->type == ACD_FIELD_TEXT)
        append_text(line, cell.text);
    else if (field->type == ACD_FIELD_TIME)
        g_string_append(line, cell.text);
    else if (field->type == ACD_FIELD_FLAG)
        g_string_append(line, cell.number != 0 ? "true" : "false");
    else
        g_string_append_printf(line, "%" G_GINT64_FORMAT, cell.number);
}

static const char *separator_after(const AcdField *field)
{
    return field[1].name != NULL ? "," : "\r\n";
}

void acd_csv_print_heading(const AcdField *fields)
{
    for (const AcdField *field = fields; field->name != NULL; field++) {
        acd_term_write(field->name);
        acd_term_write(separator_after(field));
    }
}

void acd_csv_print_row(GVariant *record, const AcdField *fields)
{
    g_autoptr(GString) line = g_string_new(NULL);

    for (const AcdField *field = fields; field->name != NULL; field++) {
        append_cell(line, field, record);
        g_string_append(line, separator_after(field));
    }
    acd_term_write(line->str);
}
