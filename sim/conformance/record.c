#include "sim/conformance/record.h"

#define MARK_TYPE "(uxxmsmsuubbuxxms)"
#define RECORD_TYPE "(ssssusa" MARK_TYPE ")"

/* GVariant takes only UTF-8, and some of these texts come from other programs. */
static char *copy_text(const char *text)
{
    return text ? g_utf8_make_valid(text, -1) : NULL;
}

static void mark_free(gpointer data)
{
    AcdSimMark *mark = data;

    g_free(mark->number);
    g_free(mark->text);
    g_free(mark->breach);
    g_free(mark);
}

AcdSimRecord *acd_sim_record_new(const char *test, const char *method, const char *modem,
                                 const char *variant)
{
    AcdSimRecord *record = g_new0(AcdSimRecord, 1);

    record->test = copy_text(test ? test : "");
    record->method = copy_text(method ? method : "");
    record->modem = copy_text(modem ? modem : "");
    record->variant = copy_text(variant ? variant : "");
    record->reason = g_strdup("");
    record->marks = g_ptr_array_new_with_free_func(mark_free);
    return record;
}

void acd_sim_record_free(AcdSimRecord *record)
{
    g_free(record->test);
    g_free(record->method);
    g_free(record->modem);
    g_free(record->variant);
    g_free(record->reason);
    g_ptr_array_unref(record->marks);
    g_free(record);
}

AcdSimMark *acd_sim_record_add(AcdSimRecord *record, AcdSimMarkKind kind, gint64 time,
                               const char *number, const char *text)
{
    AcdSimMark *mark = g_new(AcdSimMark, 1);
    guint place = record->marks->len;

    *mark = (AcdSimMark){
        .kind = kind,
        .time = time,
        .until = time,
        .number = copy_text(number),
        .text = copy_text(text),
    };
    while (place > 0 && acd_sim_record_mark(record, place - 1)->time > time)
        place--;
    g_ptr_array_insert(record->marks, (gint)place, mark);
    return mark;
}

void acd_sim_record_add_silence(AcdSimRecord *record, gint64 from, gint64 until, const char *number)
{
    acd_sim_record_add(record, ACD_SIM_MARK_SILENCE, from, number, NULL)->until = MAX(from, until);
}

gboolean acd_sim_record_check(AcdSimRecord *record, gboolean held, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    AcdSimMark *mark = acd_sim_record_add(record, ACD_SIM_MARK_CHECK, acd_sim_now(), NULL, text);
    if (!held) {
        mark->breach = g_strconcat("did not hold: ", mark->text, NULL);
        acd_sim_record_conclude(record, ACD_SIM_VERDICT_FAILED, "%s", mark->breach);
    }
    return held;
}

static const char *describe_end(AcdSimEnd end)
{
    switch (end.kind) {
    case ACD_SIM_END_HANG_UP:
        return "the device hung up";
    case ACD_SIM_END_POWER_LOST:
        return "the modem vanished";
    case ACD_SIM_END_RADIO_LOST:
        return "coverage was lost";
    default:
        return NULL;
    }
}

gboolean acd_sim_record_takes(const AcdSimEvent *event)
{
    return (event->kind == ACD_SIM_EVENT_SETUP || event->kind == ACD_SIM_EVENT_ANSWER ||
            event->kind == ACD_SIM_EVENT_RELEASE) &&
           !event->call->incoming;
}

void acd_sim_record_observe(const AcdSimEvent *event, gpointer record)
{
    const AcdSimCall *call = event->call;

    if (!acd_sim_record_takes(event))
        return;

    AcdSimMark *mark =
        acd_sim_record_add(record, ACD_SIM_MARK_SETUP, event->time, call->number, NULL);
    mark->call = call->serial;
    mark->emergency = call->emergency;
    if (event->kind == ACD_SIM_EVENT_ANSWER) {
        mark->kind = ACD_SIM_MARK_ANSWER;
    } else if (event->kind == ACD_SIM_EVENT_RELEASE) {
        mark->kind = ACD_SIM_MARK_RELEASE;
        mark->cause = call->end.kind == ACD_SIM_END_CAUSE ? call->end.value : 0;
        mark->text = g_strdup(describe_end(call->end));
    }
}

