/*
 * The stream that GDBus reads the bus through. It empties the socket faster than the bus can fill
 * it, and hands the messages on as the rota says. So no flood gets ahead of an emergency call.
 */
#pragma once

#include <gio/gio.h>

G_DECLARE_FINAL_TYPE(AcdIntake, acd_intake, ACD, INTAKE, GInputStream)

/* The bus must have authenticated it. */
AcdIntake *acd_intake_new(GSocketConnection *bus);

/* Until then, requests count as answered as soon as they are read. */
void acd_intake_serve(AcdIntake *self, GDBusConnection *connection);
