#include "daemon/log-writer.h"

#include <stdlib.h>
#include <unistd.h>

#include "daemon/log-line.h"

#define WINDOW_MS 60000
#define DRAIN_PATIENCE (2 * G_TIME_SPAN_SECOND)
#define TOPIC_FIELD "AUTOCALLD_TOPIC"
#define LEFT_OUT_ID "6858687118d74964af14fada0630cd3b"

/* The ids are public: data/autocalld.catalog and docs/monitoring.md list them. */
static const struct {
    const char *word;
    guint lines_per_window;
    const char *message_id;
} topics[ACD_TOPICS] = {
    [ACD_TOPIC_OTHER] = {"other", 200, NULL},
    [ACD_TOPIC_CALL] = {"call", 60, NULL},
    [ACD_TOPIC_INCOMING] = {"incoming", 30, NULL},
    [ACD_TOPIC_MODEM] = {"modem", 30, NULL},
    [ACD_TOPIC_REFUSAL] = {"refusal", 30, "3c3a3d547ef64005a94fe18b648e32f8"},
    [ACD_TOPIC_BLACKLISTED] = {"blacklisted", 200, "7e0545c87cf849968a3567e00d05bfec"},
    [ACD_TOPIC_FULL] = {"blacklist-full", 30, "6c2b7afd2eec46c3b91f1eddc2eebe1f"},
    [ACD_TOPIC_RESET] = {"reset", 200, "25831358bb5e4514b9873e4f3134c037"},
    [ACD_TOPIC_EMERGENCY] = {"emergency", 200, "74cd555aa97948af90dfc6577323b1c3"},
    [ACD_TOPIC_STORAGE] = {"storage", 30, "ea82c1596d1c45a8b0556c0e59fcb86e"},
};

typedef struct {
    gint64 window_ends_ms;
    guint admitted;
    /* Never more than a window's lines, which bounds the memory that a stuck reader costs. */
    guint queued;
    guint64 left_out;
    gboolean timer_is_set;
    gboolean count_is_due;
} Budget;

typedef struct {
    AcdTopic topic;
    AcdLogLine *line;
} Queued;

static struct {
    const char *program;
    gboolean to_journal;
    GMutex lock;
    GCond changed;
    GQueue queue;
    gboolean is_writing;
    Budget budgets[ACD_TOPICS];
} writer;

static gint64 now_ms(void)
{
    return g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND;
}

static gboolean on_window_ended(gpointer data)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&writer.lock);
    Budget *budget = data;

    budget->timer_is_set = FALSE;
    budget->count_is_due = budget->left_out > 0;
    g_cond_broadcast(&writer.changed);
    return G_SOURCE_REMOVE;
}

/* Functions from here to drain() need the lock. */
static Budget *current_budget(AcdTopic topic)
{
    Budget *budget = &writer.budgets[topic];

    if (now_ms() >= budget->window_ends_ms) {
        budget->window_ends_ms = now_ms() + WINDOW_MS;
        budget->admitted = 0;
    }
    return budget;
}

static void leave_out(Budget *budget)
{
    budget->left_out++;
    if (!budget->timer_is_set)
        g_timeout_add((guint)MAX(budget->window_ends_ms - now_ms(), 0), on_window_ended, budget);
    budget->timer_is_set = TRUE;
}

static AcdLogLine *take_count(AcdTopic topic)
{
    Budget *budget = &writer.budgets[topic];
    g_autofree char *count = g_strdup_printf("%" G_GUINT64_FORMAT, budget->left_out);
    g_autofree char *message =
        g_strdup_printf("left out of the log: %s more of the kind '%s'", count, topics[topic].word);
    const GLogField fields[] = {
        {"MESSAGE", message, -1},
        {"MESSAGE_ID", LEFT_OUT_ID, -1},
        {TOPIC_FIELD, topics[topic].word, -1},
        {"AUTOCALLD_LEFT_OUT", count, -1},
    };

    budget->left_out = 0;
    budget->count_is_due = FALSE;
    return acd_log_line_new(writer.program, G_LOG_LEVEL_MESSAGE, fields, G_N_ELEMENTS(fields));
}

/* ACD_TOPICS if there is none. */
static AcdTopic find_due_count(void)
{
    AcdTopic topic = ACD_TOPIC_OTHER;

    while (topic < ACD_TOPICS && !writer.budgets[topic].count_is_due)
        topic++;
    return topic;
}

static gboolean has_work(void)
{
    return writer.queue.length > 0 || find_due_count() != ACD_TOPICS;
}