void acd_sim_record_conclude(AcdSimRecord *record, AcdSimVerdict verdict, const char *format, ...)
{
    va_list arguments;

    if (record->verdict == ACD_SIM_VERDICT_FAILED)
        return;
    va_start(arguments, format);
    g_autofree char *reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_free(record->reason);
    record->reason = copy_text(reason);
    record->verdict = verdict;
}

guint acd_sim_record_count(const AcdSimRecord *record, AcdSimMarkKind kind)
{
    guint count = 0;

    for (guint i = 0; i < record->marks->len; i++)
        count += acd_sim_record_mark(record, i)->kind == kind;
    return count;
}

gint64 acd_sim_record_duration(const AcdSimRecord *record)
{
    gint64 duration = 0;

    for (guint i = 0; i < record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(record, i);

        duration =
            MAX(duration, MAX(mark->time, mark->until) - acd_sim_record_mark(record, 0)->time);
    }
    return duration;
}

char *acd_sim_seconds(gint64 microseconds)
{
    gint64 hundredths = MAX(microseconds, 0) / (G_USEC_PER_SEC / 100);

    if (microseconds % G_USEC_PER_SEC == 0)
        return g_strdup_printf("%" G_GINT64_FORMAT " s", hundredths / 100);
    return g_strdup_printf("%" G_GINT64_FORMAT ".%02d s", hundredths / 100,
                           (int)(hundredths % 100));
}

char *acd_sim_record_serialize(const AcdSimRecord *record)
{
    GVariantBuilder marks;

    g_variant_builder_init(&marks, G_VARIANT_TYPE("a" MARK_TYPE));
    for (guint i = 0; i < record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(record, i);

        g_variant_builder_add(&marks, MARK_TYPE, mark->kind, mark->time, mark->until, mark->number,
                              mark->text, mark->call, mark->cause, mark->emergency, mark->manual,
                              mark->repeat, mark->wait_from, mark->least_wait, mark->breach);
    }

    g_autoptr(GVariant) value =
        g_variant_ref_sink(g_variant_new(RECORD_TYPE, record->test, record->method, record->modem,
                                         record->variant, record->verdict, record->reason, &marks));
    return g_variant_print(value, FALSE);
}

static gboolean read_marks(AcdSimRecord *record, GVariantIter *marks)
{
    AcdSimMark mark;
    guint kind;

    while (g_variant_iter_next(marks, MARK_TYPE, &kind, &mark.time, &mark.until, &mark.number,
                               &mark.text, &mark.call, &mark.cause, &mark.emergency, &mark.manual,
                               &mark.repeat, &mark.wait_from, &mark.least_wait, &mark.breach)) {
        mark.kind = kind;
        *acd_sim_record_add(record, mark.kind, mark.time, NULL, NULL) = mark;
        if (kind > ACD_SIM_MARK_NOTE)
            return FALSE;
    }
    return TRUE;
}

AcdSimRecord *acd_sim_record_parse(const char *text, GError **error)
{
    g_autoptr(GVariant) value =
        g_variant_parse(G_VARIANT_TYPE(RECORD_TYPE), text, NULL, NULL, error);
    g_autoptr(GVariantIter) marks = NULL;
    const char *test, *method, *modem, *variant, *reason;
    guint verdict;

    if (!value) {
        g_prefix_error(error, "not the record of a case: ");
        return NULL;
    }
    g_variant_get(value, "(&s&s&s&su&sa" MARK_TYPE ")", &test, &method, &modem, &variant, &verdict,
                  &reason, &marks);

    g_autoptr(AcdSimRecord) record = acd_sim_record_new(test, method, modem, variant);
    if (verdict > ACD_SIM_VERDICT_FAILED || !read_marks(record, marks)) {
        g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
                            "the record of a case has an unknown verdict or mark");
        return NULL;
    }
    acd_sim_record_conclude(record, verdict, "%s", reason);
    return g_steal_pointer(&record);
}
