/* A front speaks one modem protocol between the port and the network. */
#pragma once

#include "sim/network.h"
#include "sim/port.h"

#define ACD_SIM_TEST_IMEI "001010000000008"
#define ACD_SIM_TONES "0123456789*#ABCD"

typedef struct AcdSimFront AcdSimFront;

typedef struct {
    const char *const *quirks; /* NULL-terminated; at most 32 */
    AcdSimFront *(*create)(void);
    void (*free)(AcdSimFront *front);
    void (*receive)(AcdSimFront *front, const guint8 *bytes, gsize length);
    /* Both are called after the observer has heard of the event. */
    void (*call_changed)(AcdSimFront *front, const AcdSimCall *call);
    void (*coverage_changed)(AcdSimFront *front);
    /* The modem lost power: forget the host, and tell it nothing more. */
    void (*reset)(AcdSimFront *front);
} AcdSimFrontType;

/* The first member of each front's own struct. The modem fills it in. */
struct AcdSimFront {
    const AcdSimFrontType *type;
    AcdSimNetwork *network;
    AcdSimPort *port;
    guint32 quirks; /* a bit for each of type->quirks */
};

static inline gboolean acd_sim_front_has_quirk(const AcdSimFront *front, guint quirk)
{
    return (front->quirks & (1U << quirk)) != 0;
}

extern const AcdSimFrontType acd_sim_qmi_front;
extern const AcdSimFrontType acd_sim_at_front;
