#include "daemon/config/conflicts.h"

#include <sys/stat.h>

static gboolean is_same_file(const char *a, const char *b)
{
    if (a == NULL || b == NULL)
        return FALSE;

    g_autofree char *first = g_canonicalize_filename(a, NULL);
    g_autofree char *second = g_canonicalize_filename(b, NULL);
    struct stat one;
    struct stat other;

    /* A link that a crash left behind may by now lead to any pty, the modem's too. */
    return g_str_equal(first, second) ||
           (!g_file_test(a, G_FILE_TEST_IS_SYMLINK) && stat(a, &one) == 0 && stat(b, &other) == 0 &&
            one.st_dev == other.st_dev && one.st_ino == other.st_ino);
}

static gboolean is_the_modem(const AcdConfig *config, const char *path)
{
    return is_same_file(path, config->modem.device) || is_same_file(path, config->modem.at_device);
}

static void settle_port(AcdConfig *config, AcdConflictFunc report, gpointer data)
{
    AcdPortConfig *port = &config->port;

    if (is_the_modem(config, port->path)) {
        report("at-port", "path",
               "this is the modem itself; name a new link for dialers, such as /run/autocalld/tty",
               data);
        g_clear_pointer(&port->path, g_free);
    }
    if (is_the_modem(config, port->device)) {
        report("at-port", "device",
               "this is the modem itself; name the terminal's serial port, or use path instead",
               data);
        g_clear_pointer(&port->device, g_free);
    }
    if (port->path != NULL && port->device != NULL) {
        report("at-port", "device", "path is set too, and there is one AT port; remove one", data);
        g_clear_pointer(&port->device, g_free);
    }
}

void acd_config_settle_conflicts(AcdConfig *config, AcdConflictFunc report, gpointer data)
{
    AcdModemConfig *modem = &config->modem;

    settle_port(config, report, data);
    if (modem->type == ACD_MODEM_TYPE_AT && modem->device == NULL && modem->at_device == NULL)
        report("modem", "type", "at needs a port; add a line such as device=/dev/ttyUSB2", data);
    if (modem->type == ACD_MODEM_TYPE_MODEMMANAGER && config->modemmanager.own_name) {
        report("modemmanager", "own-name",
               "type=modemmanager needs the real ModemManager to have that name; write "
               "own-name=false, or choose another type",
               data);
        config->modemmanager.own_name = FALSE;
    }
    modem->poses_as_modemmanager = config->modemmanager.own_name;
}
