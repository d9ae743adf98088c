/* The steps that every test of the real gate on the fake clock takes. */
#pragma once

#include "daemon/gate/gate.h"

/* The text must be a valid number. */
AcdNumber number_from(const char *text);

/* Runs the main loop until the store has done all that it was given. */
void gate_settle(const AcdGate *gate);

/* Fires each timer that falls due, and settles after it. */
void gate_pass_time(const AcdGate *gate, gint64 milliseconds);

/* A callback for a change that must be stored. */
void gate_expect_done(const GError *error, gpointer unused);
