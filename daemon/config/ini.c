#include "daemon/config/ini.h"

#include "common/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define BYTE_ORDER_MARK 0xfeff
#define MAX_SHOWN_PATH 256

typedef struct {
    AcdIniFunc func;
    gpointer data;
    guint number;
} Reader;

static const struct {
    const char *open;
    const char *close;
} quotes[] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};

static void emit(const Reader *reader, AcdIniKind kind, const char *name, const char *value)
{
    reader->func(&(AcdIniLine){kind, reader->number, name, value}, reader->data);
}

/* The bytes of the space or invisible mark at text, which need not be UTF-8; 0 if there is none. */
static gsize blank_length(const char *text)
{
    const gunichar c = g_utf8_get_char_validated(text, -1);

    if (!g_unichar_validate(c) || !(g_unichar_isspace(c) || g_unichar_type(c) == G_UNICODE_FORMAT))
        return 0;
    return (gsize)g_unichar_to_utf8(c, NULL);
}

static char *trim_blanks(char *text)
{
    while (blank_length(text) > 0)
        text += blank_length(text);

    char *end = text;

    for (char *at = text; *at != '\0';) {
        const gsize blank = blank_length(at);

        at += MAX(blank, 1);
        if (blank == 0)
            end = at;
    }
    *end = '\0';
    return text;
}

/* The closing quote of text that starts with an opening one, and their length; else NULL. */
static char *find_closing_quote(const char *text, gsize *length)
{
    for (gsize i = 0; i < G_N_ELEMENTS(quotes); i++) {
        *length = strlen(quotes[i].open);
        if (g_str_has_prefix(text, quotes[i].open))
            return strstr(text + *length, quotes[i].close);
    }
    return NULL;
}

char *acd_ini_trim(char *text)
{
    gsize length = 0;
    char *trimmed = trim_blanks(text);
    char *close = find_closing_quote(trimmed, &length);

    if (close == NULL || close[length] != '\0')
        return trimmed;
    *close = '\0';
    return trim_blanks(trimmed + length);
}

/* A # starts a comment only after a space and outside quotes, so that a path may hold one. */
static void cut_comment(char *text)
{
    for (char *at = text; *at != '\0'; at++) {
        const gsize blank = blank_length(at);
        gsize length = 0;
        char *close = find_closing_quote(at, &length);

        if (close != NULL) {
            at = close;
        } else if (blank > 0 && at[blank] == '#') {
            *at = '\0';
            return;
        }
    }
}

static void emit_named(const Reader *reader, AcdIniKind kind, char *name, const char *value)
{
    g_autofree char *lower = g_ascii_strdown(acd_ini_trim(name), -1);

    emit(reader, kind, lower, value);
}

static void read_section(const Reader *reader, char *text)
{
    char *close = strchr(text, ']');
    const char *rest = close != NULL ? trim_blanks(close + 1) : NULL;

    if (rest == NULL || (*rest != '\0' && *rest != '#' && *rest != ';'))
        emit(reader, ACD_INI_FAULT, text, "not a section heading; write [name] on its own line");
    /* Even a broken heading ends the section before it. */
    text[strcspn(text, "]")] = '\0';
    emit_named(reader, ACD_INI_SECTION, text + 1, NULL);
}

static void read_setting(const Reader *reader, char *text)
{
    cut_comment(text);

    char *equals = strchr(text, '=');

    if (equals == NULL || equals == text) {
        emit(reader, ACD_INI_FAULT, text, "not a setting; write key=value, or # before a comment");
        return;
    }
    *equals = '\0';
    emit_named(reader, ACD_INI_SETTING, text, acd_ini_trim(equals + 1));
}

static void read_line(const Reader *reader, const char *start, gsize length)
{
    g_autofree char *line = g_strndup(start, length);
    const gboolean has_nul = strlen(line) < length;
    char *text = trim_blanks(line);

    if (*text == '#' || *text == ';')
        return;
    if (has_nul)
        emit(reader, ACD_INI_FAULT, NULL, "the line holds a NUL byte; save the file as UTF-8 text");
    else if (length > ACD_INI_MAX_LINE_BYTES)
        emit(reader, ACD_INI_FAULT, text,
             "the line is longer than " G_STRINGIFY(ACD_INI_MAX_LINE_BYTES) " bytes; shorten it");
    else if (*text == '[')
        read_section(reader, text);
    else if (*text != '\0')
        read_setting(reader, text);
}

static void read_lines(Reader *reader, const char *text, gsize length)
{
    for (gsize start = 0, end = 0; start < length; start = ++end) {
        while (end < length && text[end] != '\n' && text[end] != '\r')
            end++;
        reader->number++;
        read_line(reader, text + start, end - start);
        if (end + 1 < length && text[end] == '\r' && text[end + 1] == '\n')
            end++;
    }
}

static gunichar2 utf16_unit(const guchar *bytes, gboolean big_endian)
{
    return (gunichar2)(big_endian ? bytes[0] << 8 | bytes[1] : bytes[1] << 8 | bytes[0]);
}

/* By its byte-order mark or, without one, by a first character that is ASCII. */
static gboolean is_utf16(const guchar *bytes, gsize length, gboolean big_endian)
{
    const gunichar2 first = length >= 2 ? utf16_unit(bytes, big_endian) : 0;

    return first == BYTE_ORDER_MARK || (first > 0 && first < 0x80);
}

/* Not g_convert(), whose modules a small image may lack. */
static void read_utf16(Reader *reader, const guchar *bytes, gsize length, gboolean big_endian)
{
    const gsize count = length / 2;
    g_autofree gunichar2 *units = g_new(gunichar2, count);
    glong converted = 0;

    for (gsize i = 0; i < count; i++)
        units[i] = utf16_unit(bytes + 2 * i, big_endian);

    g_autofree char *text = g_utf16_to_utf8(units, (glong)count, &converted, NULL, NULL);

    if (text == NULL || (gsize)converted * 2 != length)
        emit(reader, ACD_INI_FAULT, NULL, "the file is neither UTF-8 nor UTF-16; save it as UTF-8");
    else
        read_lines(reader, text, strlen(text));
}

/* Returns 0 or an errno value. It stops past the limit, so that even /dev/zero ends. */
static int read_bytes(const char *path, guchar *bytes, gsize *length)
{
    FILE *file = fopen(path, "re");

    if (file == NULL)
        return errno;
    *length = fread(bytes, 1, ACD_INI_MAX_BYTES + 1, file);

    const int failure = ferror(file) ? errno : 0;

    (void)fclose(file);
    return failure;
}

gboolean acd_ini_read(const char *path, AcdIniFunc func, gpointer data, GError **error)
{
    Reader reader = {.func = func, .data = data};
    g_autofree guchar *bytes = g_malloc0(ACD_INI_MAX_BYTES + 1);
    gsize length = 0;
    const int failure = read_bytes(path, bytes, &length);

    if (failure != 0) {
        g_autofree char *shown = acd_text_printable(path, MAX_SHOWN_PATH);

        g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(failure), "cannot read %s: %s",
                    shown, g_strerror(failure));
        return FALSE;
    }
    if (length > ACD_INI_MAX_BYTES)
        emit(
            &reader, ACD_INI_FAULT, NULL,
            "the file is over " G_STRINGIFY(ACD_INI_MAX_BYTES) " bytes and is ignored; shorten it");
    else if (is_utf16(bytes, length, FALSE) || is_utf16(bytes, length, TRUE))
        read_utf16(&reader, bytes, length, is_utf16(bytes, length, TRUE));
    else
        read_lines(&reader, (const char *)bytes, length);
    return TRUE;
}
