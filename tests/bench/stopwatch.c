/*
 * Times D-Bus calls. Each line of input is
 *
 *     TIMES REST-MS NAME PATH INTERFACE METHOD SIGNATURE TEXT
 *
 * and gets a line for each call: when it was sent, when it was answered, and with what.
 */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "tests/bus-client.h"

enum {
    TIMES,
    REST_MS,
    NAME,
    PATH,
    INTERFACE,
    METHOD,
    SIGNATURE,
    TEXT,
    WORDS
};

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_BOOTTIME, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* text is "KEY:TYPE:VALUE,…", with the types s, b, x and t. */
static void append_options(sd_bus_message *request, const char *text)
{
    g_auto(GStrv) options = g_strsplit(text, ",", -1);

    must(sd_bus_message_open_container(request, 'a', "{sv}"));
    for (char **option = options; *option != NULL; option++) {
        g_auto(GStrv) part = g_strsplit(*option, ":", 3);

        if (g_strv_length(part) != 3)
            die(*option, "an option is KEY:TYPE:VALUE");

        const gint64 number = g_ascii_strtoll(part[2], NULL, 10);

        if (g_str_equal(part[1], "s"))
            must(sd_bus_message_append(request, "{sv}", part[0], "s", part[2]));
        else if (g_str_equal(part[1], "b"))
            must(
                sd_bus_message_append(request, "{sv}", part[0], "b", g_str_equal(part[2], "True")));
        else
            must(sd_bus_message_append(request, "{sv}", part[0], part[1], number));
    }
    must(sd_bus_message_close_container(request));
}

static void time_call(sd_bus *bus, char **words, GString *report)
{
    sd_bus_message *request = NULL;
    sd_bus_message *reply = NULL;
    sd_bus_error error = SD_BUS_ERROR_NULL;
    const char *answer = "ok";

    must(sd_bus_message_new_method_call(bus, &request, words[NAME], words[PATH], words[INTERFACE],
                                        words[METHOD]));
    if (g_str_has_prefix(words[SIGNATURE], "s"))
        must(sd_bus_message_append(request, "s", words[TEXT]));
    if (g_str_has_suffix(words[SIGNATURE], "a{sv}"))
        append_options(request, strchr(words[TEXT], ':') != NULL && *words[SIGNATURE] == 'a'
                                    ? words[TEXT]
                                    : "");
    if (g_str_equal(words[SIGNATURE], "bu"))
        must(sd_bus_message_append(request, "bu", FALSE,
                                   (guint32)g_ascii_strtoull(words[TEXT], NULL, 10)));

    const double sent = now();
    const int result = sd_bus_call(bus, request, 0, &error, &reply);
    const double answered = now();

    if (result < 0)
        answer = error.name;
    else if (sd_bus_message_has_signature(reply, "o"))
        must(sd_bus_message_read(reply, "o", &answer));
    g_string_append_printf(report, "%.7f %.7f %s\n", sent, answered, answer);
    sd_bus_error_free(&error);
    sd_bus_message_unref(reply);
    sd_bus_message_unref(request);
}

int main(void)
{
    sd_bus *bus = connect_to_bed();
    char line[1024];

    while (fgets(line, sizeof line, stdin) != NULL) {
        g_auto(GStrv) words = g_strsplit(g_strchomp(line), " ", WORDS);
        g_autoptr(GString) report = g_string_new(NULL);

        if (g_strv_length(words) != WORDS)
            die(line, "a word is missing");

        const gulong rest_us = (gulong)g_ascii_strtoull(words[REST_MS], NULL, 10) * 1000;

        for (guint64 left = g_ascii_strtoull(words[TIMES], NULL, 10); left > 0; left--) {
            /* Signals that came meanwhile would be read on the clock. */
            while (must(sd_bus_process(bus, NULL)) > 0)
                continue;
            if (rest_us > 0)
                g_usleep(rest_us);
            time_call(bus, words, report);
        }
        /* So that whoever reads the report does not take a core from what the call set off. */
        g_usleep(MIN(rest_us, 2000));
        g_print("%s", report->str);
    }
    sd_bus_flush_close_unref(bus);
    return 0;
}
