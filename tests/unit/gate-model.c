#include "tests/unit/gate-model.h"

#include <string.h>

#define MARGIN_MS 1000
#define LONGEST_RINGING_MS 180000
#define DAY_MS ((gint64)86400 * 1000)

static gboolean is_category_3(const Model *model, guint cause)
{
    static const guint8 permanent[] = {1, 3, 22, 28, 38};
    static const guint8 temporary[] = {17, 18, 19, 34, 41, 42, 44, 47};

    if (cause == 27)
        return model->cause_27_is_permanent;
    if (memchr(temporary, (int)cause, sizeof temporary) != NULL)
        return FALSE;
    return memchr(permanent, (int)cause, sizeof permanent) != NULL || model->others_are_permanent;
}

static gint64 least_wait_ms(guint repeat)
{
    if (repeat == 1)
        return 5000;
    return repeat <= 4 ? 60000 : 180000;
}

gint64 model_wait_ms(const Model *model, guint party, gint64 now)
{
    const ModelSeries *series = &model->parties[party].series;

    if (!series->in_series || now - series->released_at >= DAY_MS)
        return 0;

    const gint64 waited = now - MAX(series->released_at, 0);

    return MAX(least_wait_ms(series->failed_repeats + 1) + MARGIN_MS - waited, 0);
}

ModelVerdict model_judge(const Model *model, guint party, gint64 now)
{
    guint listed = 0;

    for (guint i = 0; i < MODEL_PARTIES; i++)
        listed += model->parties[i].blacklisted ? 1 : 0;
    return (model_wait_ms(model, party, now) > 0 ? MODEL_TOO_SOON : 0) |
           (model->parties[party].attempts_under_way > 0 ? MODEL_IN_PROGRESS : 0) |
           (model->parties[party].blacklisted ? MODEL_BLACKLISTED : 0) |
           (listed >= model->blacklist_size ? MODEL_FULL : 0);
}

void model_start(Model *model, guint party, gint64 now)
{
    if (now - model->parties[party].series.released_at >= DAY_MS)
        model->parties[party].series = (ModelSeries){0};
    model->parties[party].attempts_under_way++;
}

void model_answer(Model *model, guint party)
{
    model->parties[party].series = (ModelSeries){0};
}

void model_release(Model *model, guint party)
{
    model->parties[party].attempts_under_way--;
}

void model_fail(Model *model, guint party, gboolean automatic, guint cause, gint64 now)
{
    ModelParty *called = &model->parties[party];
    ModelSeries *series = &called->series;

    called->attempts_under_way--;
    if (automatic && series->in_series)
        series->failed_repeats++;
    series->in_series = TRUE;
    series->met_category_3 |= is_category_3(model, cause);
    series->released_at = series->booked_at = now;
    series->ended_without_cause = cause == 0;
    if (series->failed_repeats >= (series->met_category_3 ? 1 : model->repeats))
        called->blacklisted = TRUE;
}

void model_reset(Model *model, guint party)
{
    model->parties[party].series = (ModelSeries){0};
    model->parties[party].blacklisted = FALSE;
}

void model_lose_sight(Model *model, gint64 since)
{
    model->blind_since = model->blind ? MIN(model->blind_since, since) : since;
    model->blind = TRUE;
}

void model_restart(Model *model, gint64 now)
{
    for (guint i = 0; i < MODEL_PARTIES; i++) {
        ModelSeries *series = &model->parties[i].series;

        series->released_at = series->booked_at;
        if (now - series->released_at >= DAY_MS)
            *series = (ModelSeries){0};
    }
    model->blind = model->has_restarted = TRUE;
    model->blind_since = now;
}

void model_modem_ready(Model *model, gint64 now)
{
    for (guint i = 0; i < MODEL_PARTIES && model->blind; i++) {
        ModelSeries *series = &model->parties[i].series;

        if (!series->ended_without_cause || now - series->released_at >= DAY_MS)
            continue;
        if (series->released_at >= model->blind_since)
            series->released_at = now;
        else if (model->has_restarted)
            series->released_at = MIN(series->released_at + LONGEST_RINGING_MS, now);
    }
    model->blind = model->has_restarted = FALSE;
}

void model_reboot(Model *model, gint64 now)
{
    for (guint i = 0; i < MODEL_PARTIES; i++) {
        model->parties[i].series.released_at -= now;
        model->parties[i].series.booked_at -= now;
    }
}
