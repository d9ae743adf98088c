/* One simulation: a network, its ports and their fronts. Many can run side by side. */
#pragma once

#include "sim/front.h"

typedef struct {
    AcdSimNetwork *network;
    GPtrArray *fronts; /* one for each port */
    gboolean started;
    gboolean vanished;
} AcdSimModem;

/* type is "qmi", "at" or "at-socket". The observer hears of each event before the host does. */
AcdSimModem *acd_sim_modem_new(const char *type, const char *link, AcdSimObserver observer,
                               gpointer user_data, GError **error);
void acd_sim_modem_free(AcdSimModem *modem);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimModem, acd_sim_modem_free)

/* One more port on the same network. Only before the start. */
gboolean acd_sim_modem_add_port(AcdSimModem *modem, const char *type, const char *link,
                                GError **error);

/* Opens the ports, unless the modem has been told to vanish. Give it its first rules before. */
gboolean acd_sim_modem_start(AcdSimModem *modem, GError **error);

void acd_sim_modem_vanish(AcdSimModem *modem, gboolean keep_calls);
gboolean acd_sim_modem_appear(AcdSimModem *modem, GError **error);
