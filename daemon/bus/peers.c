#include "daemon/bus/peers.h"

#include <grp.h>
#include <pwd.h>
#include <unistd.h>

#include "common/text.h"
#include "dbus/names.h"

struct AcdPeers {
    GDBusConnection *connection;
    /* Unique name to AcdPeer. A connection's credentials never change. */
    GHashTable *known;
    /* Only while there are peers, so that other programs' traffic does not wake an idle service. */
    guint departures;
    AcdPeerFunc left;
    gpointer data;
};

typedef struct {
    AcdPeerFunc found;
    gpointer data;
} Waiter;

typedef struct {
    AcdPeers *peers;
    AcdPeer *peer;
} Lookup;

AcdPeer *acd_peer_ref(AcdPeer *peer)
{
    return g_rc_box_acquire(peer);
}

static void peer_clear(gpointer data)
{
    AcdPeer *peer = data;

    g_free(peer->name);
    g_free(peer->user);
}

void acd_peer_unref(AcdPeer *peer)
{
    g_rc_box_release_full(peer, peer_clear);
}

const char *acd_group_name(AcdGroups group)
{
    return group == ACD_GROUP_DIALER ? "autocall"
           : group == ACD_GROUP_LINE ? "autocall-line"
                                     : "autocall-admin";
}

static gboolean is_member(GVariant *gids, AcdGroups group)
{
    const struct group *entry = getgrnam(acd_group_name(group));
    gsize count = 0;
    const guint32 *held = g_variant_get_fixed_array(gids, &count, sizeof *held);

    for (gsize i = 0; entry != NULL && i < count; i++) {
        if (held[i] == entry->gr_gid)
            return TRUE;
    }
    return FALSE;
}

static gboolean read_credentials(AcdPeer *peer, GVariant *reply)
{
    g_autoptr(GVariant) credentials = g_variant_get_child_value(reply, 0);
    g_autoptr(GVariant) gids =
        g_variant_lookup_value(credentials, "UnixGroupIDs", G_VARIANT_TYPE("au"));
    guint32 uid = 0;

    if (!g_variant_lookup(credentials, "UnixUserID", "u", &uid))
        return FALSE;

    const struct passwd *account = getpwuid(uid);

    peer->uid = uid;
    g_variant_lookup(credentials, "ProcessID", "u", &peer->pid);
    peer->user =
        account != NULL ? acd_text_printable(account->pw_name, 64) : g_strdup_printf("uid %u", uid);
    if (uid == 0 || uid == geteuid()) {
        peer->groups = ACD_GROUP_ADMIN;
        return TRUE;
    }
    for (guint group = ACD_GROUP_DIALER; gids != NULL && group <= ACD_GROUP_ADMIN; group <<= 1)
        peer->groups |= is_member(gids, (AcdGroups)group) ? group : 0;
    return TRUE;
}

static void forget(AcdPeers *peers, AcdPeer *peer)
{
    peer->gone = TRUE;
    peers->left(peer, peers->data);
    g_hash_table_remove(peers->known, peer->name);
    if (g_hash_table_size(peers->known) == 0) {
        g_dbus_connection_signal_unsubscribe(peers->connection, peers->departures);
        peers->departures = 0;
    }
}

static void on_credentials(GObject *connection, GAsyncResult *result, gpointer data)
{
    g_autofree Lookup *lookup = data;
    g_autoptr(GVariant) reply =
        g_dbus_connection_call_finish(G_DBUS_CONNECTION(connection), result, NULL);
    AcdPeer *peer = lookup->peer;
    g_autoptr(GArray) waiters = g_steal_pointer(&peer->waiters);
    const gboolean known = reply != NULL && read_credentials(peer, reply);

    if (!known && !peer->gone)
        forget(lookup->peers, peer);
    for (guint i = 0; i < waiters->len; i++) {
        const Waiter *waiter = &g_array_index(waiters, Waiter, i);

        waiter->found(known ? peer : NULL, waiter->data);
    }
    acd_peer_unref(peer);
}

static void on_name_owner_changed(GDBusConnection *connection, const char *sender, const char *path,
                                  const char *interface, const char *signal, GVariant *parameters,
                                  gpointer data)
{
    AcdPeers *peers = data;
    const char *name = NULL;
    const char *owner = NULL;

    g_variant_get(parameters, "(&s&s&s)", &name, NULL, &owner);

    AcdPeer *peer = g_hash_table_lookup(peers->known, name);

    if (peer != NULL && *owner == '\0')
        forget(peers, peer);
}

static AcdPeer *look_up(AcdPeers *peers, const char *name)
{
    AcdPeer *peer = g_rc_box_new0(AcdPeer);
    const Lookup lookup = {peers, acd_peer_ref(peer)};

    peer->name = g_strdup(name);
    peer->waiters = g_array_new(FALSE, FALSE, sizeof(Waiter));
    g_hash_table_insert(peers->known, peer->name, peer);
    /* Before the question, so that either its answer or this tells of a peer that has left. */
    if (peers->departures == 0)
        peers->departures = g_dbus_connection_signal_subscribe(
            peers->connection, ACD_DBUS_NAME, ACD_DBUS_NAME, "NameOwnerChanged", ACD_DBUS_PATH,
            NULL, G_DBUS_SIGNAL_FLAGS_NONE, on_name_owner_changed, peers, NULL);
    g_dbus_connection_call(peers->connection, ACD_DBUS_NAME, ACD_DBUS_PATH, ACD_DBUS_NAME,
                           "GetConnectionCredentials", g_variant_new("(s)", name),
                           G_VARIANT_TYPE("(a{sv})"), G_DBUS_CALL_FLAGS_NONE, G_MAXINT, NULL,
                           on_credentials, g_memdup2(&lookup, sizeof lookup));
    return peer;
}

void acd_peers_find(AcdPeers *peers, const char *name, AcdPeerFunc found, gpointer data)
{
    AcdPeer *peer = g_hash_table_lookup(peers->known, name);
    const Waiter waiter = {found, data};

    if (peer == NULL)
        peer = look_up(peers, name);
    if (peer->waiters != NULL)
        g_array_append_val(peer->waiters, waiter);
    else
        found(peer, data);
}

void acd_peers_foreach_follower(const AcdPeers *peers, AcdPeerFunc func, gpointer data)
{
    GHashTableIter iter;
    gpointer peer = NULL;

    g_hash_table_iter_init(&iter, peers->known);
    while (g_hash_table_iter_next(&iter, NULL, &peer)) {
        if (((const AcdPeer *)peer)->follows)
            func(peer, data);
    }
}

AcdPeers *acd_peers_new(GDBusConnection *connection, AcdPeerFunc left, gpointer data)
{
    AcdPeers *peers = g_new0(AcdPeers, 1);

    peers->connection = connection;
    peers->known =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)acd_peer_unref);
    peers->left = left;
    peers->data = data;
    return peers;
}

void acd_peers_free(AcdPeers *peers)
{
    g_autoptr(GList) all = g_hash_table_get_values(peers->known);

    for (const GList *link = all; link != NULL; link = link->next)
        forget(peers, link->data);
    g_hash_table_unref(peers->known);
    g_free(peers);
}
