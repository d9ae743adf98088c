/*
 * What the modem says of incoming calls. It rings before the gate has judged the call, so its lines
 * are held until the gate shows that call, and those of a barred call never reach the terminal.
 */
#include "daemon/port/port-private.h"

#include "daemon/modem/at/parse.h"

typedef struct {
    gboolean any_shown;
    gboolean any_hidden;
    /* A call that is shown rings, from the caller in question. */
    gboolean rings;
} Survey;

static gboolean is_from(const AcdCall *call, const AcdCallReport *caller)
{
    AcdNumber number;

    if (!acd_number_parse(caller->number, &number, NULL))
        return call->number.id[0] == '\0' && (call->withheld || !caller->withheld);
    return acd_identity_same(call->number.id, number.id, 0);
}

/* With caller NULL, any will do. */
static Survey survey(const AcdPort *port, const AcdCallReport *caller)
{
    const GPtrArray *calls = acd_gate_calls(port->gate);
    Survey found = {0};

    for (guint i = 0; i < calls->len; i++) {
        const AcdCall *call = calls->pdata[i];

        if (call->screening != ACD_SCREENING_PASSED) {
            found.any_hidden = TRUE;
        } else if (!call->own_line && call->state != ACD_CALL_WAITING) {
            found.any_shown = TRUE;
            found.rings |=
                call->state == ACD_CALL_INCOMING && (caller == NULL || is_from(call, caller));
        }
    }
    return found;
}

static void hold(char **held, const char *line)
{
    g_free(*held);
    *held = g_strdup(line);
}

static void hear_ring(AcdPort *port, const char *line)
{
    const gboolean extended = line[0] == '+' && port->profile.values[ACD_SETTING_CRC];

    if (!survey(port, NULL).rings) {
        hold(&port->held_ring, line);
        return;
    }
    acd_port_put_result(port, ACD_AT_RING, extended ? line : NULL);
    acd_port_count_ring(port);
}

void acd_port_hear_of_calls(AcdPort *port, const char *line)
{
    AcdCallReport caller = {0};

    if (g_str_equal(line, "RING") || g_str_has_prefix(line, "+CRING:")) {
        hear_ring(port, line);
        return;
    }

    const gboolean names_caller =
        acd_at_parse_clip(line, &caller) || acd_at_parse_ccwa(line, &caller);
    const Survey found = survey(port, &caller);

    if (names_caller && !found.rings)
        hold(&port->held_caller, line);
    else if ((names_caller || (found.any_shown && !found.any_hidden)) &&
             acd_profile_wants(&port->profile, line))
        acd_port_put_text(port, line, FALSE);
}

void acd_port_release_rings(AcdPort *port)
{
    g_autofree char *ring = g_steal_pointer(&port->held_ring);
    g_autofree char *caller = g_steal_pointer(&port->held_caller);

    if (port->state == ACD_PORT_DATA)
        return;
    if (ring != NULL)
        acd_port_hear_of_calls(port, ring);
    if (caller != NULL)
        acd_port_hear_of_calls(port, caller);
}

void acd_port_forget_rings(AcdPort *port)
{
    g_clear_pointer(&port->held_ring, g_free);
    g_clear_pointer(&port->held_caller, g_free);
}

gboolean acd_port_lists_hidden_call(const AcdPort *port, const char *line)
{
    AcdAtListedCall row;

    return acd_at_parse_clcc(line, &row) && row.report.incoming &&
           row.report.phase == ACD_PHASE_RINGING &&
           !survey(port, row.report.number[0] != '\0' ? &row.report : NULL).rings;
}
