#include "db/records.h"

#include <string.h>

static const char *const kind_words[] = {
    [ACD_KIND_AUTOMATIC] = "automatic", [ACD_KIND_MANUAL] = "manual",
    [ACD_KIND_EMERGENCY] = "emergency", [ACD_KIND_OBSERVED] = "observed",
    [ACD_KIND_INCOMING] = "incoming",   [ACD_KIND_RESET] = "reset",
};

static const char *const result_words[] = {
    [ACD_RESULT_NONE] = "",
    [ACD_RESULT_ANSWERED] = "answered",
    [ACD_RESULT_FAILED] = "failed",
    [ACD_RESULT_REFUSED] = "refused",
    [ACD_RESULT_NOT_SENT] = "not-sent",
    [ACD_RESULT_DONE] = "done",
};

const char *acd_kind_word(AcdKind kind)
{
    return kind_words[kind];
}

const char *acd_result_word(AcdResult result)
{
    return result_words[result];
}

static int find_word(const char *const *words, int count, const char *word)
{
    while (--count >= 0 && strcmp(words[count], word) != 0)
        ;
    return count;
}

gboolean acd_kind_from_word(const char *word, AcdKind *kind)
{
    const int index = find_word(kind_words, G_N_ELEMENTS(kind_words), word);

    *kind = (AcdKind)MAX(index, 0);
    return index >= 0;
}

gboolean acd_result_from_word(const char *word, AcdResult *result)
{
    const int index = find_word(result_words, G_N_ELEMENTS(result_words), word);

    *result = (AcdResult)MAX(index, 0);
    return index >= 0;
}

/* Copies text to *room, which it moves on. */
static const char *pack(char **room, const char *text)
{
    const char *copy = *room;

    *room = g_stpcpy(*room, text) + 1;
    return copy;
}

AcdRow *acd_row_copy(const AcdRow *row)
{
    AcdRow *copy =
        g_malloc(sizeof *row + strlen(row->number) + strlen(row->caller) + strlen(row->detail) + 3);
    char *room = (char *)(copy + 1);

    *copy = *row;
    copy->number = pack(&room, row->number);
    copy->caller = pack(&room, row->caller);
    copy->detail = pack(&room, row->detail);
    return copy;
}

AcdSeries *acd_series_copy(const AcdSeries *series)
{
    AcdSeries *copy = g_malloc(sizeof *series + strlen(series->number) + strlen(series->dial) +
                               strlen(series->caller) + 3);
    char *room = (char *)(copy + 1);

    *copy = *series;
    copy->number = pack(&room, series->number);
    copy->dial = pack(&room, series->dial);
    copy->caller = pack(&room, series->caller);
    return copy;
}
