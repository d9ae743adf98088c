/*
 * One case as a drawing, with a lane for each number. Each span between two events is as wide as
 * the logarithm of its length, so that waits of 5 s and of 180 s can both be read.
 */
#include "sim/conformance/judge.h"
#include "sim/conformance/report-parts.h"

#include <math.h>

#define PAGE_WIDTH 1000
#define LEFT 128
#define RIGHT 44
#define TOP 20
#define LANE_HEIGHT 54
#define AXIS_HEIGHT 26
#define LEAST_SPAN 0.3
#define LEAST_PIXELS_PER_UNIT 10
#define GLYPH_WIDTH 6
#define LANE_NAME_CHARS 16
#define MESSAGE_CHARS 12
#define MESSAGE_ROWS 2
/* Of a long list of numbers, this many are drawn from each end. */
#define LANES_AT_EACH_END 5

typedef struct {
    gint64 time;
    double x;
} Knot;

typedef struct {
    GString *out;
    const AcdSimRecord *record;
    GArray *knots;
    GPtrArray *numbers; /* one for each lane; messages have the lane after them */
    gboolean messages;
    int width;
    int bottom;
} Drawing;

static gboolean is_of_call(const AcdSimMark *mark)
{
    return mark->kind == ACD_SIM_MARK_SETUP || mark->kind == ACD_SIM_MARK_RELEASE ||
           mark->kind == ACD_SIM_MARK_ANSWER;
}

static const char *number_of(const AcdSimMark *mark)
{
    return mark->number ? mark->number : "";
}

static gboolean find_lane(const Drawing *drawing, const AcdSimMark *mark, guint *lane)
{
    return g_ptr_array_find_with_equal_func(drawing->numbers, number_of(mark),
                                            (GEqualFunc)acd_sim_same_number, lane);
}

static int lane_middle(guint lane)
{
    return TOP + (int)lane * LANE_HEIGHT + LANE_HEIGHT / 2;
}

static int y_of(const Drawing *drawing, const AcdSimMark *mark)
{
    guint lane = 0;

    find_lane(drawing, mark, &lane);
    return lane_middle(lane);
}

static gint compare_knots(gconstpointer a, gconstpointer b)
{
    gint64 first = ((const Knot *)a)->time, second = ((const Knot *)b)->time;

    return (first > second) - (first < second);
}

/* Only for the time of a knot. */
static int x_of(const Drawing *drawing, gint64 time)
{
    guint index = 0;

    g_array_binary_search(drawing->knots, &(Knot){.time = time}, compare_knots, &index);
    return (int)g_array_index(drawing->knots, Knot, index).x;
}

static void add_knot(Drawing *drawing, gint64 time)
{
    g_array_append_vals(drawing->knots, &(Knot){.time = time}, 1);
}

static gboolean is_drawn(const Drawing *drawing, const AcdSimMark *mark)
{
    if (is_of_call(mark))
        return find_lane(drawing, mark, NULL);
    return mark->kind != ACD_SIM_MARK_NOTE && mark->kind != ACD_SIM_MARK_CHECK;
}

static gboolean has_breach(const AcdSimRecord *record, const char *number)
{
    for (guint i = 0; i < record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(record, i);

        if (mark->breach && acd_sim_same_number(mark->number, number))
            return TRUE;
    }
    return FALSE;
}

/* Returns how many numbers are left out. */
static guint choose_lanes(Drawing *drawing)
{
    GPtrArray *numbers = drawing->numbers;

    for (guint i = 0; i < drawing->record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(drawing->record, i);

        if (is_of_call(mark) && !find_lane(drawing, mark, NULL))
            g_ptr_array_add(numbers, (gpointer)number_of(mark));
    }

    guint all = numbers->len;
    for (int lane = (int)all - LANES_AT_EACH_END - 1; lane >= LANES_AT_EACH_END; lane--) {
        if (!has_breach(drawing->record, numbers->pdata[lane]))
            g_ptr_array_remove_index(numbers, (guint)lane);
    }
    return all - numbers->len;
}

static void survey(Drawing *drawing)
{
    for (guint i = 0; i < drawing->record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(drawing->record, i);

        if (!is_drawn(drawing, mark))
            continue;
        add_knot(drawing, mark->time);
        if (mark->kind == ACD_SIM_MARK_SILENCE)
            add_knot(drawing, mark->until);
        if (mark->least_wait > 0)
            add_knot(drawing, mark->wait_from + mark->least_wait);
        drawing->messages |= mark->kind == ACD_SIM_MARK_MESSAGE;
    }
    g_array_sort(drawing->knots, compare_knots);
}

