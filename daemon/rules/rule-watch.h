/* Tells, by inotify, that something which was read may have changed. One watch serves one read. */
#pragma once

#include <glib.h>

typedef struct AcdRuleWatch AcdRuleWatch;

/* These may block, and any one thread may call them. Watch a path first, then read it. */
AcdRuleWatch *acd_rule_watch_new(void);
void acd_rule_watch_free(AcdRuleWatch *watch);
/* The file and every folder and link on the way to it, up to the first that is missing. */
void acd_rule_watch_file(AcdRuleWatch *watch, const char *path);
/* The same for a folder, and every document directly in it. */
void acd_rule_watch_folder(AcdRuleWatch *watch, const char *path);

/* Whether a name in a watched folder is a document's, and not an editor's or a backup. */
gboolean acd_rule_watch_is_document(const char *name);

/* -1 if the system's limits left something unwatched. */
int acd_rule_watch_fd(const AcdRuleWatch *watch);
/* Takes events from the descriptor without blocking, and tells whether any matters. */
gboolean acd_rule_watch_has_news(AcdRuleWatch *watch);
