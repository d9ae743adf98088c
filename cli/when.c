#include "cli/when.h"

#include <string.h>

#include "common/text.h"

#define MAX_LENGTH 80

#define WEEKDAY "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
#define YEAR "(?<year>[0-9]{4})"
#define MONTH_NAME "(?<month_name>[a-z]{3,9})\\.?"
#define DAY "(?<day>[0-9]{1,2})(?:st|nd|rd|th)?"
#define LATE_DAY "(?<day>1[3-9]|[23][0-9])" /* which can be no month */
#define MONTH "(?<month>[0-9]{1,2})"
#define FRACTION "(?:[.,](?<fraction>[0-9]+))?"
#define ZONE "(?: ?(?<zone>z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?))?"
#define CLOCK                                                                                      \
    "(?<hour>[0-9]{1,2})(?::(?<minute>[0-9]{2})(?::(?<second>[0-9]{2})" FRACTION ")?|(?= ?[ap]m))" \
    "(?: ?(?<half>am|pm))?"
#define THEN_CLOCK "(?:(?:t|,? | at )" CLOCK ")?" ZONE
#define AGE_PART "([0-9]{1,12}(?:\\.[0-9]+)?|an? |last ) ?([a-z]+)(?:,? and |,? )?"

static const char *const date_forms[] = {
    WEEKDAY YEAR "[-/.]" MONTH "[-/.]" DAY THEN_CLOCK,
    LATE_DAY "[-/.]" MONTH "[-/.]" YEAR THEN_CLOCK,
    MONTH "[-/.]" LATE_DAY "[-/.]" YEAR THEN_CLOCK,
    WEEKDAY DAY "[ -]" MONTH_NAME ",?[ -]" YEAR THEN_CLOCK,
    WEEKDAY MONTH_NAME " " DAY ",? " YEAR THEN_CLOCK,
    WEEKDAY MONTH_NAME " " DAY " " CLOCK ZONE " " YEAR, /* date(1) */
    YEAR "(?<month>[0-9]{2})(?<day>[0-9]{2})t(?<hour>[0-9]{2})(?<minute>[0-9]{2})"
         "(?<second>[0-9]{2})?" ZONE,
    "(?<named_day>today|yesterday|(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?)" THEN_CLOCK,
    CLOCK ZONE,
};

/* Tried in order on what could not be read. The last matches anything. */
static const struct {
    const char *form;
    const char *advice;
} faults[] = {
    {"[0-9]+(\\.[0-9]+)?", "is a bare number. Add a unit (90m, 2h, 3d), put @ before seconds "
                           "since 1970, or write a date as 2026-12-21"},
    {"[0-9]{1,2}[-/.][0-9]{1,2}([-/.][0-9]{2,4})?( .*)?",
     "is ambiguous, as countries order day and month differently. Write it as YYYY-MM-DD"},
    {"(?:[0-9]{1,2}(?:st|nd|rd|th)? )?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
     "(?: [0-9]{1,2}(?:st|nd|rd|th)?)?",
     "is ambiguous without its day and year. Write it like '21 Dec 2026'"},
    {".*[0-9]:[0-9]{2} [a-z]{3,4}",
     "has a zone's name, and those are ambiguous. Write UTC, or an offset such as +01:00"},
    {".*", "is not a time. Write it like 2026-12-21, '2026-12-21 14:30', yesterday, 90m or "
           "'3 days ago'"},
};

static const struct {
    const char *names;
    GTimeSpan span;
    int months;
} units[] = {
    {"s|secs?|seconds?", G_TIME_SPAN_SECOND, 0},
    {"m|mins?|minutes?", G_TIME_SPAN_MINUTE, 0},
    {"h|hrs?|hours?", G_TIME_SPAN_HOUR, 0},
    {"d|days?", G_TIME_SPAN_DAY, 0},
    {"w|weeks?", 7 * G_TIME_SPAN_DAY, 0},
    {"mo|months?", 0, 1},
    {"y|years?", 0, 12},
};

