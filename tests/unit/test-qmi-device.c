#include <unistd.h>

#include "daemon/modem/qmi/device.h"
#include "tests/unit/scratch.h"

static void add_node(const char *root, const char *name, const char *driver)
{
    g_autofree char *dev = g_build_filename(root, "dev", NULL);
    g_autofree char *node = g_build_filename(dev, name, NULL);
    g_autofree char *device = g_build_filename(root, "sys/class/usbmisc", name, "device", NULL);
    g_autofree char *link = g_build_filename(device, "driver", NULL);

    g_assert_no_errno(g_mkdir_with_parents(dev, 0700));
    g_assert_no_errno(g_mkdir_with_parents(device, 0700));
    g_assert_true(g_file_set_contents(node, "", 0, NULL));
    if (driver != NULL)
        g_assert_no_errno(symlink(driver, link));
}

static void assert_found(const char *root, const char *name)
{
    g_autofree char *found = acd_qmi_device_find(root);
    g_autofree char *expected = name != NULL ? g_build_filename(root, "dev", name, NULL) : NULL;

    g_assert_cmpstr(found, ==, expected);
}

static void test_find(void)
{
    const char *root = scratch_folder();

    assert_found(root, NULL);
    add_node(root, "ttyUSB0", NULL);
    add_node(root, "wwan0at0", NULL);
    add_node(root, "cdc-wdm0", "drivers/cdc_mbim");
    assert_found(root, NULL);
    add_node(root, "wwan0qmi0", NULL);
    assert_found(root, "wwan0qmi0");
    add_node(root, "cdc-wdm10", "drivers/qmi_wwan");
    add_node(root, "cdc-wdm2", "drivers/qmi_wwan");
    assert_found(root, "cdc-wdm2");
}

static void assert_problem(const char *path, AcdModemType type, const char *pattern)
{
    g_autofree char *problem = acd_qmi_device_problem(path, &(AcdModemConfig){.type = type});

    g_assert_nonnull(problem);
    g_assert_true(g_pattern_match_simple(pattern, problem));
}

static void test_problems(void)
{
    const char *root = scratch_folder();
    g_autofree char *file = g_build_filename(root, "dev", "file", NULL);

    assert_problem(file, ACD_MODEM_TYPE_QMI, "*is missing: connect*");
    add_node(root, "file", NULL);
    assert_problem(file, ACD_MODEM_TYPE_QMI, "*is not a device*");
    assert_problem("/dev/tty", ACD_MODEM_TYPE_AUTO, "*is a serial port*");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/qmi/device/find", test_find);
    g_test_add_func("/qmi/device/problems", test_problems);
    return g_test_run();
}
