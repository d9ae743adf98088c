#include "daemon/config/config.h"
#include "daemon/config/ini.h"
#include "daemon/config/keys.h"
#include "tests/unit/scratch.h"

#include <string.h>

static const char clean[] = "[modem]\ntype=qmi\ndevice=/dev/modem#1\nqmi-proxy=false\nbaud=9600\n"
                            "[policy]\nblacklist-size=8\nrepeats=4\nwaits=10;200\n"
                            "cause-27-category=3\nother-cause-category=3\nring-timeout=30\n"
                            "outage-timeout=90\ncountry-code=44\nemergency-numbers=111;015\n"
                            "[history]\nmax-entries=500\n[log]\nshow-numbers=true\n";

static const char untidy[] =
    "; comment\r\n  [ Modem ]  # comment\r\nTYPE = QMI\r\n\tdevice = \"/dev/modem#1\" # it's\r\n"
    "qmi-proxy=Off\rbaud=\u00a09600\u00a0\n\n[POLICY]\nblacklist-size='8'\nrepeats=“4”\n"
    "waits = 10, 200,\ncause-27-category=3\t#strict\nother-cause-category=3\nring-timeout=030\n"
    "outage-timeout=90\ncountry-code=+44\nemergency-numbers=\"111\" ; \"015\"\n"
    "[history]\nmax-entries=500\n[log]\nshow-numbers=YES";

static AcdConfig *load(const char *bytes, gssize length)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *path = g_build_filename(scratch_folder(), "test.conf", NULL);

    g_assert_true(g_file_set_contents_full(path, bytes, length, 0, 0600, NULL));

    AcdConfig *config = acd_config_load(path, &error);

    g_assert_no_error(error);
    return config;
}

static void assert_no_problem(const AcdConfig *config)
{
    if (config->problems->len > 0)
        g_error("%s", (const char *)config->problems->pdata[0]);
}

static void assert_reads_as_clean(const char *bytes, gssize length)
{
    static const AcdSchedule schedule = {
        4, {10, 200, 200, 200, 200, 200, 200, 200, 200, 200}, 3, 3};
    g_autoptr(AcdConfig) config = load(bytes, length);
    g_autofree char *emergency_numbers = g_strjoinv(" ", config->policy.emergency_numbers);

    assert_no_problem(config);
    g_assert_cmpstr(acd_modem_type_word(config->modem.type), ==, "qmi");
    g_assert_cmpstr(config->modem.device, ==, "/dev/modem#1");
    g_assert_false(config->modem.qmi_proxy);
    g_assert_cmpuint(config->modem.baud, ==, 9600);
    g_assert_cmpmem(&config->policy.schedule, sizeof schedule, &schedule, sizeof schedule);
    g_assert_cmpuint(config->policy.blacklist_size, ==, 8);
    g_assert_cmpuint(config->policy.ring_timeout_s, ==, 30);
    g_assert_cmpuint(config->policy.outage_timeout_s, ==, 90);
    g_assert_cmpuint(config->policy.country, ==, 44);
    g_assert_cmpstr(emergency_numbers, ==, "111 015");
    g_assert_cmpuint(config->history.max_entries, ==, 500);
    g_assert_true(config->log.show_numbers);
}

/* Of the keys that have a default value. */
static void assert_defaults(const AcdConfig *config)
{
    g_assert_cmpint(config->modem.type, ==, ACD_MODEM_TYPE_AUTO);
    g_assert_true(config->modem.qmi_proxy);
    g_assert_cmpuint(config->modem.baud, ==, 115200);
    g_assert_cmpmem(&config->policy.schedule, sizeof(AcdSchedule), &acd_standard_schedule,
                    sizeof(AcdSchedule));
    g_assert_cmpuint(config->policy.blacklist_size, ==, 64);
    g_assert_cmpuint(config->policy.ring_timeout_s, ==, 60);
    g_assert_cmpuint(config->policy.outage_timeout_s, ==, 3600);
    g_assert_cmpuint(config->history.max_entries, ==, 100000);
    g_assert_false(config->log.show_numbers);
}

static void assert_one_problem(const AcdConfig *config, const char *pattern)
{
    g_autofree char *whole = g_strconcat("*/test.conf", pattern, NULL);

    g_assert_cmpuint(config->problems->len, ==, 1);
    if (!g_pattern_match_simple(whole, config->problems->pdata[0]))
        g_error("\"%s\" is not \"%s\"", (const char *)config->problems->pdata[0], whole);
}

