/* What the parts of the AT front share. It follows ITU-T V.250 and 3GPP TS 27.007. */
#pragma once

#include "sim/at/control.h"
#include "sim/at/makers.h"
#include "sim/front.h"

#define ACD_SIM_AT_MAX_LINE 2048
#define ACD_SIM_AT_STORED_NUMBERS 10

typedef enum {
    ACD_SIM_AT_QUIRK_BLOCKING_DIAL,
    ACD_SIM_AT_QUIRK_BARE_OK,
    ACD_SIM_AT_QUIRK_NO_END_INDICATION,
    ACD_SIM_AT_QUIRK_SWALLOW_DIAL,
    ACD_SIM_AT_QUIRK_OWN_BLACKLIST,
    ACD_SIM_AT_QUIRK_IGNORE_ATH,
    ACD_SIM_AT_QUIRK_IGNORE_HANGUP,
    ACD_SIM_AT_QUIRK_LATE_CLIP,
    ACD_SIM_AT_QUIRK_DATA_SESSION,
    ACD_SIM_AT_QUIRK_EARLY_ACTIVE,
    ACD_SIM_AT_QUIRK_NO_CEER,
    ACD_SIM_AT_QUIRK_NO_CLCC,
    ACD_SIM_AT_QUIRK_NO_CHUP,
    ACD_SIM_AT_QUIRK_SPLIT_REPLIES,
    ACD_SIM_AT_QUIRK_CHATTER,
    ACD_SIM_AT_QUIRK_EXTRA_FIELDS,
    ACD_SIM_AT_QUIRK_MUTE,
} AcdSimAtQuirk;

typedef enum {
    /* The numbers of V.250. */
    ACD_SIM_AT_OK = 0,
    ACD_SIM_AT_CONNECT = 1,
    ACD_SIM_AT_RING = 2,
    ACD_SIM_AT_NO_CARRIER = 3,
    ACD_SIM_AT_ERROR = 4,
    ACD_SIM_AT_BUSY = 7,
    ACD_SIM_AT_NO_ANSWER = 8,
    /* ERROR, or +CME ERROR if the host asked for that. */
    ACD_SIM_AT_NOT_ALLOWED,
    ACD_SIM_AT_INVALID_INDEX,
    ACD_SIM_AT_NOT_FOUND,
    ACD_SIM_AT_CALL_BARRED,
    /* The command has changed the mode, and its result comes later. */
    ACD_SIM_AT_PENDING,
} AcdSimAtResult;

typedef enum {
    ACD_SIM_AT_MODE_IDLE, /* looking for the prefix */
    ACD_SIM_AT_MODE_LINE, /* collecting a command line */
    ACD_SIM_AT_MODE_EXECUTING,
    ACD_SIM_AT_MODE_DIALING, /* a dial has no result yet */
    ACD_SIM_AT_MODE_MESSAGE, /* collecting an SMS */
    ACD_SIM_AT_MODE_DATA,
} AcdSimAtMode;

typedef enum {
    ACD_SIM_AT_S_AUTO_ANSWER = 0,
    ACD_SIM_AT_S_ESCAPE = 2,
    ACD_SIM_AT_S_TERMINATOR = 3,
    ACD_SIM_AT_S_LINE_FEED = 4,
    ACD_SIM_AT_S_BACKSPACE = 5,
    ACD_SIM_AT_S_GUARD_TIME = 12, /* fiftieths of a second */
    ACD_SIM_AT_S_COUNT = 32,
} AcdSimAtRegister;

/* What Z and &F restore. */
typedef struct {
    guint echo, verbose, quiet;
    guint cmee, creg, cgreg, cereg, clip, clir, colp, crc, ccwa, cmgf, cvhu, fclass, cmod;
    guint operator_format;
    guint s[ACD_SIM_AT_S_COUNT];
} AcdSimAtProfile;

typedef struct {
    char *number;
    char *name;
} AcdSimAtEntry;

#define ACD_SIM_AT_PHONEBOOKS 2
#define ACD_SIM_AT_PHONEBOOK_SIZE 100

struct AcdSimAt {
    AcdSimFront front;
    const AcdSimMaker *maker;
    char *ssac;
    gboolean trace;
    AcdSimAtProfile profile;
    AcdSimAtMode mode;

    char previous; /* the byte before, while looking for the prefix */
    GString *input;
    gboolean overflow;
    char *last_line;
    char *recipient;
    guint messages_sent;

    GString *held; /* unsolicited lines that wait for the port to be free */
    GString *trickle;
    guint trickle_timer;

    guint own_call; /* the serial of the pending dial or the data call, or 0 */
    gboolean packet_data;
    gboolean hanging_up;
    AcdSimEnd last_end;
    gint64 last_data_time;
    guint escapes;
    guint escape_timer;
    guint rings;
    guint ring_timer;
    guint clip_timer;

    gboolean multiplexing;
    guint channel; /* the one on which the host last spoke */
    GByteArray *frame;

    guint functionality;
    AcdSimCoverage coverage_with_radio;

    char *last_dialled;
    GString *keypad;
    char *stored_numbers[ACD_SIM_AT_STORED_NUMBERS];
    AcdSimAtEntry entries[ACD_SIM_AT_PHONEBOOKS][ACD_SIM_AT_PHONEBOOK_SIZE];
    guint phonebook;
};

