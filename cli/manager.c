#include "cli/manager.h"

static const char no_causes_note[] =
    "This line gives no causes, so it cannot tell category 3 from category 2. "
    "other-cause-category=3 in [policy] is the strict choice.";

static const AcdField modem_fields[] = {
    {"type", ACD_FIELD_TEXT, "ModemType"},
    {"state", ACD_FIELD_TEXT, "ModemState"},
    {"device", ACD_FIELD_TEXT, "ModemDevice"},
    {"detail", ACD_FIELD_TEXT, "ModemDetail"},
    {"roaming", ACD_FIELD_FLAG, "ModemRoaming"},
    {"gives_causes", ACD_FIELD_FLAG, "ModemGivesCauses"},
    {0},
};

static const AcdField blacklist_fields[] = {
    {"count", ACD_FIELD_COUNT, "BlacklistCount"},
    {"size", ACD_FIELD_COUNT, "BlacklistSize"},
    {0},
};

static const AcdField storage_fields[] = {{"state", ACD_FIELD_TEXT, "StorageState"}, {0}};
static const AcdField top_fields[] = {{"version", ACD_FIELD_TEXT, "Version"}, {0}};

static void print_modem(GVariant *manager)
{
    const char *state = acd_record_text(manager, "ModemState");
    const char *device = acd_record_text(manager, "ModemDevice");
    const char *detail = acd_record_text(manager, "ModemDetail");
    AcdDot dot = ACD_DOT_WAIT;

    if (g_str_equal(state, "ready"))
        dot = ACD_DOT_GOOD;
    else if (g_str_equal(state, "absent"))
        dot = ACD_DOT_BAD;
    acd_term_field(dot, "Modem", "%s (%s%s%s)%s%s", state, acd_record_text(manager, "ModemType"),
                   *device != '\0' ? ", " : "", device, *detail != '\0' ? ": " : "", detail);
}

static void print_blacklist(GVariant *manager)
{
    const int count = (int)acd_record_number(manager, "BlacklistCount");
    const int size = (int)acd_record_number(manager, "BlacklistSize");

    if (count == 0 && !g_str_equal(acd_record_text(manager, "StorageState"), "ok"))
        acd_term_field(ACD_DOT_WAIT, "Blacklist", "not known until the store is ok");
    else if (count >= size)
        acd_term_field(ACD_DOT_BAD, "Blacklist",
                       "%d of %d, full: no automatic call goes out until 'autocallctl reset'",
                       count, size);
    else
        acd_term_field(count > 0 ? ACD_DOT_WAIT : ACD_DOT_GOOD, "Blacklist", "%d of %d", count,
                       size);
}

void acd_manager_print(GVariant *manager)
{
    const char *storage = acd_record_text(manager, "StorageState");
    g_autofree const char **problems = acd_record_texts(manager, "Problems");

    print_modem(manager);
    acd_term_field(g_str_equal(storage, "ok") ? ACD_DOT_GOOD : ACD_DOT_BAD, "Storage", "%s",
                   storage);
    print_blacklist(manager);
    for (const char **problem = problems; *problem != NULL; problem++)
        acd_term_field(ACD_DOT_BAD, "Problem", "%s", *problem);
    if (!acd_record_flag(manager, "ModemGivesCauses"))
        acd_term_field(ACD_DOT_WAIT, "Note", "%s", no_causes_note);
}

JsonObject *acd_manager_to_json(GVariant *manager)
{
    JsonObject *value = acd_json_from_record(manager, top_fields);
    g_autofree const char **problems = acd_record_texts(manager, "Problems");
    JsonArray *notes = json_array_new();

    if (!acd_record_flag(manager, "ModemGivesCauses"))
        json_array_add_string_element(notes, no_causes_note);

    json_object_set_object_member(value, "modem", acd_json_from_record(manager, modem_fields));
    json_object_set_object_member(value, "storage", acd_json_from_record(manager, storage_fields));
    json_object_set_object_member(value, "blacklist",
                                  acd_json_from_record(manager, blacklist_fields));
    acd_json_set_texts(value, "problems", problems);
    json_object_set_array_member(value, "notes", notes);
    return value;
}
