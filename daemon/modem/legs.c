#include "daemon/modem/legs.h"

/* One counter for all back ends, so that a leg's name outlives a change of back end. */
static AcdLeg next_leg(void)
{
    static AcdLeg last;

    return ++last;
}

static void free_entry(gpointer data)
{
    AcdLegEntry *entry = data;

    g_free(entry->extra);
    g_free(entry);
}

void acd_legs_clear(AcdLegs *legs)
{
    g_queue_clear_full(&legs->entries, free_entry);
}

AcdLegEntry *acd_legs_add(AcdLegs *legs)
{
    AcdLegEntry *entry = g_new0(AcdLegEntry, 1);

    entry->leg = next_leg();
    entry->id = ACD_CALL_NO_ID;
    g_queue_push_tail(&legs->entries, entry);
    return entry;
}

AcdLegEntry *acd_legs_find(const AcdLegs *legs, AcdLeg leg)
{
    for (const GList *item = legs->entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;

        if (entry->leg == leg)
            return entry;
    }
    return NULL;
}

AcdLegEntry *acd_legs_find_id(const AcdLegs *legs, guint id)
{
    for (const GList *item = legs->entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;

        if (entry->id == id)
            return entry;
    }
    return NULL;
}

gboolean acd_legs_any_hanging_up(const AcdLegs *legs)
{
    for (const GList *item = legs->entries.head; item != NULL; item = item->next) {
        if (((const AcdLegEntry *)item->data)->hanging_up)
            return TRUE;
    }
    return FALSE;
}

void acd_legs_doubt(AcdLegs *legs)
{
    for (const GList *item = legs->entries.head; item != NULL; item = item->next)
        ((AcdLegEntry *)item->data)->maybe_sent = TRUE;
}

void acd_end_reason_merge(AcdEndReason *best, const AcdEndReason *reason)
{
    if (best->cause != ACD_CAUSE_NONE)
        return;
    if (reason->cause != ACD_CAUSE_NONE || reason->kind > best->kind)
        *best = *reason;
}

void acd_leg_note_cause(AcdLegEntry *entry, AcdCause cause)
{
    acd_end_reason_merge(&entry->reason, &(AcdEndReason){.kind = ACD_END_OTHER, .cause = cause});
}

void acd_leg_note_detail(AcdLegEntry *entry, AcdEndKind kind, const char *detail)
{
    AcdEndReason reason = {.kind = kind};

    g_strlcpy(reason.detail, detail, sizeof reason.detail);
    acd_end_reason_merge(&entry->reason, &reason);
}

void acd_legs_end(AcdLegs *legs, AcdLegEntry *entry, const char *detail)
{
    const AcdEndReason *reason = &entry->reason;
    AcdLegEnd end = {
        .not_sent = reason->kind == ACD_END_LOCAL && !entry->maybe_sent,
        .cause = reason->cause,
        .detail = detail,
    };

    if (reason->kind != ACD_END_UNSTATED)
        end.detail = reason->detail[0] != '\0' ? reason->detail : NULL;
    g_queue_remove(&legs->entries, entry);
    legs->modem->events->ended(legs->modem->listener, entry->leg, &end);
    free_entry(entry);
}

void acd_legs_lose_all(AcdLegs *legs)
{
    acd_legs_doubt(legs);
    while (!g_queue_is_empty(&legs->entries))
        acd_legs_end(legs, g_queue_peek_head(&legs->entries), "the modem was lost");
}

void acd_legs_bind(AcdLegs *legs, AcdLegEntry *entry, guint id)
{
    AcdLegEntry *older = acd_legs_find_id(legs, id);

    if (older != NULL)
        acd_legs_end(legs, older, ACD_UNREPORTED_END);
    entry->id = id;
}

AcdLegEntry *acd_legs_add_foreign(AcdLegs *legs, const AcdCallReport *report, gpointer extra)
{
    const AcdForeignLeg foreign = {.incoming = report->incoming,
                                   .number = report->number,
                                   .withheld = report->withheld,
                                   .data = report->data,
                                   .answered = report->phase == ACD_PHASE_ACTIVE,
                                   .smuggled = report->smuggled};
    AcdLegEntry *entry = acd_legs_add(legs);

    entry->id = report->id;
    entry->extra = extra;
    entry->maybe_sent = report->incoming;
    legs->modem->events->appeared(legs->modem->listener, entry->leg, &foreign);
    return entry;
}

void acd_legs_report(AcdLegs *legs, const AcdCallReport *report)
{
    const AcdModem *modem = legs->modem;
    AcdLegEntry *entry = acd_legs_find_id(legs, report->id);

    if (entry == NULL)
        entry = acd_legs_add_foreign(legs, report, NULL);

    if (report->phase >= ACD_PHASE_ENDING)
        acd_end_reason_merge(&entry->reason, &report->reason);
    else if (report->phase != ACD_PHASE_STARTING)
        entry->maybe_sent = TRUE;

    if (report->phase == ACD_PHASE_RINGING && !entry->rang && !entry->answered) {
        entry->rang = TRUE;
        modem->events->ringing(modem->listener, entry->leg);
    } else if (report->phase == ACD_PHASE_ACTIVE && !entry->answered) {
        entry->answered = TRUE;
        modem->events->answered(modem->listener, entry->leg);
    } else if (report->phase == ACD_PHASE_ENDED) {
        acd_legs_end(legs, entry, NULL);
    }
}

static AcdLegEntry *find_missing(const AcdLegs *legs, const AcdCallReport *reports, gsize count)
{
    for (const GList *item = legs->entries.head; item != NULL; item = item->next) {
        AcdLegEntry *entry = item->data;
        gboolean missing = entry->id != ACD_CALL_NO_ID;

        for (gsize i = 0; i < count && missing; i++)
            missing = reports[i].id != entry->id;
        if (missing)
            return entry;
    }
    return NULL;
}

gboolean acd_legs_any_missing(const AcdLegs *legs, const AcdCallReport *reports, gsize count)
{
    return find_missing(legs, reports, count) != NULL;
}

void acd_legs_end_missing(AcdLegs *legs, const AcdCallReport *reports, gsize count)
{
    AcdLegEntry *entry;

    while ((entry = find_missing(legs, reports, count)) != NULL)
        acd_legs_end(legs, entry, ACD_UNREPORTED_END);
}
