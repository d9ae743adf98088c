#include "cli/term.h"

#include <errno.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/terminal.h"
#include "common/text.h"

#define LABEL_WIDTH 11
#define DEFAULT_COLUMNS 80
/* The terminal echoes "^C" after the live line. */
#define ECHO_WIDTH 2

static const char *const dots[] = {
    [ACD_DOT_NONE] = "",
    [ACD_DOT_BLANK] = "  ",
    [ACD_DOT_IDLE] = "○ ",
    [ACD_DOT_GOOD] = "\033[32m●\033[0m ",
    [ACD_DOT_WAIT] = "\033[33m●\033[0m ",
    [ACD_DOT_BAD] = "\033[31m●\033[0m ",
};

static gsize live_width;
static int write_errno;

/* Asked once, since a long history would ask for each line. */
static gboolean is_styled(void)
{
    static int known = -1;

    if (known < 0)
        known = acd_terminal_wants_colour(STDOUT_FILENO);
    return known;
}

/* Not g_print, which turns all but ASCII into "?" in the C locale. */
void acd_term_write(const char *text)
{
    if (fputs(text, stdout) == EOF && write_errno == 0)
        write_errno = errno;
}

int acd_term_flush(void)
{
    if (fflush(stdout) == EOF && write_errno == 0)
        write_errno = errno;
    return write_errno;
}

static gsize live_room(void)
{
    struct winsize size = {0};

    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) < 0 || size.ws_col < 10)
        size.ws_col = DEFAULT_COLUMNS;
    /* Less one for "…", and one because some terminals wrap on the last column. */
    return (gsize)size.ws_col - ECHO_WIDTH - 2;
}

void acd_term_live(const char *text)
{
    if (live_width > 0) {
        g_autofree char *blank = g_strdup_printf("\r%*s\r", (int)live_width + ECHO_WIDTH, "");

        acd_term_write(blank);
        live_width = 0;
    }
    if (text != NULL) {
        g_autofree char *shown = acd_text_printable(text, live_room());

        acd_term_write(shown);
        live_width = (gsize)g_utf8_strlen(shown, -1);
        acd_term_flush();
    }
}

G_GNUC_PRINTF(1, 0) static char *printable(const char *format, va_list args)
{
    g_autofree char *text = g_strdup_vprintf(format, args);

    return g_strchomp(acd_text_printable(text, G_MAXSIZE));
}

void acd_term_line(AcdDot dot, const char *format, ...)
{
    g_autofree char *text = NULL;
    va_list args;

    va_start(args, format);
    text = printable(format, args);
    va_end(args);

    acd_term_live(NULL);
    if (is_styled())
        acd_term_write(dots[dot]);
    acd_term_write(text);
    acd_term_write("\n");
}

void acd_term_field(AcdDot dot, const char *label, const char *format, ...)
{
    g_autofree char *heading = g_strconcat(label, ":", NULL);
    g_autofree char *value = NULL;
    va_list args;

    va_start(args, format);
    value = g_strdup_vprintf(format, args);
    va_end(args);
    acd_term_line(dot, "%-*s%s", LABEL_WIDTH, heading, value);
}

void acd_term_complain(const char *format, ...)
{
    g_autofree char *text = NULL;
    va_list args;

    va_start(args, format);
    text = printable(format, args);
    va_end(args);

    acd_term_live(NULL);
    acd_term_flush();
    (void)fprintf(stderr, "autocallctl: %s\n", text);
}
