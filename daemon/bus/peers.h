/* Who is at the other end of a method call, as the bus vouches for it. */
#pragma once

#include <gio/gio.h>
#include <sys/types.h>

typedef enum {
    ACD_GROUP_DIALER = 1 << 0,
    ACD_GROUP_LINE = 1 << 1,
    /* Root and the service's own user too. */
    ACD_GROUP_ADMIN = 1 << 2,
} AcdGroups;

typedef struct {
    char *name;
    uid_t uid;
    /* 0 if the bus does not know it. */
    guint32 pid;
    char *user;
    AcdGroups groups;
    /* It may see numbers and has shown interest, so it is sent the signals that hold them. */
    gboolean follows;
    gboolean gone;
    guint polkit_checks;
    /* Of those who wait for the bus's answer; NULL once it has come. */
    GArray *waiters;
} AcdPeer;

AcdPeer *acd_peer_ref(AcdPeer *peer);
void acd_peer_unref(AcdPeer *peer);

const char *acd_group_name(AcdGroups group);

/* peer is NULL if the bus could not say. */
typedef void (*AcdPeerFunc)(AcdPeer *peer, gpointer data);

typedef struct AcdPeers AcdPeers;

/* left is told of each known peer that leaves the bus, and of all of them on free. */
AcdPeers *acd_peers_new(GDBusConnection *connection, AcdPeerFunc left, gpointer data);
void acd_peers_free(AcdPeers *peers);

/* Calls found at once for a known peer. A peer's calls keep their order. */
void acd_peers_find(AcdPeers *peers, const char *name, AcdPeerFunc found, gpointer data);

void acd_peers_foreach_follower(const AcdPeers *peers, AcdPeerFunc func, gpointer data);