static void lay_out(Drawing *drawing)
{
    Knot *knots = &g_array_index(drawing->knots, Knot, 0);
    guint count = drawing->knots->len;

    for (guint i = 1; i < count; i++) {
        double seconds = (double)(knots[i].time - knots[i - 1].time) / G_USEC_PER_SEC;

        knots[i].x = knots[i - 1].x + (seconds > 0 ? LEAST_SPAN + log1p(seconds) : 0);
    }

    double units = MAX(knots[count - 1].x, 1);
    double scale = MAX((PAGE_WIDTH - LEFT - RIGHT) / units, LEAST_PIXELS_PER_UNIT);
    for (guint i = 0; i < count; i++)
        knots[i].x = LEFT + knots[i].x * scale;
    drawing->width = LEFT + (int)lround(units * scale) + RIGHT;
    drawing->bottom = TOP + (int)(drawing->numbers->len + drawing->messages) * LANE_HEIGHT;
}

static void draw_text(const Drawing *drawing, const char *style, int x, int y, const char *text)
{
    acd_sim_markup(drawing->out, "<text class=\"%s\" x=\"%d\" y=\"%d\">%s</text>", style, x, y,
                   text);
}

static void draw_box(const Drawing *drawing, const char *style, int left, int right, int top,
                     int height)
{
    acd_sim_markup(drawing->out,
                   "<rect class=\"%s\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\"/>", style, left,
                   top, MAX(right - left, 1), height);
}

static char *shorten(const char *text, glong max_chars)
{
    if (g_utf8_strlen(text, -1) <= max_chars)
        return g_strdup(text);

    g_autofree char *start = g_utf8_substring(text, 0, max_chars - 1);
    return g_strconcat(start, "…", NULL);
}

static void draw_lanes(const Drawing *drawing)
{
    for (guint lane = 0; lane < drawing->numbers->len + drawing->messages; lane++) {
        g_autofree char *name =
            shorten(lane < drawing->numbers->len ? drawing->numbers->pdata[lane] : "messages",
                    LANE_NAME_CHARS);

        draw_box(drawing, "lane", LEFT - 10, drawing->width - 10, lane_middle(lane), 1);
        draw_text(drawing, "name", 0, lane_middle(lane) + 4, name);
    }
}

static void draw_axis(const Drawing *drawing)
{
    gint64 start = acd_sim_record_mark(drawing->record, 0)->time;
    int free_from = 0;

    draw_text(drawing, "name faint", 0, drawing->bottom + 18, "min:s");
    for (guint i = 0; i < drawing->record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(drawing->record, i);
        int seconds = (int)((mark->time - start) / G_USEC_PER_SEC);

        if (!is_drawn(drawing, mark) ||
            (mark->kind != ACD_SIM_MARK_SETUP && mark->kind != ACD_SIM_MARK_RESET &&
             mark->kind != ACD_SIM_MARK_MESSAGE))
            continue;

        int x = x_of(drawing, mark->time);
        g_autofree char *label = g_strdup_printf("%d:%02d", seconds / 60, seconds % 60);
        if (x < free_from)
            continue;
        draw_box(drawing, "grid", x, x, TOP, drawing->bottom - TOP + 5);
        draw_text(drawing, "faint", x, drawing->bottom + 18, label);
        free_from = x + 6 * GLYPH_WIDTH;
    }
}

static void draw_silence(const Drawing *drawing, const AcdSimMark *mark)
{
    int left = x_of(drawing, mark->time), right = x_of(drawing, mark->until);
    g_autofree char *length = acd_sim_seconds(mark->until - mark->time);
    guint lane;
    gboolean one_lane = mark->number && find_lane(drawing, mark, &lane);
    int middle = one_lane ? lane_middle(lane) : (TOP + drawing->bottom) / 2;
    int height = one_lane ? LANE_HEIGHT : drawing->bottom - TOP;

    draw_box(drawing, "silence", left, right, middle - height / 2, height);
    draw_text(drawing, "quiet", (left + right) / 2, middle - 3, "silence");
    draw_text(drawing, "quiet", (left + right) / 2, middle + 11, length);
}

static void draw_wait(const Drawing *drawing, const AcdSimMark *setup)
{
    int y = y_of(drawing, setup);
    int from = x_of(drawing, setup->wait_from), x = x_of(drawing, setup->time);
    g_autofree char *gap = acd_sim_seconds(setup->time - setup->wait_from);

    if (setup->least_wait > 0) {
        int allowed = x_of(drawing, setup->wait_from + setup->least_wait);
        g_autofree char *least = acd_sim_seconds(setup->least_wait);

        draw_box(drawing, "wait", from, allowed, y - 8, 17);
        if (x < allowed)
            draw_box(drawing, "short", x, allowed, y - 8, 17);
        draw_text(drawing, "least", (from + allowed) / 2 + 2, y + 4, least);
    }
    g_autofree char *label = g_strconcat(setup->breach ? "✗ " : "", gap, NULL);
    acd_sim_markup(drawing->out, "<path class=\"measure\" d=\"M%d %dv-4H%d\"/>", from, y - 9, x);
    draw_text(drawing, setup->breach ? "bad" : "gap", (from + x) / 2, y - 17, label);
}

