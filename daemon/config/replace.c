/* Putting new settings in the place of those in force. */
#include "daemon/config/config.h"
#include "daemon/config/values.h"

static gboolean is_same_address(GInetSocketAddress *a, GInetSocketAddress *b)
{
    return g_inet_socket_address_get_port(a) == g_inet_socket_address_get_port(b) &&
           g_inet_address_equal(g_inet_socket_address_get_address(a),
                                g_inet_socket_address_get_address(b));
}

/* Hands the value in force over to fresh. Returns whether fresh had the same. */
static gboolean carry_over(const AcdConfigKey *key, AcdConfig *config, AcdConfig *fresh)
{
    if (key->free == NULL) {
        const guint wanted = G_STRUCT_MEMBER(guint, fresh, key->offset);
        const guint kept = G_STRUCT_MEMBER(guint, config, key->offset);

        G_STRUCT_MEMBER(guint, fresh, key->offset) = kept;
        return wanted == kept;
    }

    gpointer wanted = G_STRUCT_MEMBER(gpointer, fresh, key->offset);
    gpointer kept = G_STRUCT_MEMBER(gpointer, config, key->offset);

    G_STRUCT_MEMBER(gpointer, fresh, key->offset) = kept;
    G_STRUCT_MEMBER(gpointer, config, key->offset) = wanted;
    return key->parse == acd_value_sip_address ? is_same_address(wanted, kept)
                                               : g_strcmp0(wanted, kept) == 0;
}

void acd_config_replace(AcdConfig *config, AcdConfig *fresh, AcdProgram program)
{
    for (const AcdConfigKey *key = acd_config_keys; key->name != NULL; key++) {
        if (key->fixed_in == program && !carry_over(key, config, fresh))
            g_ptr_array_add(fresh->problems,
                            g_strdup_printf("%s in [%s] has changed, which needs a restart of %s",
                                            key->name, key->section,
                                            program == ACD_SIPD ? "autocall-sipd" : "autocalld"));
    }
    fresh->modem.poses_as_modemmanager = fresh->modemmanager.own_name;

    const AcdConfig old = *config;

    *config = *fresh;
    *fresh = old;
    acd_config_free(fresh);
}
