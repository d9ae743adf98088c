/* The common changes to a rule document. docs/barring.md says which rules they write. */
#pragma once

#include "daemon/policy/barring.h"
#include "daemon/policy/emergency.h"

#define ACD_EDIT_MAX_NUMBERS 10000

typedef enum {
    ACD_EDIT_BLOCK,
    ACD_EDIT_UNBLOCK,
    ACD_EDIT_ALLOW_ONLY,
    /* Adds to the list that ALLOW_ONLY made, or makes it. */
    ACD_EDIT_ALLOW_ALSO,
    ACD_EDIT_ALLOW_ALL,
    ACD_EDIT_REJECT_ANONYMOUS,
    ACD_EDIT_ACCEPT_ANONYMOUS,
} AcdEditAction;

typedef struct {
    AcdEditAction action;
    /* By AcdDirection. */
    gboolean directions[2];
    /* Ids of AcdNumber. */
    GStrv numbers;
    AcdCountry home;
    /* When the effect is judged. */
    gint64 wall;
} AcdEdit;

/* With neither direction it is outgoing. The error is about the numbers. */
AcdEdit *acd_edit_new(AcdEditAction action, const char *const *spellings, gboolean outgoing,
                      gboolean incoming, GError **error);
void acd_edit_free(AcdEdit *edit);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdEdit, acd_edit_free)

gboolean acd_edit_may_block(const AcdNumber *number, AcdEmergency emergency, GError **error);

const char *acd_edit_action_word(AcdEditAction action);
gboolean acd_edit_action_from_word(const char *word, AcdEditAction *action);

typedef struct {
    GBytes *document;
    gboolean changed;
    /* Sentences: the rules that keep the edit from its effect, and those that limit it. */
    GPtrArray *defeats;
    GPtrArray *notes;
} AcdEditOutcome;

void acd_edit_outcome_free(AcdEditOutcome *outcome);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdEditOutcome, acd_edit_outcome_free)

/* document is NULL if there is none yet. It fails unless both it and the result parse. */
AcdEditOutcome *acd_edit_apply(const AcdEdit *edit, const char *name, GBytes *document,
                               GError **error);

/* The same on a file: atomic, durable and one at a time. It blocks, and suits any thread. */
AcdEditOutcome *acd_edit_file(const AcdEdit *edit, const char *path, GError **error);
