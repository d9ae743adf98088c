#include "tests/unit/gate-steps.h"

#include "tests/unit/fake-clock.h"
#include "tests/unit/wait.h"

AcdNumber number_from(const char *text)
{
    AcdNumber number;

    g_assert_true(acd_number_parse(text, &number, NULL));
    return number;
}

void gate_settle(const AcdGate *gate)
{
    WAIT_UNTIL(!acd_store_is_busy(acd_gate_store(gate)));
}

void gate_pass_time(const AcdGate *gate, gint64 milliseconds)
{
    const gint64 end = acd_clock_now() + milliseconds;

    while (fake_clock_run_next(end))
        gate_settle(gate);
}

void gate_expect_done(const GError *error, gpointer unused)
{
    g_assert_no_error(error);
}
