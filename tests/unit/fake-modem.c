#include "tests/unit/fake-modem.h"

FakeLeg *fake_modem_add_leg(FakeModem *fake)
{
    FakeLeg *leg = g_new0(FakeLeg, 1);

    leg->id = ++fake->last_leg;
    g_ptr_array_add(fake->legs, leg);
    return leg;
}

static AcdLeg dial(AcdModem *modem, const AcdDial *request)
{
    FakeModem *fake = (FakeModem *)modem;
    FakeLeg *leg = fake_modem_add_leg(fake);

    g_assert_cmpint(modem->status.state, >=, ACD_MODEM_NO_SERVICE);
    fake->on_setup(leg, request, fake->data);
    return leg->id;
}

static void hang_up(AcdModem *modem, AcdLeg id)
{
    const GPtrArray *legs = ((FakeModem *)modem)->legs;

    for (guint i = 0; i < legs->len; i++) {
        FakeLeg *leg = legs->pdata[i];

        leg->told_to_hang_up |= leg->id == id;
    }
}

static void send_tone(AcdModem *modem, AcdLeg id, char tone)
{
    g_assert_cmpint(tone, !=, ',');
}

FakeModem *fake_modem_new(FakeSetupFunc on_setup, gpointer data)
{
    static const AcdModemOps ops = {.dial = dial, .hang_up = hang_up, .send_tone = send_tone};
    FakeModem *fake = g_new(FakeModem, 1);

    *fake = (FakeModem){
        .modem = {.ops = &ops, .status = {.state = ACD_MODEM_READY, .gives_causes = TRUE}},
        .legs = g_ptr_array_new_with_free_func(g_free),
        .on_setup = on_setup,
        .data = data,
    };
    return fake;
}

void fake_modem_free(FakeModem *fake)
{
    g_ptr_array_unref(fake->legs);
    g_free(fake);
}

void fake_modem_set_state(FakeModem *fake, AcdModemState state)
{
    fake->modem.status.state = state;
    fake->modem.events->status_changed(fake->modem.listener);
}

void fake_modem_answer(FakeModem *fake, FakeLeg *leg)
{
    leg->answered = TRUE;
    fake->modem.events->answered(fake->modem.listener, leg->id);
}

void fake_modem_end(FakeModem *fake, FakeLeg *leg, const AcdLegEnd *end)
{
    const AcdLeg id = leg->id;

    g_ptr_array_remove(fake->legs, leg);
    fake->modem.events->ended(fake->modem.listener, id, end);
}
