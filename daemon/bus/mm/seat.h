/* Whether a caller is at an active local seat, as logind sees it. */
#pragma once

#include "daemon/bus/peers.h"

typedef void (*AcdSeatFunc)(gboolean seated, gpointer data);

/* Any doubt is a no, as is a logind that is missing or slow. May call done before it returns. */
void acd_seat_check(GDBusConnection *connection, AcdPeer *peer, AcdSeatFunc done, gpointer data);
