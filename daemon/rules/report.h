/*
 * Rules, rulings and edits as org.autocalld1.Barring gives them, each a floating a{sv}. The
 * service and autocallctl --file share this, and so answer alike.
 */
#pragma once

#include "daemon/rules/edit.h"
#include "daemon/rules/question.h"

/* rules is NULL if there has been no good document. problem may be NULL. */
GVariant *acd_report_rules(const char *path, const AcdRules *rules, const char *problem,
                           gint64 call_back_ms);
GVariant *acd_report_ruling(const AcdQuestion *question, const AcdRules *rules);
GVariant *acd_report_edit(const char *path, const AcdEditOutcome *outcome);
