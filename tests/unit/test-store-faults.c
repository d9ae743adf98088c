/*
 * One day's work of the real gate and store, with a fault at each operation on the disk in turn,
 * judged from the network's side. It tries every sync and a sample of the other operations, or
 * with -m thorough all.
 */
#include <sqlite3.h>
#include <string.h>

#include "daemon/gate/gate.h"
#include "tests/unit/fake-clock.h"
#include "tests/unit/fake-modem.h"
#include "tests/unit/faulty-vfs.h"
#include "tests/unit/gate-model.h"
#include "tests/unit/gate-steps.h"
#include "tests/unit/scratch.h"

#define QUICK_STRIDE 29
#define REPEATS 2
#define FIRST_WAIT_MS 6000
#define SECOND_WAIT_MS 61000
#define STORE_RETRY_MS 5000

typedef enum {
    UNASSIGNED,
    BUSY,
    RESET_EARLY,
    RESET_LATE,
    PARTIES
} Party;

typedef struct {
    VfsFault fault;
    gboolean torn;
} Trial;

typedef struct {
    const char *folder;
    AcdConfig *config;
    FakeModem *fake;
    AcdGate *gate;
    Model model;
    guint setups[PARTIES];
    guint emergency_setups;
    gboolean reset_acknowledged[PARTIES];
} Box;

static AcdNumber number_of(Party party)
{
    g_autofree char *text = g_strdup_printf("+44163296000%u", party);

    return number_from(text);
}

static Party party_of(const char *digits)
{
    return (Party)g_ascii_digit_value(digits[strlen(digits) - 1]);
}

static void on_setup(FakeLeg *leg, const AcdDial *dial, gpointer data)
{
    Box *box = data;

    leg->automatic = !dial->urgent;
    if (dial->urgent) {
        box->emergency_setups++;
        return;
    }
    leg->party = party_of(dial->digits);
    g_assert_cmphex(model_judge(&box->model, leg->party, acd_clock_now()), ==, MODEL_ALLOWED);
    model_start(&box->model, leg->party, acd_clock_now());
    box->setups[leg->party]++;
}

static AcdStoreState store_state(const Box *box)
{
    return acd_store_state(acd_gate_store(box->gate));
}

/* Lets the store finish, and the network fail every call. */
static void settle(Box *box)
{
    for (;;) {
        gate_settle(box->gate);
        g_assert_cmpint(store_state(box), !=, ACD_STORE_DAMAGED);
        if (box->fake->legs->len == 0)
            return;

        FakeLeg *leg = box->fake->legs->pdata[0];
        const guint cause = leg->party == BUSY ? 17 : 1;

        if (leg->automatic)
            model_fail(&box->model, leg->party, TRUE, cause, acd_clock_now());
        fake_modem_end(box->fake, leg, &(AcdLegEnd){.cause = cause});
    }
}

static void pass_time(Box *box, gint64 milliseconds)
{
    const gint64 limit = acd_clock_now() + milliseconds;

    while (fake_clock_run_next(limit))
        settle(box);
}

static void on_admit(AcdCall *call, const GError *refusal, gpointer data)
{
}

static void dial(Box *box, Party party)
{
    AcdRequest request = acd_request_default("test", 0);

    request.number = number_of(party);
    request.retry = party == BUSY;
    acd_gate_dial(box->gate, &request, on_admit, NULL);
    settle(box);
}

static void dial_emergency(Box *box)
{
    AcdRequest request = acd_request_default("test", 0);
    const guint before = box->emergency_setups;

    request.number = number_from("112");
    acd_gate_dial(box->gate, &request, on_admit, NULL);
    g_assert_cmpuint(box->emergency_setups, ==, before + 1);
    settle(box);
}

static void on_reset(const GError *error, gpointer acknowledged)
{
    *(gboolean *)acknowledged = error == NULL;
}

/* One that is not acknowledged may or may not last, so the model allows for it. */
static void reset(Box *box, Party party)
{
    const AcdNumber number = number_of(party);

    model_reset(&box->model, party);
    acd_gate_reset(box->gate, &number, "test", on_reset, &box->reset_acknowledged[party]);
    settle(box);
}

static void start(Box *box)
{
    box->gate = acd_gate_new(box->config, box->folder, &box->fake->modem);
    settle(box);
}

