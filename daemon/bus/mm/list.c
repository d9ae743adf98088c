/* Which Call objects there are: those that clients create, and one for every other voice call. */
#include "daemon/bus/mm/api-private.h"

/* The calls that came another way count as one user's. */
#define MAX_CALLS_PER_USER 32

/* How much it would matter to lose the object. */
typedef enum {
    WORTH_ENDED,
    WORTH_UNSTARTED,
    WORTH_UNSTARTED_EMERGENCY,
    WORTH_UNDER_WAY,
} Worth;

static Worth worth(const AcdMmApiCall *call)
{
    if (call->live != NULL || call->starting)
        return WORTH_UNDER_WAY;
    if (call->state == MM_CALL_STATE_TERMINATED)
        return WORTH_ENDED;
    return acd_mm_api_is_emergency(call->api, &call->number) ? WORTH_UNSTARTED_EMERGENCY
                                                             : WORTH_UNSTARTED;
}

/* Many dialers never delete a call, so old ones make way. */
static gboolean make_room(const AcdMmApi *api, uid_t creator, Worth at_most)
{
    AcdMmApiCall *least = NULL;
    guint count = 0;

    for (guint i = 0; i < api->calls->len; i++) {
        AcdMmApiCall *call = api->calls->pdata[i];

        if (call->creator != creator)
            continue;
        count++;
        if (least == NULL || worth(call) < worth(least))
            least = call;
    }
    if (count < MAX_CALLS_PER_USER)
        return TRUE;
    if (worth(least) > at_most)
        return FALSE;
    acd_mm_api_delete_call(least);
    return TRUE;
}

static AcdMmApiCall *add(const AcdMmApiCall *model)
{
    AcdMmApiCall *call = acd_mm_api_call_new(model);

    g_ptr_array_add(call->api->calls, call);
    acd_mm_api_announce_call(call->api, "CallAdded", acd_object_path(call->object));
    return call;
}

AcdMmApiCall *acd_mm_api_create_call(AcdMmApi *api, const AcdNumber *number, uid_t creator,
                                     GError **error)
{
    if (!make_room(api, creator,
                   acd_mm_api_is_emergency(api, number) ? WORTH_UNDER_WAY : WORTH_ENDED)) {
        g_set_error(error, ACD_ERROR, ACD_ERROR_LIMIT_EXCEEDED,
                    "this user has created %d calls that have not ended; delete some first",
                    MAX_CALLS_PER_USER);
        return NULL;
    }
    return add(&(AcdMmApiCall){.api = api,
                               .number = *number,
                               .creator = creator,
                               .direction = MM_CALL_DIRECTION_OUTGOING});
}

AcdMmApiCall *acd_mm_api_find_call(const AcdMmApi *api, const char *path)
{
    for (guint i = 0; i < api->calls->len; i++) {
        AcdMmApiCall *call = api->calls->pdata[i];

        if (g_str_equal(acd_object_path(call->object), path))
            return call;
    }
    return NULL;
}

void acd_mm_api_delete_call(AcdMmApiCall *call)
{
    g_ptr_array_remove(call->api->calls, call);
    acd_mm_api_announce_call(call->api, "CallDeleted", acd_object_path(call->object));
    acd_mm_api_call_withdraw(call);
}

static void adopt(AcdMmApi *api, AcdCall *live)
{
    const gboolean incoming = live->kind == ACD_KIND_INCOMING;
    const AcdMmApiCall model = {
        .api = api,
        .number = live->number,
        .creator = ACD_NO_OWNER,
        .direction = incoming ? MM_CALL_DIRECTION_INCOMING : MM_CALL_DIRECTION_OUTGOING,
        .state = incoming ? MM_CALL_STATE_RINGING_IN : MM_CALL_STATE_DIALING,
        .reason =
            incoming ? MM_CALL_STATE_REASON_INCOMING_NEW : MM_CALL_STATE_REASON_OUTGOING_STARTED,
    };

    make_room(api, ACD_NO_OWNER, WORTH_UNDER_WAY);
    acd_mm_api_call_bind(add(&model), live);
}

static gboolean adopt_newcomers(gpointer data)
{
    AcdMmApi *api = data;

    api->adoption = 0;
    for (guint i = 0; i < api->newcomers->len; i++)
        adopt(api, api->newcomers->pdata[i]);
    g_ptr_array_set_size(api->newcomers, 0);
    return G_SOURCE_REMOVE;
}

static gboolean is_voice_call_on_modem(const AcdCall *live)
{
    return live->state != ACD_CALL_WAITING && live->state != ACD_CALL_ENDED && !live->data &&
           !live->own_line;
}

void acd_mm_api_mirror(AcdCall *live, gpointer data)
{
    AcdMmApi *api = data;
    gboolean known = g_ptr_array_find(api->newcomers, live, NULL);

    /* Requests for one emergency number share a call, so it may have several objects. */
    for (guint i = 0; i < api->calls->len; i++) {
        AcdMmApiCall *call = api->calls->pdata[i];

        if (call->live == live) {
            known = TRUE;
            acd_mm_api_call_follow(call);
        }
    }
    if (known || !is_voice_call_on_modem(live))
        return;
    /* Not yet: the gate tells its listeners of a call just before it tells whoever asked for it. */
    g_ptr_array_add(api->newcomers, acd_call_ref(live));
    if (api->adoption == 0)
        api->adoption = g_idle_add_full(G_PRIORITY_HIGH, adopt_newcomers, api, NULL);
}
