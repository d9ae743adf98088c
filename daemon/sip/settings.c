/* The settings that name files or peers: checked and read at the start, and again at a reload. */
#include "daemon/sip/server-private.h"

static gboolean check_next_hop(GInetSocketAddress *next_hop, GInetSocketAddress *listen,
                               GError **error)
{
    if (next_hop == NULL ||
        g_inet_socket_address_get_port(next_hop) != g_inet_socket_address_get_port(listen) ||
        !g_inet_address_equal(g_inet_socket_address_get_address(next_hop),
                              g_inet_socket_address_get_address(listen)))
        return TRUE;
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT,
                        "next-hop is this server's own address; change it in [sip]");
    return FALSE;
}

static void warn_of_distrust(AcdSipServer *server)
{
    GInetSocketAddress *next_hop = server->config->sip.next_hop;

    if (next_hop != NULL &&
        !acd_sip_server_trusts(g_inet_socket_address_get_address(next_hop), server))
        g_warning("next-hop is not in trusted, so its calls and BYEs will be refused; add it");
}

gboolean acd_sip_settings_open(AcdSipServer *server, GError **error)
{
    const AcdSipConfig *config = &server->config->sip;
    g_autoptr(GError) fault = NULL;

    if (!check_next_hop(config->next_hop, config->listen, error))
        return FALSE;
    warn_of_distrust(server);
    if (config->users != NULL)
        server->users =
            acd_user_rules_new(config->users, server->config->policy.country, NULL, NULL);
    if (config->users != NULL && !g_file_test(config->users, G_FILE_TEST_EXISTS))
        g_warning("users: %s does not exist, so no user is barred; make it, or correct the path",
                  config->users);
    if (config->announcement != NULL)
        server->announcer = acd_announcer_new(config->announcement, &fault);
    /* No reason not to start: an emergency call may need this server. */
    if (fault != NULL)
        g_warning("%s; calls are barred without an announcement", fault->message);
    return TRUE;
}

void acd_sip_settings_close(AcdSipServer *server)
{
    g_clear_pointer(&server->announcer, acd_announcer_free);
    g_clear_pointer(&server->users, acd_user_rules_free);
    g_clear_pointer(&server->prepared.announcer, acd_announcer_free);
    g_clear_pointer(&server->prepared.users, acd_user_rules_free);
}

/* A new reading has no last good rules to fall back on, so all of it must be good. */
static AcdUserRules *read_users(const AcdConfig *fresh, GError **error)
{
    const char *folder = fresh->sip.users;

    if (!g_file_test(folder, G_FILE_TEST_IS_DIR)) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_NOT_DIRECTORY,
                    "users: %s is not a folder; make it, or correct the path", folder);
        return NULL;
    }

    g_autoptr(AcdUserRules) users = acd_user_rules_read(folder, fresh->policy.country);
    g_auto(GStrv) problems = acd_user_rules_problems(users);

    if (problems[0] == NULL)
        return g_steal_pointer(&users);
    /* They hold whole numbers; the reading has logged them masked. */
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
                "users: not all of %s can be used; the log says what to mend", folder);
    return NULL;
}

gboolean acd_sip_server_prepare(AcdSipServer *server, const AcdConfig *fresh, GError **error)
{
    const AcdConfig *config = server->config;
    g_autoptr(AcdAnnouncer) announcer = NULL;

    if (!check_next_hop(fresh->sip.next_hop, config->sip.listen, error) ||
        !check_next_hop(fresh->sip.next_hop, fresh->sip.listen, error))
        return FALSE;
    if (fresh->sip.announcement != NULL) {
        announcer = acd_announcer_new(fresh->sip.announcement, error);
        if (announcer == NULL)
            return FALSE;
    }
    if (fresh->sip.users != NULL && (g_strcmp0(fresh->sip.users, config->sip.users) != 0 ||
                                     fresh->policy.country != config->policy.country)) {
        server->prepared.users = read_users(fresh, error);
        if (server->prepared.users == NULL)
            return FALSE;
    }
    server->prepared.announcer = g_steal_pointer(&announcer);
    return TRUE;
}

void acd_sip_server_apply(AcdSipServer *server, void (*done)(gpointer data), gpointer data)
{
    AcdAnnouncer *announcer = g_steal_pointer(&server->prepared.announcer);

    acd_router_set_next_hop(server->router);
    warn_of_distrust(server);
    /* One that is no longer wanted stays, for what it is still playing. */
    if (announcer != NULL) {
        if (server->announcer != NULL)
            acd_announcer_take_over(announcer, server->announcer);
        server->announcer = announcer;
    }
    if (server->users != NULL && server->config->sip.users != NULL &&
        server->prepared.users == NULL) {
        acd_user_rules_reload(server->users, done, data);
        return;
    }
    g_clear_pointer(&server->users, acd_user_rules_free);
    server->users = g_steal_pointer(&server->prepared.users);
    if (server->users != NULL)
        acd_user_rules_watch(server->users, NULL, NULL);
    done(data);
}
