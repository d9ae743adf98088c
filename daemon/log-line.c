#include "daemon/log-line.h"

#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "common/text.h"

#define MAX_MESSAGE_CHARS 4000

struct AcdLogLine {
    const char *program;
    GLogLevelFlags level;
    time_t time;
    const char *message;
    /* Of GLogField, whose text is in strings. */
    GArray *fields;
    GStringChunk *strings;
};

/* As in syslog(3). GLib's own choice makes a critical a mere warning. */
static const char *priority_of(GLogLevelFlags level)
{
    if ((level & (G_LOG_LEVEL_ERROR | G_LOG_LEVEL_CRITICAL)) != 0)
        return "3";
    if ((level & G_LOG_LEVEL_WARNING) != 0)
        return "4";
    if ((level & G_LOG_LEVEL_MESSAGE) != 0)
        return "5";
    return (level & G_LOG_LEVEL_INFO) != 0 ? "6" : "7";
}

static void add(AcdLogLine *line, const char *name, const char *value)
{
    const GLogField field = {g_string_chunk_insert(line->strings, name),
                             g_string_chunk_insert(line->strings, value), -1};

    g_array_append_val(line->fields, field);
    if (g_str_equal(name, "MESSAGE"))
        line->message = field.value;
}

AcdLogLine *acd_log_line_new(const char *program, GLogLevelFlags level, const GLogField *fields,
                             gsize count)
{
    AcdLogLine *line = g_new(AcdLogLine, 1);

    *line = (AcdLogLine){.program = program,
                         .level = level & G_LOG_LEVEL_MASK,
                         .time = time(NULL),
                         .message = "",
                         .fields = g_array_new(FALSE, FALSE, sizeof(GLogField)),
                         .strings = g_string_chunk_new(512)};
    add(line, "SYSLOG_IDENTIFIER", program);
    add(line, "PRIORITY", priority_of(level));
    for (gsize i = 0; i < count; i++) {
        if (fields[i].length < 0 && !g_str_equal(fields[i].key, "PRIORITY"))
            add(line, fields[i].key, fields[i].value);
    }
    return line;
}

void acd_log_line_free(AcdLogLine *line)
{
    g_array_unref(line->fields);
    g_string_chunk_free(line->strings);
    g_free(line);
}

gboolean acd_log_line_send_to_journal(const AcdLogLine *line)
{
    return g_log_writer_journald(line->level, &g_array_index(line->fields, GLogField, 0),
                                 line->fields->len, NULL) == G_LOG_WRITER_HANDLED;
}

static char *format(const AcdLogLine *line)
{
    /* A fault in the program keeps the form that GLib's users search for. */
    if ((line->level & (G_LOG_LEVEL_ERROR | G_LOG_LEVEL_CRITICAL)) != 0) {
        g_autofree char *fault = g_log_writer_format_fields(
            line->level, &g_array_index(line->fields, GLogField, 0), line->fields->len, FALSE);

        return g_strconcat(fault, "\n", NULL);
    }

    g_autofree char *message = acd_text_printable(line->message, MAX_MESSAGE_CHARS);
    char stamp[32] = "";
    struct tm utc;

    if (gmtime_r(&line->time, &utc) != NULL)
        (void)strftime(stamp, sizeof stamp, "%FT%TZ", &utc);
    return g_strdup_printf("%s %s: %s%s\n", stamp, line->program,
                           line->level == G_LOG_LEVEL_WARNING ? "warning: " : "", message);
}

/* Not through stdio, whose lock a stuck write would hold when the program exits. */
void acd_log_line_print(const AcdLogLine *line)
{
    g_autofree char *text = format(line);

    for (const char *rest = text; *rest != '\0';) {
        const ssize_t written = write(STDERR_FILENO, rest, strlen(rest));

        if (written > 0)
            rest += written;
        else if (written == 0 || errno != EINTR)
            return;
    }
}
