/* The floor under any GDBus service: Empty does nothing, and Commit stores one row durably. */
#include <gio/gio.h>
#include <sqlite3.h>

#include "dbus/names.h"

static const char description[] = "<node><interface name='" ACD_MANAGER_INTERFACE "'>"
                                  "<method name='Empty'/><method name='Commit'/>"
                                  "</interface></node>";

/* The log is filled and started again, since a sync that lengthens a file is slower. */
static const char set_up[] = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                             "CREATE TABLE rows (value); CREATE TABLE filler (value);"
                             "INSERT INTO filler VALUES (zeroblob(5000000));"
                             "PRAGMA wal_checkpoint(RESTART)";

static void on_method_call(GDBusConnection *connection, const char *sender, const char *path,
                           const char *interface, const char *method, GVariant *parameters,
                           GDBusMethodInvocation *invocation, gpointer insert)
{
    if (g_str_equal(method, "Commit") &&
        (sqlite3_step(insert) != SQLITE_DONE || sqlite3_reset(insert) != SQLITE_OK))
        g_error("%s", sqlite3_errmsg(sqlite3_db_handle(insert)));
    g_dbus_method_invocation_return_value(invocation, NULL);
}

int main(int argc, char **argv)
{
    static const GDBusInterfaceVTable vtable = {.method_call = on_method_call};
    g_autoptr(GDBusNodeInfo) node = g_dbus_node_info_new_for_xml(description, NULL);
    g_autoptr(GError) error = NULL;
    sqlite3 *sql = NULL;
    sqlite3_stmt *insert = NULL;

    /* With no address it would join the machine's own bus. */
    if (argc != 2 || g_getenv("DBUS_SYSTEM_BUS_ADDRESS") == NULL) {
        g_printerr("Usage: DBUS_SYSTEM_BUS_ADDRESS=ADDRESS bare-service NEW-DATABASE\n");
        return 2;
    }
    if (sqlite3_open(argv[1], &sql) != SQLITE_OK ||
        sqlite3_exec(sql, set_up, NULL, NULL, NULL) != SQLITE_OK ||
        sqlite3_prepare_v2(sql, "INSERT INTO rows VALUES (1)", -1, &insert, NULL) != SQLITE_OK)
        g_error("%s", sqlite3_errmsg(sql));

    g_autoptr(GDBusConnection) bus = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, &error);

    if (bus == NULL || g_dbus_connection_register_object(bus, ACD_ROOT_PATH, node->interfaces[0],
                                                         &vtable, insert, NULL, &error) == 0)
        g_error("%s", error->message);
    g_bus_own_name_on_connection(bus, ACD_BUS_NAME, 0, NULL, NULL, NULL, NULL);
    for (;;)
        g_main_context_iteration(NULL, TRUE);
}
