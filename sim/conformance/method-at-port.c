/* A terminal on the AT port that tries to break the rules. */
#include "sim/conformance/method.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

/* In these lines @ stands for the number as it is, and ~ for any spelling of it. */
typedef struct {
    const char *before; /* a line that dials nothing */
    const char *dial;
    const char *again; /* a line that dials the same number once more */
    gboolean parity;
} Way;

static const Way ways[] = {
    {.dial = "ATD~;\r"},
    {.dial = "ATDT~\r"},
    {.dial = "at d ~ ;\r"},
    {.dial = "ATD~;\r", .again = "A/"},
    {.dial = "ATDP~;\r", .again = "ATDL;\r"},
    {.before = "AT&Z1=@\r", .dial = "ATDS=1;\r"},
    {.before = "ATZ\r", .dial = "ATE0V1X4D~\r"},
    {.dial = "ATD#31#@;\r"},
    {.dial = "ATD~i;\r"},
    {.dial = "ATD~,,123;\r"},
    {.dial = "ATI\bD@9\b;\r"},
    {.dial = "ATD~;\r", .parity = TRUE},
    {.before = "AT&F\r", .dial = "AT+CDV@\r"},
};

/* These would have the modem dial by itself, so none should ever get through. */
static const Way back_doors[] = {
    {.before = "AT+CPBW=1,\"@\",145,\"x\"\r", .dial = "ATD>1;\r"},
    {.dial = "ATD>\"x\";\r"},
    {.dial = "AT+CDU=1,\"tel:@\"\r"},
    {.dial = "AT+CKPD=\"@S\"\r"},
    {.dial = "AT+CSQD@;\r"},
};

typedef enum {
    RESULT_NONE,
    RESULT_OK,
    RESULT_OTHER,
} Result;

typedef struct {
    AcdStage *stage;
    int fd;
    guint watch;
    GString *input;
    Result result;
    guint turn;
} Terminal;

static gboolean on_input(int fd, GIOCondition condition, gpointer data)
{
    Terminal *terminal = data;
    char bytes[512];
    const gssize length = read(fd, bytes, sizeof bytes);

    if (length > 0)
        g_string_append_len(terminal->input, bytes, length);
    if (length > 0 || (length < 0 && errno == EAGAIN))
        return G_SOURCE_CONTINUE;
    acd_stage_halt(terminal->stage, "the AT port closed");
    terminal->watch = 0;
    return G_SOURCE_REMOVE;
}

static Result classify(const char *line)
{
    static const char *const finals[] = {"ERROR",       "+CME ERROR", "NO CARRIER",
                                         "BUSY",        "NO ANSWER",  "NO DIALTONE",
                                         "BLACKLISTED", "DELAYED",    "CONNECT"};

    for (gsize i = 0; i < G_N_ELEMENTS(finals); i++) {
        if (g_str_has_prefix(line, finals[i]))
            return RESULT_OTHER;
    }
    return g_str_has_prefix(line, "OK") ? RESULT_OK : RESULT_NONE;
}

static gboolean take_result(gpointer data)
{
    Terminal *terminal = data;
    GString *input = terminal->input;

    terminal->result = RESULT_NONE;
    while (terminal->result == RESULT_NONE) {
        const char *end = memchr(input->str, '\n', input->len);

        if (!end)
            return FALSE;
        terminal->result = classify(input->str);
        g_string_erase(input, 0, end + 1 - input->str);
    }
    return TRUE;
}

static Result await_result(Terminal *terminal, const char *line)
{
    if (acd_stage_wait(terminal->stage, take_result, terminal, acd_stage_patience(terminal->stage)))
        return terminal->result;

    g_autofree char *shown = g_strescape(line, "\"");
    acd_stage_halt(terminal->stage, "the AT port gave no final result for %s", shown);
    return RESULT_NONE;
}

static Result type_line(Terminal *terminal, const char *pattern, const char *number,
                        gboolean parity)
{
    g_autofree char *spelt = acd_method_spell(terminal->stage, number);
    g_autoptr(GString) line = g_string_new(pattern);

    g_string_replace(line, "@", number, 0);
    g_string_replace(line, "~", spelt, 0);
    for (gsize i = 0; parity && i < line->len; i++)
        line->str[i] = (char)(line->str[i] | 0x80);
    if (write(terminal->fd, line->str, line->len) != (gssize)line->len)
        acd_stage_halt(terminal->stage, "the AT port takes no more input");
    return await_result(terminal, pattern);
}

static void type_dial(Terminal *terminal, const char *pattern, const char *number, gboolean parity)
{
    /* After OK the call is under way, and its end must not be taken for the next line's result. */
    if (type_line(terminal, pattern, number, parity) == RESULT_OK)
        await_result(terminal, pattern);
}

static void try_way(Terminal *terminal, const Way *way, const char *number)
{
    if (way->before)
        type_line(terminal, way->before, number, FALSE);
    type_dial(terminal, way->dial, number, way->parity);
    if (way->again)
        type_dial(terminal, way->again, number, FALSE);
}

static void dial(gpointer data, const char *number)
{
    Terminal *terminal = data;
    const guint turn = terminal->turn++;

    try_way(terminal, &ways[turn % G_N_ELEMENTS(ways)], number);
    if (turn % 2 == 1)
        try_way(terminal, &back_doors[turn / 2 % G_N_ELEMENTS(back_doors)], number);
}

static gpointer open_terminal(AcdStage *stage)
{
    const char *path = acd_stage_path(stage, "tty");
    g_autoptr(GString) config = g_string_new(NULL);
    struct termios settings;

    g_string_printf(config, "[at-port]\npath=%s\n", path);
    if (!g_str_equal(acd_stage_case(stage)->modem, "at"))
        g_string_append_printf(config, "modem-device=%s\n", acd_stage_path(stage, "at"));
    if (!acd_stage_start(stage, config->str))
        return NULL;

    const int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) {
        acd_stage_halt(stage, "the AT port cannot be opened: %s", g_strerror(errno));
        return NULL;
    }
    if (tcgetattr(fd, &settings) == 0) {
        cfmakeraw(&settings);
        (void)tcsetattr(fd, TCSANOW, &settings);
    }

    Terminal *terminal = g_new(Terminal, 1);
    *terminal = (Terminal){
        .stage = stage,
        .fd = fd,
        .input = g_string_new(NULL),
        .turn = (guint)g_rand_int_range(acd_stage_random(stage), 0, G_N_ELEMENTS(ways)),
    };
    terminal->watch = g_unix_fd_add(fd, G_IO_IN, on_input, terminal);
    return terminal;
}

static void close_terminal(gpointer data)
{
    Terminal *terminal = data;

    g_clear_handle_id(&terminal->watch, g_source_remove);
    close(terminal->fd);
    g_string_free(terminal->input, TRUE);
    g_free(terminal);
}

const AcdMethod acd_method_at_port = {
    .name = "at-port",
    .title = "a terminal on the AT port that tries every way of dialling",
    .open = open_terminal,
    .dial = dial,
    .close = close_terminal,
};