typedef enum {
    ACD_SIM_AT_RUN,  /* +NAME */
    ACD_SIM_AT_READ, /* +NAME? */
    ACD_SIM_AT_TEST, /* +NAME=? */
    ACD_SIM_AT_SET,  /* +NAME=... */
} AcdSimAtForm;

typedef struct {
    const char *name; /* in capitals */
    AcdSimAtForm form;
    char **args; /* without their quotes */
    guint count;
} AcdSimAtRequest;

typedef AcdSimAtResult AcdSimAtHandler(AcdSimAt *at, const AcdSimAtRequest *request);

static inline gboolean acd_sim_at_has_quirk(const AcdSimAt *at, AcdSimAtQuirk quirk)
{
    return acd_sim_front_has_quirk(&at->front, quirk);
}

static inline void acd_sim_at_emit(AcdSimAt *at, AcdSimEventKind kind, const char *text)
{
    acd_sim_network_emit(at->front.network, (AcdSimEvent){.kind = kind, .text = text});
}

/* Types of address, from TS 24.008. */
#define ACD_SIM_AT_TYPE_NO_NUMBER 128
#define ACD_SIM_AT_TYPE_UNKNOWN 129
#define ACD_SIM_AT_TYPE_INTERNATIONAL 145

static inline guint acd_sim_at_number_type(const char *number)
{
    return number[0] == '+' ? ACD_SIM_AT_TYPE_INTERNATIONAL : ACD_SIM_AT_TYPE_UNKNOWN;
}

/* front.c. Takes one byte, or all of them in data mode, and returns how many. */
gsize acd_sim_at_take_input(AcdSimAt *at, const guint8 *bytes, gsize length);

/* multiplexer.c */
void acd_sim_at_multiplexer_receive(AcdSimAt *at, guint8 byte);
void acd_sim_at_multiplexer_send(AcdSimAt *at, const guint8 *bytes, gsize length);
AcdSimAtHandler acd_sim_at_cmux;

/* output.c */
void acd_sim_at_write_unframed(AcdSimAt *at, const char *bytes, gsize length);
void acd_sim_at_write(AcdSimAt *at, const char *bytes, gsize length);
void acd_sim_at_reply(AcdSimAt *at, const char *format, ...) G_GNUC_PRINTF(2, 3);
void acd_sim_at_unsolicited(AcdSimAt *at, const char *format, ...) G_GNUC_PRINTF(2, 3);
void acd_sim_at_unsolicited_result(AcdSimAt *at, AcdSimAtResult result);
/* Sends the final result, and enters data mode for CONNECT and command mode otherwise. */
void acd_sim_at_finish(AcdSimAt *at, AcdSimAtResult result);
/* What a reply gains from the quirk extra-fields. */
const char *acd_sim_at_extra_fields(const AcdSimAt *at);

/* interpreter.c */
void acd_sim_at_restore_profile(AcdSimAt *at);
/* The line is without its prefix and terminator. */
AcdSimAtResult acd_sim_at_interpret(AcdSimAt *at, const char *line);
/* FALSE unless the argument is there and is a number up to max. */
gboolean acd_sim_at_number_arg(const AcdSimAtRequest *request, guint index, guint max,
                               guint *value);

/* commands.c */
AcdSimAtHandler acd_sim_at_run_extended;

/* dial.c. The string is what follows D, up to any semicolon. */
AcdSimAtResult acd_sim_at_dial(AcdSimAt *at, const char *string, gboolean voice);
AcdSimAtHandler acd_sim_at_cdu, acd_sim_at_cdv, acd_sim_at_ckpd, acd_sim_at_cecall,
    acd_sim_at_cgdata;

/* calls.c */
AcdSimAtResult acd_sim_at_answer(AcdSimAt *at);
AcdSimAtResult acd_sim_at_hook(AcdSimAt *at);
AcdSimAtResult acd_sim_at_go_online(AcdSimAt *at);
/* Ends the pending dial, the data call or the packet session, with no result code. */
void acd_sim_at_drop_own_call(AcdSimAt *at);
void acd_sim_at_call_changed(AcdSimAt *at, const AcdSimCall *call);
AcdSimAtHandler acd_sim_at_chup, acd_sim_at_chld, acd_sim_at_clcc, acd_sim_at_vts, acd_sim_at_ceer,
    acd_sim_at_cpas;

/* phonebook.c. The reference is what follows "D>"; *rest is set to what follows it in turn. */
AcdSimAtResult acd_sim_at_look_up(const AcdSimAt *at, const char *reference, const char **number,
                                  const char **rest);
void acd_sim_at_clear_phonebooks(AcdSimAt *at);
AcdSimAtHandler acd_sim_at_cpbs, acd_sim_at_cpbw, acd_sim_at_cpbr, acd_sim_at_cpbf;

/* status.c */
void acd_sim_at_coverage_changed(AcdSimAt *at);
AcdSimAtHandler acd_sim_at_registration, acd_sim_at_cops, acd_sim_at_csq, acd_sim_at_cfun,
    acd_sim_at_cssac;
