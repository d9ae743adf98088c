/* A configuration file. */
#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "daemon/config/config.h"
#include "daemon/policy/emergency.h"

static AcdConfig *load(const guint8 *bytes, gsize length)
{
    const int file = memfd_create("config", MFD_CLOEXEC);
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", file);
    g_autoptr(GError) error = NULL;

    g_assert_cmpint(write(file, bytes, length), ==, (gssize)length);

    AcdConfig *config = acd_config_load(path, &error);

    g_assert_no_error(error);
    close(file);
    return config;
}

/* No file loosens it. */
static void check_schedule(const AcdSchedule *schedule)
{
    g_assert_cmpuint(schedule->repeats, <=, acd_standard_schedule.repeats);
    for (gsize i = 0; i < ACD_MAX_REPEATS; i++)
        g_assert_cmpuint(schedule->waits_s[i], >=, acd_standard_schedule.waits_s[i]);
    g_assert_cmpint(schedule->other_cause_category, !=, ACD_CATEGORY_NONE);
    g_assert_cmpint(schedule->cause_27_category, !=, ACD_CATEGORY_NONE);
}

void fuzz_config(const guint8 *bytes, gsize length)
{
    g_autoptr(AcdConfig) running = acd_config_new();
    AcdConfig *config = load(bytes, length);
    const AcdPolicyConfig *policy = &config->policy;

    assert_all_printable(config->problems);
    g_assert_true(policy->country == 0 || acd_country_is_valid(policy->country));
    g_assert_cmpuint(policy->blacklist_size, >=, 8);
    for (char **number = policy->emergency_numbers; number != NULL && *number != NULL; number++) {
        assert_only(*number, G_CSET_DIGITS);
        g_assert_cmpuint(strlen(*number), <=, ACD_EMERGENCY_MAX_DIGITS);
    }
    check_schedule(&policy->schedule);
    acd_config_replace(running, config, length % 2 == 0 ? ACD_AUTOCALLD : ACD_SIPD);
    assert_all_printable(running->problems);
}
