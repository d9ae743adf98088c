#include "daemon/modem/qmi/tones.h"

/* The burst message would be simpler, but it is for CDMA networks only. */
#define VOICE_START_TONE 0x29
#define VOICE_STOP_TONE 0x2A

#define TONE_MS 120
#define MAX_QUEUED 1024

typedef struct {
    AcdLeg leg;
    char key;
} Tone;

static void start_next(AcdQmiTones *tones);

/* Sends a message about the tone at the head, unless its call is over. */
static gboolean send_for_head(AcdQmiTones *tones, guint16 message, AcdQmiReplied replied)
{
    const Tone *tone = g_queue_peek_head(&tones->queue);
    const AcdLegEntry *entry = acd_legs_find(tones->legs, tone->leg);
    guint8 value[] = {0, (guint8)tone->key};

    if (entry == NULL || entry->id == ACD_CALL_NO_ID)
        return FALSE;
    value[0] = (guint8)entry->id;
    acd_qmi_link_send(tones->link,
                      &(AcdQmiRequest){QMI_SERVICE_VOICE, message,
                                       .tlvs = {{0x01, message == VOICE_START_TONE ? 2 : 1, value}},
                                       .replied = replied, .data = tones});
    return TRUE;
}

static void on_stopped(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiTones *tones = data;

    g_free(g_queue_pop_head(&tones->queue));
    start_next(tones);
}

static gboolean on_played(gpointer data)
{
    AcdQmiTones *tones = data;

    tones->timer = 0;
    if (!send_for_head(tones, VOICE_STOP_TONE, on_stopped))
        on_stopped(tones, NULL);
    return G_SOURCE_REMOVE;
}

static void on_started(gpointer data, const AcdQmiReply *reply)
{
    AcdQmiTones *tones = data;

    if (reply->result == ACD_QMI_REFUSED)
        g_message("The modem refused a tone (QMI error %u)", reply->error);
    tones->timer = g_timeout_add(TONE_MS, on_played, tones);
}

static void start_next(AcdQmiTones *tones)
{
    while (!g_queue_is_empty(&tones->queue) && !send_for_head(tones, VOICE_START_TONE, on_started))
        g_free(g_queue_pop_head(&tones->queue));
}

void acd_qmi_tones_add(AcdQmiTones *tones, AcdLeg leg, char tone)
{
    const Tone added = {leg, tone};

    if (tones->queue.length >= MAX_QUEUED) {
        g_message("A tone was dropped: %d are waiting already", MAX_QUEUED);
        return;
    }
    g_queue_push_tail(&tones->queue, g_memdup2(&added, sizeof added));
    if (tones->queue.length == 1)
        start_next(tones);
}

void acd_qmi_tones_clear(AcdQmiTones *tones)
{
    g_clear_handle_id(&tones->timer, g_source_remove);
    g_queue_clear_full(&tones->queue, g_free);
}
