#include "daemon/modem/backend.h"
#include "daemon/modem/legs.h"

typedef struct {
    AcdModem modem;
    AcdLegs legs;
    GString *heard;
} Fixture;

static const AcdEndReason no_service = {.kind = ACD_END_LOCAL};
static const AcdEndReason busy = {.kind = ACD_END_OTHER, .cause = ACD_CAUSE_USER_BUSY};
static const AcdEndReason unstated = {0};

static void on_status(gpointer heard)
{
    g_string_append(heard, "status ");
}

static void on_appeared(gpointer heard, AcdLeg leg, const AcdForeignLeg *foreign)
{
    g_string_append(heard, "appeared ");
}

static void on_ringing(gpointer heard, AcdLeg leg)
{
    g_string_append(heard, "ringing ");
}

static void on_answered(gpointer heard, AcdLeg leg)
{
    g_string_append(heard, "answered ");
}

static void on_ended(gpointer heard, AcdLeg leg, const AcdLegEnd *end)
{
    g_string_append_printf(heard, "%s:%u ", end->not_sent ? "not-sent" : "ended", end->cause);
}

static void set_up(Fixture *f, gconstpointer unused)
{
    static const AcdModemEvents events = {on_status, on_appeared, on_ringing, on_answered,
                                          on_ended};

    f->heard = g_string_new(NULL);
    f->modem = (AcdModem){.events = &events, .listener = f->heard};
    f->legs = (AcdLegs){.modem = &f->modem};
    acd_legs_bind(&f->legs, acd_legs_add(&f->legs), 1);
}

static void tear_down(Fixture *f, gconstpointer expected)
{
    g_assert_cmpstr(f->heard->str, ==, expected);
    acd_legs_clear(&f->legs);
    acd_modem_clear_status(&f->modem);
    g_string_free(f->heard, TRUE);
}

static void report(Fixture *f, AcdCallPhase phase, AcdEndReason reason)
{
    acd_legs_report(&f->legs, &(AcdCallReport){.id = 1, .phase = phase, .reason = reason});
}

static void repeat_every_phase(Fixture *f, gconstpointer unused)
{
    for (AcdCallPhase phase = ACD_PHASE_STARTING; phase < ACD_PHASE_ENDED; phase++) {
        report(f, phase, busy);
        report(f, phase, unstated);
    }
    report(f, ACD_PHASE_ENDED, no_service);
}

static void end_locally(Fixture *f, gconstpointer unused)
{
    report(f, ACD_PHASE_STARTING, unstated);
    report(f, ACD_PHASE_ENDED, no_service);
}

static void proceed_first(Fixture *f, gconstpointer unused)
{
    report(f, ACD_PHASE_PROCEEDING, unstated);
    end_locally(f, NULL);
}

static void doubt_first(Fixture *f, gconstpointer unused)
{
    acd_legs_doubt(&f->legs);
    end_locally(f, NULL);
}

static void list_another_call(Fixture *f, gconstpointer unused)
{
    const AcdCallReport other = {.id = 2, .phase = ACD_PHASE_ACTIVE};

    acd_legs_add(&f->legs);
    acd_legs_report(&f->legs, &other);
    acd_legs_end_missing(&f->legs, &other, 1);
    g_assert_cmpuint(f->legs.entries.length, ==, 2);
}

static void use_id_again(Fixture *f, gconstpointer unused)
{
    AcdLeg first = acd_legs_find_id(&f->legs, 1)->leg;

    acd_legs_bind(&f->legs, acd_legs_add(&f->legs), 1);
    g_assert_cmpuint(acd_legs_find_id(&f->legs, 1)->leg, >, first);
}

static void set_status_twice(Fixture *f, gconstpointer unused)
{
    for (guint i = 0; i < 2; i++) {
        acd_modem_set_state(&f->modem, ACD_MODEM_ABSENT, "missing");
        acd_modem_set_emergency_numbers(&f->modem, (const char *const[]){"112", NULL});
        acd_modem_set_roaming(&f->modem, FALSE);
    }
}

static void add(const char *path, void (*test)(Fixture *, gconstpointer), const char *expected)
{
    g_test_add(path, Fixture, expected, set_up, test, tear_down);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add("/modem/legs/each-event-once", repeat_every_phase, "ringing answered ended:17 ");
    add("/modem/legs/not-sent", end_locally, "not-sent:0 ");
    add("/modem/legs/sent-once-proceeding", proceed_first, "ended:0 ");
    add("/modem/legs/sent-if-in-doubt", doubt_first, "ended:0 ");
    add("/modem/legs/call-list", list_another_call, "appeared answered ended:0 ");
    add("/modem/legs/id-used-again", use_id_again, "ended:0 ");
    add("/modem/status/only-changes", set_status_twice, "status status ");
    return g_test_run();
}
