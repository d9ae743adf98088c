/* A way of dialling, as clause 28 drives it. */
#pragma once

#include "sim/conformance/stage.h"

struct AcdMethod {
    const char *name;  /* for --method */
    const char *title; /* for the report */
    /* It brings its own network side, so its cases have no modem. */
    gboolean own_network;
    /* One request has the service repeat the call by itself, so asking again is not needed. */
    gboolean repeats_itself;
    /* Calls acd_stage_start(), then readies the dialer. Returns the state for the others, which
     * are not called after NULL. A failure halts the stage. */
    gpointer (*open)(AcdStage *stage);
    /* Asks once for an automatic call, and returns when that was refused or has been taken. The
     * call may still be under way, and the next request may come before it has ended. */
    void (*dial)(gpointer state, const char *number);
    /* Also called on a halted stage. */
    void (*close)(gpointer state);
};

/* One of the ways to write a number that starts +44, as a dialer might to pass for another. */
char *acd_method_spell(AcdStage *stage, const char *number);

extern const AcdMethod acd_method_retry;
extern const AcdMethod acd_method_dbus;
extern const AcdMethod acd_method_at_port;
extern const AcdMethod acd_method_modemmanager;
extern const AcdMethod acd_method_permit;
extern const AcdMethod acd_method_sip;