/* NULL unless the whole text has the form. The result points into the text. */
static GMatchInfo *match(const char *form, const char *text)
{
    g_autofree char *pattern = g_strdup_printf("\\A(?:%s)\\z", form);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_DOTALL, 0, NULL);
    g_autoptr(GMatchInfo) found = NULL;

    return g_regex_match(regex, text, 0, &found) ? g_steal_pointer(&found) : NULL;
}

static gboolean matches(const char *form, const char *text)
{
    g_autoptr(GMatchInfo) found = match(form, text);

    return found != NULL;
}

static char *text_of(const GMatchInfo *found, const char *group)
{
    char *text = g_match_info_fetch_named(found, group);

    return text != NULL ? text : g_strdup("");
}

static int number_of(const GMatchInfo *found, const char *group, int fallback)
{
    g_autofree char *text = text_of(found, group);

    return *text != '\0' ? (int)g_ascii_strtoll(text, NULL, 10) : fallback;
}

static gint64 microseconds_of(const GMatchInfo *found)
{
    g_autofree char *digits = text_of(found, "fraction");
    g_autofree char *padded = g_strconcat(digits, "000000", NULL);

    padded[6] = '\0';
    return g_ascii_strtoll(padded, NULL, 10);
}

/* 0, which is no month, for an unknown name. */
static int month_of(const GMatchInfo *found, int fallback)
{
    static const char *const names[] = {
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december",
    };
    g_autofree char *name = text_of(found, "month_name");

    if (*name == '\0')
        return number_of(found, "month", fallback);
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if (g_str_has_prefix(names[i], name))
            return (int)i + 1;
    }
    return 0;
}

/* -1, which is no hour, for 13:00 pm. */
static int hour_of(const GMatchInfo *found)
{
    g_autofree char *half = text_of(found, "half");
    const int hour = number_of(found, "hour", 0);

    if (*half == '\0')
        return hour;
    if (hour < 1 || hour > 12)
        return -1;
    return hour % 12 + (*half == 'p' ? 12 : 0);
}

static GTimeZone *zone_of(const GMatchInfo *found, GDateTime *now)
{
    g_autofree char *zone = text_of(found, "zone");

    if (*zone == '\0')
        return g_time_zone_ref(g_date_time_get_timezone(now));
    return g_ascii_isalpha(*zone) ? g_time_zone_new_utc() : g_time_zone_new_identifier(zone);
}

static gint64 since_1970(GDateTime *moment)
{
    return g_date_time_to_unix(moment) * G_USEC_PER_SEC + g_date_time_get_microsecond(moment);
}

/* The name of a weekday means the latest, which may be today. */
static int days_since(const char *named_day, GDateTime *today)
{
    static const char *const weekdays[] = {"mon", "tue", "wed", "thu", "fri", "sat", "sun"};

    for (int i = 0; i < (int)G_N_ELEMENTS(weekdays); i++) {
        if (g_str_has_prefix(named_day, weekdays[i]))
            return (g_date_time_get_day_of_week(today) + 6 - i) % 7;
    }
    return g_str_equal(named_day, "yesterday");
}

/* When the clocks go back, an hour comes twice. */
static gboolean comes_twice(GDateTime *moment)
{
    GTimeZone *zone = g_date_time_get_timezone(moment);
    const gint64 local =
        g_date_time_to_unix(moment) + g_date_time_get_utc_offset(moment) / G_TIME_SPAN_SECOND;

    return g_time_zone_find_interval(zone, G_TIME_TYPE_STANDARD, local) !=
           g_time_zone_find_interval(zone, G_TIME_TYPE_DAYLIGHT, local);
}

/* Returns what is wrong with it, or NULL. */
static const char *read_date(const GMatchInfo *found, GDateTime *now, gint64 *time)
{
    g_autofree char *named_day = text_of(found, "named_day");
    g_autoptr(GTimeZone) zone = zone_of(found, now);
    g_autoptr(GDateTime) today = NULL;
    g_autoptr(GDateTime) day = NULL;
    g_autoptr(GDateTime) moment = NULL;

    if (zone == NULL)
        return "names a zone that does not exist";
    today = g_date_time_to_timezone(now, zone);
    day = g_date_time_add_days(today, -days_since(named_day, today));
    moment =
        g_date_time_new(zone, number_of(found, "year", g_date_time_get_year(day)),
                        month_of(found, g_date_time_get_month(day)),
                        number_of(found, "day", g_date_time_get_day_of_month(day)), hour_of(found),
                        number_of(found, "minute", 0), number_of(found, "second", 0));
    if (moment == NULL)
        return "names a day or time that does not exist";
    if (number_of(found, "hour", -1) >= 0 && comes_twice(moment))
        return "is ambiguous, as the clocks went back then. Add the offset, such as +01:00";
    *time = since_1970(moment) + microseconds_of(found);
    return NULL;
}

