#include "daemon/sip/challenges.h"

#include "daemon/sip/deadlines.h"

/* A proxy's, the callee's, and one for a stale nonce. */
#define MAX_CHALLENGES 3
#define ANSWER_WITHIN_S 10

struct AcdChallenges {
    /* Held, by its key. autocalld limits how many permits are open. */
    GHashTable *held;
    AcdDeadlines *deadlines;
};

typedef struct {
    AcdChallenges *owner;
    char *key;
    AcdSipAttempt attempt;
    AcdCause cause;
    AcdDeadline deadline;
} Held;

static char *key_of(const sip_t *invite, const char *number)
{
    return g_strjoin(" ", number, invite->sip_call_id->i_id, NULL);
}

static void held_free(gpointer data)
{
    Held *held = data;

    if (held->attempt.permit != NULL)
        acd_permit_close(held->attempt.permit, ACD_PERMIT_FAILED, held->cause);
    acd_deadline_stop(&held->deadline);
    g_free(held->key);
    g_free(held);
}

static void on_unanswered(gpointer data)
{
    const Held *held = data;

    g_hash_table_remove(held->owner->held, held->key);
}

AcdChallenges *acd_challenges_new(void)
{
    AcdChallenges *self = g_new(AcdChallenges, 1);

    self->held = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, held_free);
    self->deadlines = acd_deadlines_new(ANSWER_WITHIN_S, on_unanswered);
    return self;
}

void acd_challenges_free(AcdChallenges *self)
{
    g_hash_table_unref(self->held);
    acd_deadlines_free(self->deadlines);
    g_free(self);
}

void acd_challenges_hold(AcdChallenges *self, const sip_t *invite, const char *number,
                         AcdSipAttempt attempt, AcdCause cause)
{
    if (++attempt.challenges > MAX_CHALLENGES) {
        acd_permit_close(attempt.permit, ACD_PERMIT_FAILED, cause);
        return;
    }

    Held *held = g_new(Held, 1);

    *held = (Held){self, key_of(invite, number), attempt, .cause = cause};
    acd_deadline_start(&held->deadline, self->deadlines, held);
    g_hash_table_replace(self->held, held->key, held);
}

AcdSipAttempt acd_challenges_resume(AcdChallenges *self, const sip_t *invite, const char *number)
{
    AcdSipAttempt attempt = {0};

    if (invite->sip_authorization == NULL && invite->sip_proxy_authorization == NULL)
        return attempt;

    g_autofree char *key = key_of(invite, number);
    Held *held = g_hash_table_lookup(self->held, key);

    if (held != NULL) {
        attempt = held->attempt;
        held->attempt.permit = NULL;
        g_hash_table_remove(self->held, key);
    }
    return attempt;
}
