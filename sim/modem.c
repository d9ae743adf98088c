#include "sim/modem.h"

static const AcdSimFrontType *const front_types[] = {&acd_sim_qmi_front};

static const AcdSimFrontType *find_front_type(const char *name, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(front_types); i++) {
        if (g_str_equal(front_types[i]->name, name))
            return front_types[i];
        g_string_append_printf(known, "%s%s", i > 0 ? " or " : "", front_types[i]->name);
    }
    acd_sim_reject_word(error, name, "a modem type", known->str);
    return NULL;
}

static void on_bytes(const guint8 *bytes, gsize length, gpointer data)
{
    AcdSimFront *front = data;

    front->type->receive(front, bytes, length);
}

static void on_event(const AcdSimEvent *event, gpointer data)
{
    AcdSimFront *front = data;

    front->type->notify(front, event);
}

static void on_vanish_action(gpointer modem)
{
    acd_sim_modem_vanish(modem, FALSE);
}

AcdSimModem *acd_sim_modem_new(const char *type, const char *link, AcdSimObserver observer,
                               gpointer user_data, GError **error)
{
    const AcdSimFrontType *front_type = find_front_type(type, error);

    if (!front_type)
        return NULL;

    AcdSimModem *modem = g_new0(AcdSimModem, 1);
    modem->front = front_type->create();
    modem->network = acd_sim_network_new(on_vanish_action, modem);
    modem->pty = acd_sim_pty_new(link, on_bytes, modem->front);
    *modem->front = (AcdSimFront){.type = front_type, .network = modem->network, .pty = modem->pty};
    acd_sim_network_observe(modem->network, observer, user_data);
    acd_sim_network_observe(modem->network, on_event, modem->front);
    return modem;
}

void acd_sim_modem_free(AcdSimModem *modem)
{
    modem->front->type->free(modem->front);
    acd_sim_pty_free(modem->pty);
    acd_sim_network_free(modem->network);
    g_free(modem);
}

gboolean acd_sim_modem_start(AcdSimModem *modem, GError **error)
{
    modem->started = TRUE;
    return modem->vanished || acd_sim_modem_appear(modem, error);
}

void acd_sim_modem_vanish(AcdSimModem *modem, gboolean keep_calls)
{
    gboolean was_open = acd_sim_pty_is_open(modem->pty);

    modem->vanished = TRUE;
    modem->front->type->reset(modem->front);
    if (!keep_calls)
        acd_sim_network_release_all(modem->network, (AcdSimEnd){ACD_SIM_END_POWER_LOST, 0});
    acd_sim_pty_close(modem->pty);
    if (was_open)
        acd_sim_network_emit(modem->network, (AcdSimEvent){.kind = ACD_SIM_EVENT_VANISH});
}

gboolean acd_sim_modem_appear(AcdSimModem *modem, GError **error)
{
    modem->vanished = FALSE;
    if (!modem->started || acd_sim_pty_is_open(modem->pty))
        return TRUE;
    if (!acd_sim_pty_open(modem->pty, error))
        return FALSE;
    acd_sim_network_emit(modem->network, (AcdSimEvent){.kind = ACD_SIM_EVENT_READY,
                                                       .text = acd_sim_pty_link(modem->pty)});
    return TRUE;
}