static void draw_setup(const Drawing *drawing, const AcdSimMark *setup)
{
    int x = x_of(drawing, setup->time), y = y_of(drawing, setup);

    draw_box(drawing, setup->breach ? "breach" : "setup", x - 1, x + 2, y - 13, 26);
    if (setup->breach && setup->repeat == 0)
        draw_text(drawing, "bad", x, y - 16, "✗ breach");
    else if (setup->emergency || setup->manual)
        draw_text(drawing, "faint", x, y - 16, setup->emergency ? "emergency" : "manual");
}

static void draw_outcome(const Drawing *drawing, const AcdSimMark *mark)
{
    int x = x_of(drawing, mark->time), y = y_of(drawing, mark);
    g_autofree char *cause = g_strdup_printf("%u", mark->cause);

    acd_sim_markup(drawing->out, "<circle class=\"%s\" cx=\"%d\" cy=\"%d\" r=\"3\"/>",
                   mark->kind == ACD_SIM_MARK_ANSWER ? "answer" : "release", x, y);
    if (mark->cause > 0)
        draw_text(drawing, "faint", x, y + 23, cause);
}

static void draw_reset(const Drawing *drawing, const AcdSimMark *mark)
{
    int x = x_of(drawing, mark->time);

    acd_sim_markup(drawing->out, "<path class=\"reset\" d=\"M%d %dV%d\"/>", x, TOP - 4,
                   drawing->bottom);
    draw_text(drawing, "quiet", x, TOP - 8, "reset");
}

/* Labelled with its first word. A label that finds no room is left to the list of events. */
static void draw_message(const Drawing *drawing, const AcdSimMark *mark, int *free_from)
{
    int x = x_of(drawing, mark->time), y = lane_middle(drawing->numbers->len);
    const char *text = mark->text ? mark->text : "";
    g_autofree char *word = g_strndup(text, strcspn(text, " "));
    g_autofree char *label = shorten(word, MESSAGE_CHARS);
    int half = (int)g_utf8_strlen(label, -1) * GLYPH_WIDTH / 2 + 3;
    int middle = MIN(x, drawing->width - half);

    draw_box(drawing, "setup", x - 1, x + 1, y - 7, 15);
    for (int row = 0; row < MESSAGE_ROWS; row++) {
        if (middle - half >= free_from[row]) {
            draw_text(drawing, "gap", middle, row == 0 ? y - 12 : y + 21, label);
            free_from[row] = middle + half;
            return;
        }
    }
}

static void draw_marks(const Drawing *drawing)
{
    int free_from[MESSAGE_ROWS] = {0};

    for (guint i = 0; i < drawing->record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(drawing->record, i);

        if (mark->kind == ACD_SIM_MARK_SILENCE)
            draw_silence(drawing, mark);
        else if (mark->repeat > 0 && is_drawn(drawing, mark))
            draw_wait(drawing, mark);
    }
    for (guint i = 0; i < drawing->record->marks->len; i++) {
        const AcdSimMark *mark = acd_sim_record_mark(drawing->record, i);

        if (!is_drawn(drawing, mark))
            continue;
        if (mark->kind == ACD_SIM_MARK_SETUP)
            draw_setup(drawing, mark);
        else if (is_of_call(mark))
            draw_outcome(drawing, mark);
        else if (mark->kind == ACD_SIM_MARK_RESET)
            draw_reset(drawing, mark);
        else if (mark->kind == ACD_SIM_MARK_MESSAGE)
            draw_message(drawing, mark, free_from);
    }
}

void acd_sim_report_timeline(GString *out, const AcdSimRecord *record)
{
    g_autoptr(GArray) knots = g_array_new(FALSE, FALSE, sizeof(Knot));
    g_autoptr(GPtrArray) numbers = g_ptr_array_new();
    Drawing drawing = {.out = out, .record = record, .knots = knots, .numbers = numbers};

    guint left_out = choose_lanes(&drawing);

    survey(&drawing);
    if (numbers->len == 0 && !drawing.messages)
        return;
    lay_out(&drawing);
    acd_sim_markup(out,
                   "<figure><svg role=\"img\" aria-label=\"Timeline; its events are listed below\" "
                   "viewBox=\"0 0 %d %d\" style=\"min-width:%dpx\">\n",
                   drawing.width, drawing.bottom + AXIS_HEIGHT, drawing.width * 4 / 5);
    draw_axis(&drawing);
    draw_lanes(&drawing);
    draw_marks(&drawing);
    g_string_append(out, "\n</svg>");
    if (left_out > 0)
        acd_sim_markup(out,
                       "<figcaption>Numbers not drawn: %u, none with a breach. The list of events "
                       "has them all.</figcaption>",
                       left_out);
    g_string_append(out, "</figure>\n");
}
