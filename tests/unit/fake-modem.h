/* A modem that keeps a list of its calls, and leaves their fate to the test. */
#pragma once

#include "daemon/modem/modem.h"

typedef struct {
    AcdLeg id;
    gboolean answered;
    gboolean told_to_hang_up;
    /* The test's own notes. */
    guint party;
    gboolean automatic;
    gboolean opens_series;
} FakeLeg;

typedef void (*FakeSetupFunc)(FakeLeg *leg, const AcdDial *dial, gpointer data);

typedef struct {
    AcdModem modem;
    /* Of FakeLeg. */
    GPtrArray *legs;
    AcdLeg last_leg;
    FakeSetupFunc on_setup;
    gpointer data;
} FakeModem;

/* It starts READY. */
FakeModem *fake_modem_new(FakeSetupFunc on_setup, gpointer data);
void fake_modem_free(FakeModem *fake);

/* For a call that another program places. The listener is not told. */
FakeLeg *fake_modem_add_leg(FakeModem *fake);

void fake_modem_set_state(FakeModem *fake, AcdModemState state);
void fake_modem_answer(FakeModem *fake, FakeLeg *leg);
/* Frees the leg. */
void fake_modem_end(FakeModem *fake, FakeLeg *leg, const AcdLegEnd *end);
