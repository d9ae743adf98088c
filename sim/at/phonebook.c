/* The phonebooks, of which +CPBS selects one. */
#include "sim/at/at.h"

#define MAX_NAME 40

static const char *const storages[ACD_SIM_AT_PHONEBOOKS] = {"SM", "ME"};

/* The storage whose name the text begins with, or -1. */
static int find_storage(const char *text)
{
    for (int i = 0; i < ACD_SIM_AT_PHONEBOOKS; i++) {
        if (g_ascii_strncasecmp(text, storages[i], 2) == 0)
            return i;
    }
    return -1;
}

static void clear_entry(AcdSimAtEntry *entry)
{
    g_clear_pointer(&entry->number, g_free);
    g_clear_pointer(&entry->name, g_free);
}

void acd_sim_at_clear_phonebooks(AcdSimAt *at)
{
    for (guint book = 0; book < ACD_SIM_AT_PHONEBOOKS; book++) {
        for (guint i = 0; i < ACD_SIM_AT_PHONEBOOK_SIZE; i++)
            clear_entry(&at->entries[book][i]);
    }
    for (guint i = 0; i < ACD_SIM_AT_STORED_NUMBERS; i++)
        g_clear_pointer(&at->stored_numbers[i], g_free);
}

static AcdSimAtResult look_up_name(const AcdSimAt *at, const char *name, const char **number)
{
    for (guint i = 0; i < ACD_SIM_AT_PHONEBOOK_SIZE; i++) {
        const AcdSimAtEntry *entry = &at->entries[at->phonebook][i];

        if (g_strcmp0(entry->name, name) == 0) {
            *number = entry->number;
            return ACD_SIM_AT_OK;
        }
    }
    return ACD_SIM_AT_NOT_FOUND;
}

AcdSimAtResult acd_sim_at_look_up(const AcdSimAt *at, const char *reference, const char **number,
                                  const char **rest)
{
    gboolean quoted = *reference == '"';
    const char *start = reference + quoted;
    gsize length = quoted ? strcspn(start, "\"") : strspn(start, G_CSET_A_2_Z G_CSET_a_2_z);
    g_autofree char *word = g_strndup(start, length);
    const char *digits = start + length + (quoted && start[length]);
    char *end = NULL;

    *rest = digits;
    if (!g_ascii_isdigit(*digits))
        return look_up_name(at, word, number);

    int named = length == 2 ? find_storage(word) : -1;
    int book = length == 0 ? (int)at->phonebook : named;
    guint64 index = g_ascii_strtoull(digits, &end, 10);
    if (book < 0 || index < 1 || index > ACD_SIM_AT_PHONEBOOK_SIZE)
        return ACD_SIM_AT_INVALID_INDEX;
    *rest = end;
    *number = at->entries[book][index - 1].number;
    return *number ? ACD_SIM_AT_OK : ACD_SIM_AT_NOT_FOUND;
}

AcdSimAtResult acd_sim_at_cpbs(AcdSimAt *at, const AcdSimAtRequest *request)
{
    if (request->form == ACD_SIM_AT_READ) {
        guint used = 0;

        for (guint i = 0; i < ACD_SIM_AT_PHONEBOOK_SIZE; i++)
            used += at->entries[at->phonebook][i].number != NULL;
        acd_sim_at_reply(at, "+CPBS: \"%s\",%u,%u", storages[at->phonebook], used,
                         ACD_SIM_AT_PHONEBOOK_SIZE);
        return ACD_SIM_AT_OK;
    }

    int book = find_storage(request->args[0]);
    if (book < 0 || strlen(request->args[0]) != 2)
        return ACD_SIM_AT_NOT_ALLOWED;
    at->phonebook = (guint)book;
    return ACD_SIM_AT_OK;
}

static gboolean index_arg(const AcdSimAtRequest *request, guint position, guint *index)
{
    return acd_sim_at_number_arg(request, position, ACD_SIM_AT_PHONEBOOK_SIZE, index) && *index > 0;
}

AcdSimAtResult acd_sim_at_cpbw(AcdSimAt *at, const AcdSimAtRequest *request)
{
    AcdSimAtEntry *entries = at->entries[at->phonebook];
    const char *number = request->count > 1 ? request->args[1] : "";
    const char *name = request->count > 3 ? request->args[3] : "";
    guint index = 1;
    guint type = 0;

    if (*request->args[0] && !index_arg(request, 0, &index))
        return ACD_SIM_AT_INVALID_INDEX;
    while (!*request->args[0] && entries[index - 1].number) {
        if (++index > ACD_SIM_AT_PHONEBOOK_SIZE)
            return ACD_SIM_AT_NOT_ALLOWED;
    }
    if (strlen(number) > ACD_SIM_MAX_NUMBER || strlen(name) > MAX_NAME)
        return ACD_SIM_AT_ERROR;
    clear_entry(&entries[index - 1]);
    if (*number) {
        gboolean international = acd_sim_at_number_arg(request, 2, G_MAXUINT8, &type) &&
                                 type == ACD_SIM_AT_TYPE_INTERNATIONAL;

        entries[index - 1].number =
            g_strconcat(international && *number != '+' ? "+" : "", number, NULL);
        entries[index - 1].name = g_strdup(name);
    }
    return ACD_SIM_AT_OK;
}

static gboolean list_entries(AcdSimAt *at, const char *command, guint first, guint last,
                             const char *prefix)
{
    g_autoptr(GString) list = g_string_new(NULL);

    for (guint index = first; index <= last; index++) {
        const AcdSimAtEntry *entry = &at->entries[at->phonebook][index - 1];

        if (entry->number && g_ascii_strncasecmp(entry->name, prefix, strlen(prefix)) == 0)
            g_string_append_printf(list, "%s: %u,\"%s\",%u,\"%s\"\n", command, index, entry->number,
                                   acd_sim_at_number_type(entry->number), entry->name);
    }
    if (list->len > 0)
        acd_sim_at_reply(at, "%s", g_strchomp(list->str));
    return list->len > 0;
}

AcdSimAtResult acd_sim_at_cpbr(AcdSimAt *at, const AcdSimAtRequest *request)
{
    guint first = 0;
    guint last = 0;

    if (!index_arg(request, 0, &first) || !index_arg(request, request->count > 1 ? 1 : 0, &last))
        return ACD_SIM_AT_INVALID_INDEX;
    list_entries(at, request->name, first, last, "");
    return ACD_SIM_AT_OK;
}

AcdSimAtResult acd_sim_at_cpbf(AcdSimAt *at, const AcdSimAtRequest *request)
{
    return list_entries(at, request->name, 1, ACD_SIM_AT_PHONEBOOK_SIZE, request->args[0])
               ? ACD_SIM_AT_OK
               : ACD_SIM_AT_NOT_FOUND;
}
