#include "daemon/modem/auto.h"

#include "daemon/modem/backend.h"
#include "daemon/modem/mm/mm.h"
#include "daemon/modem/mm/presence.h"

typedef struct {
    AcdModem modem;
    const AcdModemConfig *config;
    AcdModemNew new_fallback;
    AcdMmPresence *presence;
    /* NULL until it is known whether ModemManager runs. */
    AcdModem *inner;
    AcdModemNew in_use;
    AcdModemNew wanted;
    guint legs;
    guint change_timer;
} Auto;

static void plan_change(Auto *self);

static void on_status_changed(gpointer data)
{
    Auto *self = data;

    acd_modem_mirror_status(&self->modem, &self->inner->status);
}

static void on_appeared(gpointer data, AcdLeg leg, const AcdForeignLeg *foreign)
{
    Auto *self = data;

    self->legs++;
    self->modem.events->appeared(self->modem.listener, leg, foreign);
}

static void on_ringing(gpointer data, AcdLeg leg)
{
    const AcdModem *modem = data;

    modem->events->ringing(modem->listener, leg);
}

static void on_answered(gpointer data, AcdLeg leg)
{
    const AcdModem *modem = data;

    modem->events->answered(modem->listener, leg);
}

static void on_ended(gpointer data, AcdLeg leg, const AcdLegEnd *end)
{
    Auto *self = data;

    self->legs--;
    self->modem.events->ended(self->modem.listener, leg, end);
    plan_change(self);
}

static gboolean change(gpointer data)
{
    static const AcdModemEvents events = {on_status_changed, on_appeared, on_ringing, on_answered,
                                          on_ended};
    Auto *self = data;
    AcdModem *old = self->inner;

    self->change_timer = 0;
    if (self->legs > 0 || self->wanted == self->in_use)
        return G_SOURCE_REMOVE;
    self->in_use = self->wanted;
    self->inner = self->in_use(self->config);
    self->inner->events = &events;
    self->inner->listener = self;
    on_status_changed(self);
    /* Last, since it may run the main loop. */
    if (old != NULL)
        old->ops->free(old);
    return G_SOURCE_REMOVE;
}

/* From the main loop, since a back end cannot be freed inside one of its own events. */
static void plan_change(Auto *self)
{
    if (self->wanted != self->in_use && self->change_timer == 0)
        self->change_timer = g_timeout_add(0, change, self);
}

static void on_presence(gpointer data, GDBusConnection *bus)
{
    Auto *self = data;

    self->wanted = bus != NULL ? acd_mm_modem_new : self->new_fallback;
    plan_change(self);
}

static AcdLeg dial(AcdModem *modem, const AcdDial *request)
{
    Auto *self = (Auto *)modem;

    self->legs++;
    return self->inner->ops->dial(self->inner, request);
}

static void hang_up(AcdModem *modem, AcdLeg leg)
{
    AcdModem *inner = ((Auto *)modem)->inner;

    inner->ops->hang_up(inner, leg);
}

static void accept_leg(AcdModem *modem, AcdLeg leg)
{
    AcdModem *inner = ((Auto *)modem)->inner;

    inner->ops->accept(inner, leg);
}

static void send_tone(AcdModem *modem, AcdLeg leg, char tone)
{
    AcdModem *inner = ((Auto *)modem)->inner;

    inner->ops->send_tone(inner, leg, tone);
}

static void free_modem(AcdModem *modem)
{
    Auto *self = (Auto *)modem;

    acd_mm_presence_free(self->presence);
    g_clear_handle_id(&self->change_timer, g_source_remove);
    if (self->inner != NULL)
        self->inner->ops->free(self->inner);
    acd_modem_clear_status(modem);
    g_free(self);
}

AcdModem *acd_auto_modem_new(const AcdModemConfig *config, AcdModemNew new_fallback)
{
    static const AcdModemOps ops = {dial, hang_up, accept_leg, send_tone, .free = free_modem};
    Auto *self = g_new0(Auto, 1);

    self->modem.ops = &ops;
    self->modem.status.type = ACD_MODEM_TYPE_AUTO;
    self->config = config;
    self->new_fallback = new_fallback;
    self->presence = acd_mm_presence_new(on_presence, self);
    acd_modem_set_state(&self->modem, ACD_MODEM_STARTING, "looking for a modem");
    return &self->modem;
}
