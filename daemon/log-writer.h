/*
 * Where GLib's log goes: to the journal with its fields if stderr is the journal, else to stderr
 * as plain lines. A thread does the writing, so a reader that has stopped holds up nobody.
 */
#pragma once

#include <glib.h>

/* Each has a limit of its own, so that a storm of one kind cannot crowd out another. */
typedef enum {
    ACD_TOPIC_OTHER,
    ACD_TOPIC_CALL,
    ACD_TOPIC_INCOMING,
    ACD_TOPIC_MODEM,
    ACD_TOPIC_REFUSAL,
    ACD_TOPIC_BLACKLISTED,
    ACD_TOPIC_FULL,
    ACD_TOPIC_RESET,
    ACD_TOPIC_EMERGENCY,
    ACD_TOPIC_STORAGE,
    ACD_TOPICS,
} AcdTopic;

/* Once in a process. At exit what is queued gets a moment to be written. */
void acd_log_writer_start(const char *program);

/* fields holds names and values in turn, and may be NULL. The topic gives the MESSAGE_ID. */
void acd_log_write(AcdTopic topic, GLogLevelFlags level, const char *message,
                   const GPtrArray *fields);

/* Counts a line that is not worth writing, with those that the limit leaves out. */
void acd_log_leave_out(AcdTopic topic);