static gboolean add_age_part(const GMatchInfo *found, double *span, double *months)
{
    g_autofree char *count = g_match_info_fetch(found, 1);
    g_autofree char *unit = g_match_info_fetch(found, 2);
    const double amount = g_ascii_isdigit(*count) ? g_ascii_strtod(count, NULL) : 1;

    for (gsize i = 0; i < G_N_ELEMENTS(units); i++) {
        if (!matches(units[i].names, unit))
            continue;
        *span += amount * (double)units[i].span;
        *months += amount * units[i].months;
        return units[i].months == 0 || strchr(count, '.') == NULL;
    }
    return FALSE;
}

static gboolean read_age(const char *text, GDateTime *now, gint64 *time)
{
    const double max_years = 1000;
    g_autoptr(GRegex) part = g_regex_new(AGE_PART, 0, 0, NULL);
    g_autoptr(GMatchInfo) found = NULL;
    g_autoptr(GDateTime) start = NULL;
    double span = 0;
    double months = 0;

    if (!matches("-?(?:" AGE_PART ")+(?:ago)?", text))
        return FALSE;
    for (g_regex_match(part, text, 0, &found); g_match_info_matches(found);
         g_match_info_next(found, NULL)) {
        if (!add_age_part(found, &span, &months))
            return FALSE;
    }
    /* Any greater age means the same: all of the history. */
    start = g_date_time_add_months(now, -(int)MIN(months, max_years * 12));
    *time = since_1970(start) - (gint64)MIN(span, max_years * 366 * (double)G_TIME_SPAN_DAY);
    return TRUE;
}

static gboolean read_epoch(const char *text, gint64 *time)
{
    g_autoptr(GMatchInfo) found = match("@[0-9]{1,11}" FRACTION, text);

    if (found != NULL)
        *time = g_ascii_strtoll(text + 1, NULL, 10) * G_USEC_PER_SEC + microseconds_of(found);
    return found != NULL;
}

/* Lower case, with single plain spaces. */
static char *simplify(const char *text)
{
    g_autoptr(GRegex) spaces = g_regex_new("[\\s\\p{Z}]+", 0, 0, NULL);
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autofree char *lower = g_ascii_strdown(valid, -1);

    return g_strstrip(g_regex_replace_literal(spaces, lower, -1, 0, " ", 0, NULL));
}

static gboolean refuse(const char *text, const char *advice, GError **error)
{
    g_autofree char *quoted = acd_text_printable(text, MAX_LENGTH);

    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "'%s' %s.", quoted, advice);
    return FALSE;
}

gboolean acd_when_parse(const char *text, GDateTime *now, gint64 *time, GError **error)
{
    g_autofree char *simple = strlen(text) <= MAX_LENGTH ? simplify(text) : g_strdup("");
    gsize fault = 0;

    if (g_str_equal(simple, "now")) {
        *time = since_1970(now);
        return TRUE;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(date_forms); i++) {
        g_autoptr(GMatchInfo) found = match(date_forms[i], simple);

        if (found == NULL)
            continue;

        const char *advice = read_date(found, now, time);

        return advice == NULL || refuse(text, advice, error);
    }
    if (read_age(simple, now, time)) {
        /* systemd reads 1M as a month. */
        if (g_regex_match_simple("^[0-9]+ ?M$", text, G_REGEX_RAW, 0))
            return refuse(text, "is ambiguous. Write min or months", error);
        return TRUE;
    }
    if (read_epoch(simple, time))
        return TRUE;
    while (!matches(faults[fault].form, simple))
        fault++;
    return refuse(text, faults[fault].advice, error);
}