static void test_ways_to_write(void)
{
    g_autofree char *legacy = g_strconcat("# caf\xe9\n", clean, "#\x93", NULL);

    assert_reads_as_clean(clean, -1);
    assert_reads_as_clean(untidy, -1);
    assert_reads_as_clean(legacy, -1);
}

static void test_encodings(void)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};

    for (gsize i = 0; i < 2 * G_N_ELEMENTS(encodings); i++) {
        g_autofree char *text = g_strconcat(i % 2 == 0 ? "\ufeff" : "", untidy, NULL);
        gsize length = 0;
        g_autofree char *bytes =
            g_convert(text, -1, encodings[i / 2], "UTF-8", NULL, &length, NULL);

        assert_reads_as_clean(bytes, (gssize)length);
    }
}

static void test_bad_lines_keep_defaults(void)
{
    static const char *const cases[][2] = {
        {"[polcy]\nrepeats=3", ":1: [polcy]: unknown section*nearest is [policy]"},
        {"[policy]\r\n\r\nrepeat=3", ":3: repeat: unknown key*repeats in [policy]"},
        {"[policy]\nblacklist_size=9", ":2: blacklist_size: *nearest is blacklist-size *"},
        {"[modem]\nrepeats=3", ":2: repeats: *under [policy]"},
        {"repeats=3", ":1: repeats: *under [policy]"},
        {"[log]\n[modem]\n[log]", ":3: [log]: *line 1*"},
        {"[policy\nrepeats=10", ":1: [policy: not a section heading*"},
        {"[policy]\nrepeats 3", ":2: repeats 3: *key=value*"},
        {"[policy]\nrepeats=11", ":2: repeats: \"11\" is looser than*1 to 10"},
        {"[policy]\nrepeats=0", ":2: repeats: \"0\" is too small*"},
        {"[policy]\nrepeats=", ":2: repeats: \"\" is not*"},
        {"[policy]\nrepeats=-1", ":2: repeats: \"-1\" is not*"},
        {"[policy]\nrepeats=\x1b[2J\xff", ":2: repeats: \"\\x1b[2J\\xff\" is not*"},
        {"[policy]\nblacklist-size=7", ":2: blacklist-size: *looser*8 to 100000"},
        {"[policy]\nring-timeout=4294967297", ":2: ring-timeout: *too large*"},
        {"[policy]\nwaits=4;180", ":2: waits: *looser*repeat 1 at least 5 s"},
        {"[policy]\nwaits=9;90", ":2: waits: *looser*repeat 5 at least 180 s*carries on*"},
        {"[policy]\nwaits=9;;180", ":2: waits: \"\" is not a wait*"},
        {"[policy]\nwaits=99999", ":2: waits: *up to 43200"},
        {"[policy]\nwaits=", ":2: waits: *has 0 waits*"},
        {"[policy]\nwaits=5;60;60;60;180;180;180;180;180;180;180", ":2: waits: *has 11 waits*"},
        {"[policy]\ncause-27-category=1", ":2: cause-27-category: *2 to 3"},
        {"[policy]\ncountry-code=441", ":2: country-code: *not a country calling code*"},
        {"[policy]\nemergency-numbers=15;1234567", ":2: emergency-numbers: \"1234567\"*6 digits*"},
        {"[modem]\ntype=mbim", ":2: type: *auto, qmi, at, modemmanager, none"},
        {"[modem]\nqmi-proxy=maybe", ":2: qmi-proxy: *true or false"},
        {"[modem]\nbaud=11520", ":2: baud: *115200*"},
        {"[modem]\ndevice=cdc-wdm0", ":2: device: *full path*"},
        {"[modem]\ndevice=/dev/modem ; left", ":2: device: *comment*"},
        {"[history]\nmax-entries=10000001", ":2: max-entries: *1 to 10000000"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(AcdConfig) config = load(cases[i][0], -1);

        assert_one_problem(config, cases[i][1]);
        assert_defaults(config);
        g_assert_null(config->modem.device);
        g_assert_null(config->policy.emergency_numbers);
        g_assert_cmpuint(config->policy.country, ==, 0);
    }
}

static void test_repeated_key(void)
{
    g_autoptr(AcdConfig) config = load("[policy]\nrepeats=3\nREPEATS=5\nring-timeout=9", -1);

    assert_one_problem(config, ":3: repeats: already set on line 2*");
    g_assert_cmpuint(config->policy.schedule.repeats, ==, 3);
    g_assert_cmpuint(config->policy.ring_timeout_s, ==, 9);
}

static void test_limits(void)
{
    static const char nul[] = "[policy]\nrepeats=1\0"
                              "0";
    g_autofree char *filling = g_strnfill(ACD_INI_MAX_BYTES + 1, 'x');
    g_autoptr(AcdConfig) large = load(filling, -1);
    g_autoptr(AcdConfig) wide = load(filling, ACD_INI_MAX_LINE_BYTES + 1);
    g_autoptr(AcdConfig) binary = load(nul, sizeof nul - 1);
    g_autoptr(AcdConfig) utf32 = load("\xff\xfe\0\0#\0\0\0", 8);

    assert_one_problem(large, ": the file is over 65536 bytes*");
    assert_one_problem(wide, ":1: x*…: the line is longer than 1024 bytes*");
    assert_one_problem(binary, ":2: *NUL*");
    assert_one_problem(utf32, ": *save it as UTF-8");

    for (gsize i = 1; i < ACD_INI_MAX_BYTES; i += 2)
        filling[i] = '\n';

    g_autoptr(AcdConfig) noise = load(filling, ACD_INI_MAX_BYTES);

    g_assert_cmpuint(noise->problems->len, ==, 51);
}

static void test_unreadable(void)
{
    g_autoptr(GError) missing = NULL;
    g_autoptr(GError) directory = NULL;

    g_assert_null(acd_config_load("/nonexistent/autocalld.conf", &missing));
    g_assert_error(missing, G_FILE_ERROR, G_FILE_ERROR_NOENT);
    g_assert_null(acd_config_load("/", &directory));
    g_assert_error(directory, G_FILE_ERROR, G_FILE_ERROR_ISDIR);
}

static void test_sample_shows_every_key_and_default(void)
{
    const char *path = g_test_get_filename(G_TEST_DIST, "../daemon/config/autocalld.conf", NULL);
    g_autofree char *text = NULL;

    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    for (const AcdConfigKey *key = acd_config_keys; key->name != NULL; key++) {
        g_autofree char *line = g_strdup_printf("\n#%s=", key->name);
        char *found = strstr(text, line);

        g_assert_nonnull(found);
        found[1] = ' ';
    }

    g_autoptr(AcdConfig) config = load(text, -1);

    /* Its examples show both kinds of AT port. */
    g_assert_cmpuint(config->problems->len, ==, 1);
    g_assert_nonnull(strstr(config->problems->pdata[0], "device: path is set too"));
    assert_defaults(config);
}

static void test_conflicts(void)
{
    static const struct {
        const char *text;
        const char *problem;
    } cases[] = {
        {"[modem]\ndevice=/dev/m\n[at-port]\npath=/dev//m", "*:4: path: this is the modem*"},
        {"[at-port]\nmodem-device=/dev/m\ndevice=/dev/m", "*:3: device: this is the modem*"},
        {"[at-port]\ndevice=/dev/t\npath=/run/t", "*:2: device: path is set too*"},
        {"[modem]\ntype=at", "*:2: type: at needs a port*"},
        {"[modem]\ntype=modemmanager\n[modemmanager]\nown-name=on", "*:4: own-name: *"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(AcdConfig) config = load(cases[i].text, -1);

        g_assert_cmpuint(config->problems->len, ==, 1);
        g_assert_true(g_pattern_match_simple(cases[i].problem, config->problems->pdata[0]));
        g_assert_cmpstr(config->port.path, !=, "/dev//m");
        g_assert_null(config->port.device);
        g_assert_false(config->modemmanager.own_name);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/config/ways-to-write", test_ways_to_write);
    g_test_add_func("/config/encodings", test_encodings);
    g_test_add_func("/config/bad-lines-keep-defaults", test_bad_lines_keep_defaults);
    g_test_add_func("/config/repeated-key", test_repeated_key);
    g_test_add_func("/config/limits", test_limits);
    g_test_add_func("/config/unreadable", test_unreadable);
    g_test_add_func("/config/sample", test_sample_shows_every_key_and_default);
    g_test_add_func("/config/conflicts", test_conflicts);
    return g_test_run();
}
