/* Announcements as early media: a sound file, played once as G.711 RTP to whoever made an offer. */
#pragma once

#include <gio/gio.h>

/* How many play at once. Each holds a socket. */
#define ACD_ANNOUNCEMENTS_MAX 64

typedef struct AcdAnnouncer AcdAnnouncer;
typedef struct AcdAnnouncement AcdAnnouncement;

typedef struct {
    const char *sdp; /* the body of the request; NULL if it has none */
    size_t sdp_length;
    GInetAddress *source; /* where the request came from */
    /* Media goes to the offer's address only if that is the source or this accepts it. */
    gboolean (*is_trusted)(GInetAddress *address, gpointer data); /* may be NULL */
    gpointer trust_data;
} AcdMediaOffer;

/* Called from the main loop once the sound has been played. The announcement is gone by then. */
typedef void (*AcdAnnouncementDone)(gpointer data);

/* Loads a WAV file. The error names the file, the cause and the fix. */
AcdAnnouncer *acd_announcer_new(const char *path, GError **error);
/* Stops whatever still plays, without calling back. */
void acd_announcer_free(AcdAnnouncer *self);
/* Frees old. What it was playing goes on to its end, with the old sound. */
void acd_announcer_take_over(AcdAnnouncer *self, AcdAnnouncer *old);

/*
 * Starts playing; the first packet leaves from the main loop, so send the answer before returning
 * to it. NULL, with the reason for the log, if the offer cannot take the announcement (no offer, no
 * G.711, an untrusted address) or too many are playing: then refuse the call without one.
 */
AcdAnnouncement *acd_announcer_play(AcdAnnouncer *self, const AcdMediaOffer *offer,
                                    AcdAnnouncementDone done, gpointer data, GError **error);

/* The SDP answer, for the 183. */
const char *acd_announcement_answer(const AcdAnnouncement *self);
/* Ends it early and frees it, without calling back. */
void acd_announcement_stop(AcdAnnouncement *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdAnnouncer, acd_announcer_free)