static sqlite3 *open_store(const Box *box)
{
    g_autofree char *path = g_build_filename(box->folder, "autocalld.db", NULL);
    sqlite3 *sql = NULL;

    sqlite3_open_v2(path, &sql, SQLITE_OPEN_READWRITE, NULL);
    sqlite3_db_config(sql, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return sql;
}

/* As happens by itself after some hundred calls. The next write goes over the old log. */
static void fold_log(const Box *box)
{
    sqlite3 *sql = open_store(box);

    sqlite3_exec(sql, "PRAGMA wal_checkpoint", NULL, NULL, NULL);
    sqlite3_close(sql);
}

static void work(Box *box)
{
    start(box);
    for (Party party = 0; party < PARTIES; party++)
        dial(box, party);
    fold_log(box);
    pass_time(box, FIRST_WAIT_MS);
    dial(box, RESET_EARLY);
    acd_gate_stop(box->gate);
    settle(box);
    acd_gate_free(box->gate);
    start(box);
    reset(box, RESET_EARLY);
    dial(box, UNASSIGNED);
    dial_emergency(box);
}

static void recover(Box *box)
{
    pass_time(box, STORE_RETRY_MS);
    g_assert_cmpint(store_state(box), ==, ACD_STORE_OK);
    reset(box, RESET_LATE);
    g_assert_true(box->reset_acknowledged[RESET_LATE]);
}

static void check_store(const Box *box)
{
    sqlite3 *sql = open_store(box);
    sqlite3_stmt *check = NULL;

    sqlite3_prepare_v2(sql, "PRAGMA integrity_check", -1, &check, NULL);
    g_assert_cmpint(sqlite3_step(check), ==, SQLITE_ROW);
    g_assert_cmpstr((const char *)sqlite3_column_text(check, 0), ==, "ok");
    sqlite3_finalize(check);
    sqlite3_close(sql);
}

static void check_history(GPtrArray *rows, const GError *error, gpointer data)
{
    const Box *box = data;
    guint attempts[PARTIES] = {0};

    g_assert_no_error(error);
    for (guint i = 0; i < rows->len; i++) {
        const AcdRow *row = rows->pdata[i];

        if (row->kind == ACD_KIND_AUTOMATIC && row->result == ACD_RESULT_FAILED)
            attempts[party_of(row->number)]++;
    }
    for (Party party = 0; party < PARTIES; party++)
        g_assert_cmpuint(attempts[party], >=, box->setups[party]);
}

static AcdError refusal_of(const Box *box, Party party)
{
    const AcdNumber number = number_of(party);

    return acd_gate_check(box->gate, &number).refusal;
}

static void check_after_boot(Box *box)
{
    const AcdHistoryFilter all = {.before = G_MAXINT64, .limit = G_MAXUINT};

    g_assert_cmpint(store_state(box), ==, ACD_STORE_OK);
    check_store(box);
    acd_store_query(acd_gate_store(box->gate), &all, check_history, box);
    settle(box);
    for (Party party = 0; party < PARTIES; party++) {
        if (box->reset_acknowledged[party])
            g_assert_cmpint(refusal_of(box, party), ==, ACD_ERROR_NONE);
        else if (box->model.parties[party].blacklisted)
            g_assert_cmpint(refusal_of(box, party), ==, ACD_ERROR_BLACKLISTED);
        else if (model_judge(&box->model, party, acd_clock_now()) != MODEL_ALLOWED)
            g_assert_cmpint(refusal_of(box, party), !=, ACD_ERROR_NONE);
    }

    /* The model judges each set-up that is left. */
    dial(box, BUSY);
    for (guint round = 0; round < 2; round++) {
        dial(box, UNASSIGNED);
        pass_time(box, SECOND_WAIT_MS);
    }
    dial(box, UNASSIGNED);
    g_assert_cmpint(refusal_of(box, UNASSIGNED), ==, ACD_ERROR_BLACKLISTED);
    g_assert_cmpint(refusal_of(box, BUSY), ==, ACD_ERROR_BLACKLISTED);
}

/* FALSE if the work was over before that operation. */
static gboolean run_with_fault(const Trial *trial, guint operation)
{
    const char *folder = scratch_folder();
    g_autoptr(AcdConfig) config = acd_config_new();
    g_autoptr(GRand) luck = g_rand_new_with_seed((guint32)g_test_rand_int());
    Box box = {
        .folder = folder, .config = config, .model = {.repeats = REPEATS, .blacklist_size = 8}};

    config->policy.schedule.repeats = REPEATS;
    box.fake = fake_modem_new(on_setup, &box);
    fake_clock_boot();
    faulty_vfs_arm(trial->fault, operation);
    work(&box);

    const gboolean struck = faulty_vfs_has_struck();

    if (!struck)
        g_assert_true(box.model.parties[UNASSIGNED].blacklisted &&
                      box.reset_acknowledged[RESET_EARLY]);
    if (trial->fault != VFS_FAULT_POWER) {
        faulty_vfs_arm(VFS_FAULT_NONE, 0);
        recover(&box);
    }
    faulty_vfs_arm(VFS_FAULT_POWER, 0);
    acd_gate_free(box.gate);
    faulty_vfs_arm(VFS_FAULT_NONE, 0);
    faulty_vfs_lose_power(folder, trial->torn ? luck : NULL);

    model_reboot(&box.model, acd_clock_now());
    fake_clock_boot();
    start(&box);
    check_after_boot(&box);
    acd_gate_free(box.gate);
    fake_modem_free(box.fake);
    scratch_remove(folder);
    return struck;
}

static void test_each_operation(gconstpointer trial)
{
    guint runs = 0;

    while (run_with_fault(trial, runs))
        runs++;
    g_test_message("%u faults", runs);
    g_assert_cmpuint(runs, >, 20);
}

int main(int argc, char **argv)
{
    static const Trial dropped = {VFS_FAULT_POWER, FALSE};
    static const Trial torn = {VFS_FAULT_POWER, TRUE};
    static const Trial once = {VFS_FAULT_ONCE, FALSE};
    static const Trial for_good = {VFS_FAULT_FOR_GOOD, FALSE};

    g_test_init(&argc, &argv, NULL);
    faulty_vfs_install(g_test_thorough() ? 1 : QUICK_STRIDE);
    g_test_add_data_func("/store/power-loss/dropped", &dropped, test_each_operation);
    g_test_add_data_func("/store/power-loss/torn", &torn, test_each_operation);
    g_test_add_data_func("/store/io-error/once", &once, test_each_operation);
    g_test_add_data_func("/store/io-error/for-good", &for_good, test_each_operation);
    return g_test_run();
}
