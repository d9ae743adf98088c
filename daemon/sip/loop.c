#include "daemon/sip/loop.h"

#include <sofia-sip/su_glib.h>

/* SIP's shortest timer is 500 ms. */
#define TIMER_SLACK_MS 20

static GSourceFuncs sofia_funcs;

/*
 * sofia-sip says that it is ready in the last millisecond before each timer, and so spins through
 * it. A busy server has a timer in every millisecond.
 */
static gboolean prepare(GSource *source, int *timeout_ms)
{
    sofia_funcs.prepare(source, timeout_ms);
    if (*timeout_ms >= 0)
        *timeout_ms = MAX(*timeout_ms, TIMER_SLACK_MS);
    return FALSE;
}

su_root_t *acd_sip_root_new(void)
{
    static GSourceFuncs funcs;
    su_root_t *root = su_glib_root_create(NULL);

    if (root == NULL)
        return NULL;

    GSource *source = su_glib_root_gsource(root);

    funcs = sofia_funcs = *source->source_funcs;
    funcs.prepare = prepare;
    g_source_set_funcs(source, &funcs);
    /* Else GLib takes its sockets out of the poll for each dispatch, and wakes itself. */
    g_source_set_can_recurse(source, TRUE);
    g_source_attach(source, NULL);
    return root;
}
