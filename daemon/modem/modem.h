/*
 * What the gate needs of a modem. A back end holds no rule: it dials what it is given and tells
 * what happened. It never blocks, and never sends an event from inside one of its operations;
 * the listener may call any operation but free from inside an event.
 */
#pragma once

#include "daemon/config/config.h"
#include "daemon/policy/number.h"

typedef enum {
    ACD_MODEM_ABSENT,
    /* Found, and being set up. */
    ACD_MODEM_STARTING,
    /* It takes commands, but is not registered. */
    ACD_MODEM_NO_SERVICE,
    /* Calls that were up before it was opened have been reported by now. */
    ACD_MODEM_READY,
} AcdModemState;

typedef struct {
    AcdModemType type;
    AcdModemState state;
    /* These three may be NULL. */
    char *device;
    /* Why it is not ready, and what to do about that. */
    char *detail;
    GStrv emergency_numbers;
    gboolean roaming;
    gboolean gives_causes;
} AcdModemStatus;

/* Names one call on the modem. Never 0 and never used twice, unlike the modem's own ids. */
typedef guint64 AcdLeg;

typedef struct {
    const char *digits;
    AcdCallerId caller_id;
    /* Send it ahead of all but hang-ups, registered or not. */
    gboolean urgent;
    /* Use the emergency call type. */
    gboolean emergency_type;
    /* A circuit-switched data call, for the terminal on the AT passage. */
    gboolean data;
} AcdDial;

/* A call that this service did not place. */
typedef struct {
    gboolean incoming;
    /* As the modem gave it, so it may be anything. Empty if there is none. */
    const char *number;
    /* The caller hid the number, as opposed to the network not having it. */
    gboolean withheld;
    /* FALSE too if the back end cannot tell. */
    gboolean data;
    /* It was up when it was first seen. answered() still follows. */
    gboolean answered;
    /* A dial that got past the AT passage unjudged. The gate ends it, and counts it. */
    gboolean smuggled;
} AcdForeignLeg;

typedef struct {
    /* Only when it is certain that no set-up reached the network. */
    gboolean not_sent;
    /* Never a value from another table than TS 24.008 call control. */
    AcdCause cause;
    /* A few printable words, without the number: "no service". May be NULL. */
    const char *detail;
} AcdLegEnd;

typedef struct {
    void (*status_changed)(gpointer listener);
    void (*appeared)(gpointer listener, AcdLeg leg, const AcdForeignLeg *foreign);
    /* Each at most once a leg. */
    void (*ringing)(gpointer listener, AcdLeg leg);
    void (*answered)(gpointer listener, AcdLeg leg);
    /*
     * Exactly once a leg, at the modem's last word on it, since waits run from here. When the
     * modem is lost, the status changes first and then every leg ends.
     */
    void (*ended)(gpointer listener, AcdLeg leg, const AcdLegEnd *end);
} AcdModemEvents;

typedef struct AcdModem AcdModem;
typedef struct AcdAtPassage AcdAtPassage;

/* values has one for each AcdSsacService, or is NULL if the modem gave none. */
typedef void (*AcdSsacFunc)(const AcdSsacValues *values, gpointer data);

typedef struct {
    /* In NO_SERVICE and READY only. A refusal comes as the leg's end. */
    AcdLeg (*dial)(AcdModem *modem, const AcdDial *dial);
    /* In any state of the leg. It ends within a bounded time, whatever the modem does. */
    void (*hang_up)(AcdModem *modem, AcdLeg leg);
    void (*accept)(AcdModem *modem, AcdLeg leg);
    /* One of 0-9, *, #, A-D; the back end keeps them in order. NULL if the line has no tones. */
    void (*send_tone)(AcdModem *modem, AcdLeg leg, char tone);
    /* Gives back what it holds in the modem, which may run the main loop briefly. No events. */
    void (*free)(AcdModem *modem);
    /* May be NULL. One at a time: done follows as an event, unless this is FALSE for "not now". */
    gboolean (*read_ssac)(AcdModem *modem, AcdSsacFunc done, gpointer data);
} AcdModemOps;

/* The first member of each back end's own struct. */
struct AcdModem {
    const AcdModemOps *ops;
    AcdModemStatus status;
    /* See at/passage.h. It lasts as long as the modem; NULL if no AT port is configured. */
    AcdAtPassage *passage;
    /* Set by the owner before the main loop runs again. */
    const AcdModemEvents *events;
    gpointer listener;
};

const char *acd_modem_state_word(AcdModemState state);

/* Never fails: a modem that is missing, or not built in, is ABSENT and says why. */
AcdModem *acd_modem_new(const AcdModemConfig *config);
