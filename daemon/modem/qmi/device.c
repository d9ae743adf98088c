#include "daemon/modem/qmi/device.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static gboolean is_qmi_port(const char *root, const char *name)
{
    g_autofree char *link = NULL;
    g_autofree char *driver = NULL;

    /* The kernel names each port of the wwan class after its protocol. */
    if (g_pattern_match_simple("wwan*qmi*", name))
        return TRUE;
    if (!g_str_has_prefix(name, "cdc-wdm"))
        return FALSE;
    link = g_build_filename(root, "sys/class/usbmisc", name, "device/driver", NULL);
    driver = g_file_read_link(link, NULL);
    return driver != NULL && g_str_has_suffix(driver, "/qmi_wwan");
}

char *acd_qmi_device_find(const char *root)
{
    g_autofree char *folder = g_build_filename(root, "dev", NULL);
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    g_autofree char *first = NULL;
    const char *name;

    while (entries != NULL && (name = g_dir_read_name(entries)) != NULL) {
        if (is_qmi_port(root, name) && (first == NULL || strverscmp(name, first) < 0)) {
            g_free(first);
            first = g_strdup(name);
        }
    }
    return first != NULL ? g_build_filename(folder, first, NULL) : NULL;
}

static gboolean is_serial_port(const char *path)
{
    g_autofree char *node = realpath(path, NULL);

    return node != NULL &&
           (g_str_has_prefix(node, "/dev/tty") || g_pattern_match_simple("/dev/wwan*at*", node));
}

char *acd_qmi_device_problem(const char *path, const AcdModemConfig *config)
{
    struct stat node;

    if (stat(path, &node) < 0) {
        if (errno == ENOENT)
            return g_strdup_printf("%s is missing: connect the modem, or correct device in [modem]",
                                   path);
        return g_strdup_printf("cannot reach %s: %s; check device in [modem]", path,
                               g_strerror(errno));
    }
    if (!S_ISCHR(node.st_mode))
        return g_strdup_printf("%s is not a device: correct device in [modem]", path);
    if (config->type == ACD_MODEM_TYPE_AUTO && is_serial_port(path))
        return g_strdup_printf("%s is a serial port, which type=auto leaves alone: "
                               "set type in [modem]",
                               path);
    if (!config->qmi_proxy && access(path, R_OK | W_OK) < 0)
        return g_strdup_printf("permission denied on %s: let the service's user read and write "
                               "it, with a udev rule",
                               path);
    return NULL;
}

char *acd_qmi_device_identity(const char *path)
{
    struct stat node;

    if (stat(path, &node) < 0)
        return NULL;
    return g_strdup_printf("%" G_GUINT64_FORMAT " %" G_GINT64_FORMAT ".%ld", (guint64)node.st_ino,
                           (gint64)node.st_ctim.tv_sec, (long)node.st_ctim.tv_nsec);
}
