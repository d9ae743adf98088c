/* What a dialer writes to the AT port. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "daemon/modem/at/parse.h"
#include "daemon/port/dial.h"
#include "daemon/port/editor.h"
#include "daemon/port/parse.h"

static void check_dial(const char *dial_string)
{
    const AcdTarget target = acd_target_parse(dial_string);

    if (target.kind == ACD_TARGET_REFUSED)
        assert_printable(target.fault);
    assert_only(target.number.digits, G_CSET_DIGITS "*#+");
    assert_only(target.code, G_CSET_DIGITS "*#+");
    g_assert_cmpuint(target.slot, <, ACD_PORT_STORED_NUMBERS);
    /* A code goes to the modem uncounted, so it must not be a number too. */
    if (target.kind == ACD_TARGET_CODE)
        g_assert_false(acd_number_parse(target.code, &(AcdNumber){0}, NULL));
}

/* The line for the modem is this one command, and no dial, to both of the service's readers. */
static void check_relayed(const AcdCommand *command)
{
    g_autofree char *line = acd_command_line(command);
    g_autofree char *basic = acd_at_basic_commands(line);
    const char *fault = NULL;
    g_autoptr(GPtrArray) again = acd_commands_parse(line + strlen("AT"), &fault);

    g_assert_cmpstr(fault, ==, NULL);
    g_assert_cmpuint(again->len, ==, 1);

    const AcdCommand *reread = again->pdata[0];

    g_assert_cmpstr(reread->name, ==, command->name);
    g_assert_cmpstr(reread->value, ==, command->value);
    g_assert_cmpint(reread->form, ==, command->form);
    g_assert_true(strchr(basic, 'D') == NULL || acd_command_is(command, "&D"));
    for (const char *at = line; *at != '\0'; at++)
        g_assert_false(g_ascii_iscntrl(*at & 0x7f));
}

static void check_line(const char *body)
{
    const char *fault = NULL;
    g_autoptr(GPtrArray) commands = acd_commands_parse(body, &fault);

    if (commands == NULL) {
        assert_printable(fault);
        return;
    }
    for (guint i = 0; i < commands->len; i++) {
        const AcdCommand *command = commands->pdata[i];
        guint number = 0;

        if (acd_command_number(command, G_MAXUINT8, &number))
            g_assert_cmpuint(number, <=, G_MAXUINT8);
        if (acd_command_is(command, "D &Z"))
            check_dial(command->value);
        else
            check_relayed(command);
    }
}

void fuzz_at_terminal(const guint8 *bytes, gsize length)
{
    AcdEditor editor = {0};

    for (gsize i = 0; i < length; i++) {
        if (acd_editor_feed(&editor, bytes[i], '\r', '\b') == ACD_EDITOR_LINE)
            check_line(editor.body);
    }
}
