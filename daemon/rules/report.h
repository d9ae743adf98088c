/*
 * Rules, rulings and edits as org.autocalld1.Barring gives them, each a floating a{sv}. The
 * service and autocallctl --file share this, and so answer alike.
 */
#pragma once

#include "daemon/rules/edit.h"

/* A call that might be made. */
typedef struct {
    AcdDirection direction;
    /* The id of an AcdNumber; NULL if the party is not known. */
    const char *number;
    gboolean emergency;
    /* It comes in while barring is lifted after an emergency call. */
    gboolean call_back;
    gboolean anonymous;
    gboolean diverted;
    gboolean roaming;
    gboolean video;
    AcdCountry home;
    gint64 wall;
} AcdQuestion;

AcdRuling acd_question_decide(const AcdQuestion *question, const AcdRules *rules);

/* rules is NULL if there has been no good document. problem may be NULL. */
GVariant *acd_report_rules(const char *path, const AcdRules *rules, const char *problem,
                           gint64 call_back_ms);
GVariant *acd_report_ruling(const AcdQuestion *question, const AcdRules *rules);
GVariant *acd_report_edit(const char *path, const AcdEditOutcome *outcome);
