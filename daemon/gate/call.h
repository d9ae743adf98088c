/* One call, or one series of attempts. Front ends read it; only the gate writes it. */
#pragma once

#include <sys/types.h>

#include "daemon/modem/modem.h"
#include "daemon/policy/emergency.h"
#include "db/records.h"

#define ACD_NO_OWNER ((uid_t)-1)
#define ACD_NO_LIMIT G_MAXUINT32

typedef enum {
    ACD_CALL_WAITING,
    ACD_CALL_DIALING,
    ACD_CALL_RINGING,
    ACD_CALL_INCOMING,
    ACD_CALL_ACTIVE,
    ACD_CALL_ENDED,
} AcdCallState;

/* An incoming call that has not passed is never announced. All other calls have. */
typedef enum {
    ACD_SCREENING_PASSED,
    ACD_SCREENING_PENDING,
    ACD_SCREENING_REJECTED,
} AcdScreening;

typedef struct AcdCall AcdCall;

/* Either the call or the refusal. */
typedef void (*AcdAdmitFunc)(AcdCall *call, const GError *refusal, gpointer data);

struct AcdCall {
    guint64 id;
    AcdCallState state;
    /* Of this or the next attempt. */
    AcdKind kind;
    /* Its id is empty if the modem gave no number that can be read. */
    AcdNumber number;
    AcdEmergency emergency;
    char *caller;
    uid_t owner;
    gboolean retry;
    gboolean data;
    /* A permit. It never touches the modem, and ends when it is reported. */
    gboolean own_line;
    gboolean sip;
    gboolean video;
    /* An incoming caller hid the number. */
    gboolean withheld;
    AcdScreening screening;

    /* What it waits for, or the refusal that ended it; message is then not NULL. */
    AcdError reason;
    char *message;
    /* ACD_NEVER unless it waits for a known time. */
    gint64 next_attempt;
    guint attempts;
    guint repeat;
    guint repeat_limit;
    /* The latest attempt. All zero, with empty strings, before the first. */
    AcdRow row;

    /* The rest is the gate's own. */
    struct AcdGate *gate;
    AcdAdmitFunc admit;
    gpointer admit_data;
    gboolean announced;
    guint max_repeats;
    guint hangup_after_s;
    gint64 requested;
    gboolean tones_lost;
    /* When the gate must next look at it. */
    gint64 due;

    /* The series has no further attempt. */
    gboolean last;
    gint64 not_before;
    /* Since when no attempt could be sent; ACD_NEVER if one could. */
    gint64 stalled_since;
    /* An emergency call that was sent while another was still being ended. */
    gboolean sent_over_other;

    /* The reading of the modem's SSAC values that the next draw needs; 0 if none was asked for. */
    guint64 awaited_reading;

    /* 0 while the attempt is being made durable. */
    AcdLeg leg;
    /* Why the gate ends this attempt, once it does. */
    const char *hangup_detail;
    /* Owns hangup_detail, if that names a rule. */
    char *barring_detail;
    char *detail;
    GString *tones;
    gint64 hangup_at;

    /* acd_identity_bucket() of the number. */
    guint32 bucket;
};

AcdCall *acd_call_ref(AcdCall *call);
void acd_call_unref(AcdCall *call);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdCall, acd_call_unref)

const char *acd_call_state_word(AcdCallState state);
