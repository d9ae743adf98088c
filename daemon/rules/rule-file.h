/* A rule document on disk, read again when it changes. */
#pragma once

#include "daemon/policy/barring.h"

typedef struct AcdRuleFile AcdRuleFile;

/* From the main loop, after the rules or the problem have changed. */
typedef void (*AcdRuleFileChanged)(gpointer data);

/*
 * For any thread. A file that is optional and missing holds no rules. One that is not optional is
 * then bad.
 */
AcdRuleFile *acd_rule_file_read(const char *path, gboolean optional);

/* On the main loop, which later reads do not hold up. changed may be NULL. */
void acd_rule_file_watch(AcdRuleFile *file, AcdRuleFileChanged changed, gpointer data);
void acd_rule_file_free(AcdRuleFile *file);

/* done comes once what is on disk now has been read, or else from acd_rule_file_free(). */
void acd_rule_file_reload(AcdRuleFile *file, void (*done)(gpointer data), gpointer data);

const char *acd_rule_file_path(const AcdRuleFile *file);

/*
 * The last good rules; NULL if there have been none, or while an optional file is missing. If that
 * file then appears and is bad, they are empty rules, since nothing was barred before.
 */
AcdRules *acd_rule_file_rules(const AcdRuleFile *file);

/* "FILE:LINE: cause" while the document is bad; else NULL. */
const char *acd_rule_file_problem(const AcdRuleFile *file);
