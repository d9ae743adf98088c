/* A folder with one document for each served user: +441632960001.xml, alice@example.org.xml. */
#pragma once

#include "daemon/policy/barring.h"

typedef struct AcdUserRules AcdUserRules;

typedef enum {
    /* The user has no document, and so is not barred. */
    ACD_USER_NO_DOCUMENT,
    /* The last good rules, even if the document has since gone bad. */
    ACD_USER_HAS_RULES,
    /* The document is bad or cannot be read, and there has been no good one. */
    ACD_USER_BAD_DOCUMENT,
} AcdUserState;

/* The pointers hold until the main loop next runs; acd_rules_ref() keeps the rules longer. */
typedef struct {
    AcdUserState state;
    /* NULL unless the state is HAS_RULES. */
    AcdRules *rules;
    /* "FILE:LINE: cause" while the document is bad; else NULL. */
    const char *problem;
} AcdUserDocument;

/* From the main loop, after any document or problem has changed. */
typedef void (*AcdUserRulesChanged)(gpointer data);

/*
 * Reads every document before it returns; later reads do not hold up the main loop. A folder that
 * is missing holds no documents until it appears. It logs problems and warnings itself, with
 * numbers masked. changed may be NULL.
 */
AcdUserRules *acd_user_rules_new(const char *folder, AcdCountry home, AcdUserRulesChanged changed,
                                 gpointer data);
/* The same in two steps, of which the first may be on any thread. */
AcdUserRules *acd_user_rules_read(const char *folder, AcdCountry home);
void acd_user_rules_watch(AcdUserRules *users, AcdUserRulesChanged changed, gpointer data);
void acd_user_rules_free(AcdUserRules *users);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdUserRules, acd_user_rules_free)

/* done comes once what is on disk now has been read, or else from acd_user_rules_free(). */
void acd_user_rules_reload(AcdUserRules *users, void (*done)(gpointer data), gpointer data);

/* id is an AcdNumber's, in any spelling. This looks in memory only: no id ever becomes a path. */
AcdUserDocument acd_user_rules_lookup(const AcdUserRules *users, const char *id);

/* New and sorted: what is wrong with the folder or its documents now. Numbers are not masked. */
GStrv acd_user_rules_problems(const AcdUserRules *users);
