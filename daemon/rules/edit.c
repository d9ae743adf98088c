#include "daemon/rules/edit-private.h"

#include <gio/gio.h>

#include "common/text.h"

#define MAX_QUOTED 40

static const char blank_document[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                                     "<simservs xmlns=\"" ACD_NS_SIMSERVS "\"\n"
                                     "          xmlns:cp=\"" ACD_NS_COMMON_POLICY "\">\n"
                                     "</simservs>\n";

static void block(const AcdEditSite *site, char *const *numbers)
{
    g_auto(GStrv) allowed = acd_own_take(site, ACD_OWN_ALLOWED, numbers);

    acd_own_add(site, ACD_OWN_HELD, allowed);
    acd_own_add(site, ACD_OWN_BLOCKED, numbers);
}

static void unblock(const AcdEditSite *site, char *const *numbers)
{
    g_auto(GStrv) held = acd_own_take(site, ACD_OWN_HELD, numbers);

    acd_own_add(site, ACD_OWN_ALLOWED, held);
    g_strfreev(acd_own_take(site, ACD_OWN_BLOCKED, numbers));
}

static void allow_also(const AcdEditSite *site, char *const *numbers)
{
    acd_own_add(site, ACD_OWN_ALLOWED, numbers);
    acd_own_add(site, ACD_OWN_OTHERS, NULL);
    unblock(site, numbers);
}

static void allow_only(const AcdEditSite *site, char *const *numbers)
{
    acd_own_remove(site, ACD_OWN_HELD);
    allow_also(site, numbers);
    acd_own_keep_only(site, ACD_OWN_ALLOWED, numbers);
}

static void allow_all(const AcdEditSite *site, char *const *numbers)
{
    acd_own_remove(site, ACD_OWN_OTHERS);
    acd_own_remove(site, ACD_OWN_ALLOWED);
    acd_own_remove(site, ACD_OWN_HELD);
}

static void reject_anonymous(const AcdEditSite *site, char *const *numbers)
{
    acd_own_add(site, ACD_OWN_ANONYMOUS, NULL);
}

static void accept_anonymous(const AcdEditSite *site, char *const *numbers)
{
    acd_own_remove(site, ACD_OWN_ANONYMOUS);
}

static const struct {
    const char *word;
    void (*apply)(const AcdEditSite *site, char *const *numbers);
    gboolean takes_numbers;
    gboolean is_incoming;
} actions[] = {
    [ACD_EDIT_BLOCK] = {"block", block, TRUE, FALSE},
    [ACD_EDIT_UNBLOCK] = {"unblock", unblock, TRUE, FALSE},
    [ACD_EDIT_ALLOW_ONLY] = {"allow-only", allow_only, TRUE, FALSE},
    [ACD_EDIT_ALLOW_ALSO] = {"allow-also", allow_also, TRUE, FALSE},
    [ACD_EDIT_ALLOW_ALL] = {"allow-all", allow_all, FALSE, FALSE},
    [ACD_EDIT_REJECT_ANONYMOUS] = {"reject-anonymous", reject_anonymous, FALSE, TRUE},
    [ACD_EDIT_ACCEPT_ANONYMOUS] = {"accept-anonymous", accept_anonymous, FALSE, TRUE},
};

const char *acd_edit_action_word(AcdEditAction action)
{
    return actions[action].word;
}

gboolean acd_edit_action_from_word(const char *word, AcdEditAction *action)
{
    for (gsize i = 0; i < G_N_ELEMENTS(actions); i++) {
        if (g_str_equal(actions[i].word, word)) {
            *action = (AcdEditAction)i;
            return TRUE;
        }
    }
    return FALSE;
}

gboolean acd_edit_may_block(const AcdNumber *number, AcdEmergency emergency, GError **error)
{
    if (emergency == ACD_EMERGENCY_NO)
        return TRUE;
    g_set_error(error, ACD_NUMBER_ERROR, ACD_NUMBER_ERROR_INVALID,
                "%s is an emergency number, which is never barred; leave it out", number->id);
    return FALSE;
}

static gboolean read_number(const AcdEdit *edit, const char *spelling, AcdNumber *number,
                            GError **error)
{
    if (!acd_number_parse_party(spelling, number, error)) {
        /* What follows a pause is often a PIN. */
        g_autofree char *start = g_strndup(spelling, strcspn(spelling, ",;"));
        g_autofree char *quoted = acd_text_printable(start, MAX_QUOTED);

        g_prefix_error(error, "'%s': ", quoted);
        return FALSE;
    }

    const gboolean blocks_outgoing =
        edit->action == ACD_EDIT_BLOCK && edit->directions[ACD_DIRECTION_OUTGOING];

    return (!blocks_outgoing && number->kind != ACD_NUMBER_SOS) ||
           acd_edit_may_block(number, acd_emergency_classify(number, NULL, NULL), error);
}

AcdEdit *acd_edit_new(AcdEditAction action, const char *const *spellings, gboolean outgoing,
                      gboolean incoming, GError **error)
{
    const guint count = g_strv_length((char **)spellings);
    g_autoptr(AcdEdit) edit = g_new0(AcdEdit, 1);

    edit->action = action;
    edit->directions[ACD_DIRECTION_INCOMING] = incoming || actions[action].is_incoming;
    edit->directions[ACD_DIRECTION_OUTGOING] =
        (outgoing || !incoming) && !actions[action].is_incoming;
    edit->wall = g_get_real_time();
    if (count > ACD_EDIT_MAX_NUMBERS || (count > 0) != actions[action].takes_numbers) {
        g_set_error(error, ACD_NUMBER_ERROR, ACD_NUMBER_ERROR_INVALID, "%s takes %s numbers",
                    actions[action].word,
                    actions[action].takes_numbers ? "1 to " G_STRINGIFY(ACD_EDIT_MAX_NUMBERS)
                                                  : "no");
        return NULL;
    }
    edit->numbers = g_new0(char *, count + 1);
    for (guint i = 0; i < count; i++) {
        AcdNumber number;

        if (!read_number(edit, spellings[i], &number, error))
            return NULL;
        edit->numbers[i] = g_strdup(number.id);
    }
    return g_steal_pointer(&edit);
}

void acd_edit_free(AcdEdit *edit)
{
    g_strfreev(edit->numbers);
    g_free(edit);
}

void acd_edit_outcome_free(AcdEditOutcome *outcome)
{
    g_bytes_unref(outcome->document);
    g_ptr_array_unref(outcome->defeats);
    g_ptr_array_unref(outcome->notes);
    g_free(outcome);
}

static GBytes *splice(const AcdEdit *edit, GBytes *document)
{
    g_autoptr(AcdXml) xml = acd_xml_new(document);

    for (gsize direction = 0; xml != NULL && direction < G_N_ELEMENTS(edit->directions);
         direction++) {
        const AcdEditSite site = {xml, (AcdDirection)direction, edit->home};

        if (edit->directions[direction])
            actions[edit->action].apply(&site, edit->numbers);
    }
    return xml != NULL ? acd_xml_bytes(xml) : NULL;
}

AcdEditOutcome *acd_edit_apply(const AcdEdit *edit, const char *name, GBytes *document,
                               GError **error)
{
    g_autoptr(GBytes) before = document != NULL
                                   ? g_bytes_ref(document)
                                   : g_bytes_new_static(blank_document, strlen(blank_document));
    g_autoptr(AcdRules) old_rules = acd_simservs_parse(name, before, error);

    if (old_rules == NULL) {
        g_prefix_error(error, "nothing was changed, as the document is broken: ");
        return NULL;
    }

    g_autoptr(GBytes) after = splice(edit, before);

    if (after == NULL) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                    "%s cannot be edited in its encoding; save it as UTF-8", name);
        return NULL;
    }

    g_autoptr(AcdRules) rules = acd_simservs_parse(name, after, error);

    if (rules == NULL) {
        g_prefix_error(error, "nothing was changed, as the result would be refused: ");
        return NULL;
    }

    AcdEditOutcome *outcome = g_new0(AcdEditOutcome, 1);

    outcome->document = g_bytes_ref(after);
    outcome->changed = document == NULL || !g_bytes_equal(before, after);
    outcome->defeats = g_ptr_array_new_with_free_func(g_free);
    outcome->notes = g_ptr_array_new_with_free_func(g_free);
    for (gsize direction = 0; direction < G_N_ELEMENTS(edit->directions); direction++) {
        if (edit->directions[direction])
            acd_edit_judge(edit, (AcdDirection)direction, rules, outcome);
    }
    return outcome;
}
