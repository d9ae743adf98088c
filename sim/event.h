/* What happens in a simulation, as its observers see it. */
#pragma once

#include "sim/clock.h"
#include "sim/rules.h"

typedef enum {
    ACD_SIM_CLIR_DEFAULT,
    ACD_SIM_CLIR_HIDE,
    ACD_SIM_CLIR_SHOW,
} AcdSimClir;

typedef enum {
    ACD_SIM_PRESENTATION_ALLOWED,
    ACD_SIM_PRESENTATION_WITHHELD,
    ACD_SIM_PRESENTATION_UNAVAILABLE,
} AcdSimPresentation;

typedef enum {
    ACD_SIM_CALL_DIALING,
    ACD_SIM_CALL_ALERTING,
    ACD_SIM_CALL_INCOMING,
    ACD_SIM_CALL_ACTIVE,
    ACD_SIM_CALL_RELEASED,
} AcdSimCallState;

typedef enum {
    ACD_SIM_END_CAUSE,      /* the network gave a TS 24.008 cause */
    ACD_SIM_END_REASON,     /* the modem gives an end reason of its own */
    ACD_SIM_END_NO_CAUSE,   /* the network gave nothing */
    ACD_SIM_END_RADIO_LOST, /* coverage went */
    ACD_SIM_END_HANG_UP,    /* the host hung up */
    ACD_SIM_END_POWER_LOST, /* the modem vanished */
} AcdSimEndKind;

typedef struct {
    AcdSimEndKind kind;
    guint value; /* the cause or the reason */
} AcdSimEnd;

typedef struct {
    guint serial; /* never used twice */
    guint8 id;    /* the modem's index: the lowest that is free */
    char *number; /* empty unless the presentation is allowed */
    gboolean incoming;
    gboolean data; /* circuit-switched data, not voice */
    gboolean emergency;
    gboolean emergency_type; /* the host asked for an emergency call, whatever the number */
    AcdSimClir clir;
    AcdSimPresentation presentation;
    AcdSimCallState state;
    AcdSimAction action;
    AcdSimEnd end; /* once released */
} AcdSimCall;

typedef enum {
    /* These carry a call. */
    ACD_SIM_EVENT_SETUP,
    ACD_SIM_EVENT_NOT_SENT,
    ACD_SIM_EVENT_INCOMING,
    ACD_SIM_EVENT_ALERTING,
    ACD_SIM_EVENT_ANSWER,
    ACD_SIM_EVENT_RELEASE,
    ACD_SIM_EVENT_TONE, /* text: the tone */
    /* These do not. */
    ACD_SIM_EVENT_COVERAGE, /* text: its name */
    ACD_SIM_EVENT_READY,    /* text: the link */
    ACD_SIM_EVENT_VANISH,
    ACD_SIM_EVENT_CLIENT_ALLOCATE,
    ACD_SIM_EVENT_CLIENT_RELEASE,
    ACD_SIM_EVENT_AT_LINE,      /* text: the command line */
    ACD_SIM_EVENT_SERVICE_CODE, /* text: the code */
    ACD_SIM_EVENT_PACKET_DATA,
    ACD_SIM_EVENT_MULTIPLEXER,
    ACD_SIM_EVENT_SMS,   /* text: the message */
    ACD_SIM_EVENT_OK,    /* text: the command */
    ACD_SIM_EVENT_ERROR, /* text: the message */
} AcdSimEventKind;

typedef struct {
    AcdSimEventKind kind;
    gint64 time; /* from acd_sim_now() */
    const AcdSimCall *call;
    const char *text;
    const char *recipient; /* of an SMS in text mode */
    guint8 service;        /* for the client events */
    guint8 client;
} AcdSimEvent;

/* The event lasts only for the callback, which must not change the simulation. */
typedef void (*AcdSimObserver)(const AcdSimEvent *event, gpointer user_data);
