#include "sim/modem.h"

typedef struct {
    const char *name;
    const AcdSimFrontType *front;
    AcdSimPortKind kind;
} PortType;

static const PortType port_types[] = {
    {"qmi", &acd_sim_qmi_front, ACD_SIM_PORT_PTY},
    {"at", &acd_sim_at_front, ACD_SIM_PORT_PTY},
    {"at-socket", &acd_sim_at_front, ACD_SIM_PORT_SOCKET},
};

static const PortType *find_port_type(const char *name, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(port_types); i++) {
        if (g_str_equal(port_types[i].name, name))
            return &port_types[i];
        g_string_append_printf(known, "%s%s", i > 0 ? " or " : "", port_types[i].name);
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

    switch (event->kind) {
    case ACD_SIM_EVENT_SETUP:
    case ACD_SIM_EVENT_INCOMING:
    case ACD_SIM_EVENT_ALERTING:
    case ACD_SIM_EVENT_ANSWER:
    case ACD_SIM_EVENT_RELEASE:
        front->type->call_changed(front, event->call);
        break;
    case ACD_SIM_EVENT_COVERAGE:
        front->type->coverage_changed(front);
        break;
    default:
        break;
    }
}

static void on_vanish_action(gpointer modem)
{
    acd_sim_modem_vanish(modem, FALSE);
}

static void front_free(gpointer data)
{
    AcdSimFront *front = data;
    AcdSimPort *port = front->port;

    front->type->free(front);
    acd_sim_port_free(port);
}

static AcdSimPort *port_at(const AcdSimModem *modem, guint index)
{
    return ((AcdSimFront *)modem->fronts->pdata[index])->port;
}

gboolean acd_sim_modem_add_port(AcdSimModem *modem, const char *type, const char *link,
                                GError **error)
{
    const PortType *port_type = find_port_type(type, error);

    if (!port_type)
        return FALSE;
    for (guint i = 0; i < modem->fronts->len; i++) {
        if (g_str_equal(acd_sim_port_link(port_at(modem, i)), link))
            return acd_sim_reject_word(error, link, "free", "a different path for each port");
    }

    AcdSimFront *front = port_type->front->create();
    *front = (AcdSimFront){
        .type = port_type->front,
        .network = modem->network,
        .port = acd_sim_port_new(port_type->kind, link, on_bytes, front),
    };
    g_ptr_array_add(modem->fronts, front);
    acd_sim_network_observe(modem->network, on_event, front);
    return TRUE;
}

AcdSimModem *acd_sim_modem_new(const char *type, const char *link, AcdSimObserver observer,
                               gpointer user_data, GError **error)
{
    g_autoptr(AcdSimModem) modem = g_new0(AcdSimModem, 1);

    modem->fronts = g_ptr_array_new_with_free_func(front_free);
    modem->network = acd_sim_network_new(on_vanish_action, modem);
    acd_sim_network_observe(modem->network, observer, user_data);
    return acd_sim_modem_add_port(modem, type, link, error) ? g_steal_pointer(&modem) : NULL;
}

void acd_sim_modem_free(AcdSimModem *modem)
{
    g_ptr_array_unref(modem->fronts);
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
    gboolean was_open = acd_sim_port_is_open(port_at(modem, 0));

    modem->vanished = TRUE;
    for (guint i = 0; i < modem->fronts->len; i++) {
        AcdSimFront *front = modem->fronts->pdata[i];

        front->type->reset(front);
        acd_sim_port_close(front->port);
    }
    if (!keep_calls)
        acd_sim_network_release_all(modem->network, (AcdSimEnd){ACD_SIM_END_POWER_LOST, 0});
    if (was_open)
        acd_sim_network_emit(modem->network, (AcdSimEvent){.kind = ACD_SIM_EVENT_VANISH});
}

gboolean acd_sim_modem_appear(AcdSimModem *modem, GError **error)
{
    modem->vanished = FALSE;
    if (!modem->started || acd_sim_port_is_open(port_at(modem, 0)))
        return TRUE;
    /* The first port comes last: once it is there, all are. */
    for (guint i = modem->fronts->len; i > 0; i--) {
        AcdSimPort *port = port_at(modem, i - 1);

        if (!acd_sim_port_is_open(port) && !acd_sim_port_open(port, error))
            return FALSE;
    }
    acd_sim_network_emit(
        modem->network,
        (AcdSimEvent){.kind = ACD_SIM_EVENT_READY, .text = acd_sim_port_link(port_at(modem, 0))});
    return TRUE;
}