static AcdLogLine *take_line(void)
{
    g_autofree Queued *next = g_queue_pop_head(&writer.queue);

    if (next == NULL)
        return take_count(find_due_count());
    writer.budgets[next->topic].queued--;
    return next->line;
}

static void drain(void)
{
    const gint64 deadline = g_get_monotonic_time() + DRAIN_PATIENCE;

    g_cond_broadcast(&writer.changed);
    while (writer.is_writing || has_work()) {
        if (!g_cond_wait_until(&writer.changed, &writer.lock, deadline))
            return;
    }
}

static gpointer write_lines(gpointer unused)
{
    for (;;) {
        g_mutex_lock(&writer.lock);
        writer.is_writing = FALSE;
        g_cond_broadcast(&writer.changed);
        while (!has_work())
            g_cond_wait(&writer.changed, &writer.lock);

        AcdLogLine *line = take_line();

        writer.is_writing = TRUE;
        g_mutex_unlock(&writer.lock);
        if (!writer.to_journal || !acd_log_line_send_to_journal(line))
            acd_log_line_print(line);
        acd_log_line_free(line);
    }
    return NULL;
}

static AcdTopic topic_of(const GLogField *fields, gsize count)
{
    for (gsize i = 0; i < count; i++) {
        if (!g_str_equal(fields[i].key, TOPIC_FIELD))
            continue;
        for (AcdTopic topic = ACD_TOPIC_OTHER; topic < ACD_TOPICS; topic++) {
            if (g_str_equal(fields[i].value, topics[topic].word))
                return topic;
        }
    }
    return ACD_TOPIC_OTHER;
}

static const char *domain_of(const GLogField *fields, gsize count)
{
    for (gsize i = 0; i < count; i++) {
        if (g_str_equal(fields[i].key, "GLIB_DOMAIN") && fields[i].length < 0)
            return fields[i].value;
    }
    return NULL;
}

static GLogWriterOutput on_logged(GLogLevelFlags level, const GLogField *fields, gsize count,
                                  gpointer unused)
{
    if (g_log_writer_default_would_drop(level, domain_of(fields, count)))
        return G_LOG_WRITER_HANDLED;

    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&writer.lock);
    const AcdTopic topic = topic_of(fields, count);
    Budget *budget = current_budget(topic);

    if (MAX(budget->admitted, budget->queued) >= topics[topic].lines_per_window &&
        (level & G_LOG_LEVEL_ERROR) == 0) {
        leave_out(budget);
        return G_LOG_WRITER_HANDLED;
    }

    const Queued queued = {topic, acd_log_line_new(writer.program, level, fields, count)};

    budget->admitted++;
    budget->queued++;
    g_queue_push_tail(&writer.queue, g_memdup2(&queued, sizeof queued));
    g_cond_broadcast(&writer.changed);
    /* An abort may follow. */
    if ((level & (G_LOG_LEVEL_ERROR | G_LOG_LEVEL_CRITICAL)) != 0)
        drain();
    return G_LOG_WRITER_HANDLED;
}

static void finish(void)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&writer.lock);

    for (AcdTopic topic = ACD_TOPIC_OTHER; topic < ACD_TOPICS; topic++)
        writer.budgets[topic].count_is_due = writer.budgets[topic].left_out > 0;
    drain();
}

void acd_log_writer_start(const char *program)
{
    writer.program = program;
    writer.to_journal = g_log_writer_is_journald(STDERR_FILENO);
    g_thread_unref(g_thread_new("log", write_lines, NULL));
    g_log_set_writer_func(on_logged, NULL, NULL);
    (void)atexit(finish);
}

static void add_field(GArray *fields, const char *name, const char *value)
{
    const GLogField field = {name, value, -1};

    if (value != NULL)
        g_array_append_val(fields, field);
}

void acd_log_write(AcdTopic topic, GLogLevelFlags level, const char *message,
                   const GPtrArray *fields)
{
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(GLogField));

    add_field(all, "MESSAGE", message);
    add_field(all, "MESSAGE_ID", topics[topic].message_id);
    add_field(all, TOPIC_FIELD, topics[topic].word);
    for (guint i = 0; fields != NULL && i + 1 < fields->len; i += 2)
        add_field(all, fields->pdata[i], fields->pdata[i + 1]);
    g_log_structured_array(level, &g_array_index(all, GLogField, 0), all->len);
}

void acd_log_leave_out(AcdTopic topic)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&writer.lock);

    leave_out(current_budget(topic));
}
