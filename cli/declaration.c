#include "cli/declaration.h"

#include <string.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/json.h"

#define MARK_WIDTH 13
#define TEXT_WIDTH 66

static const struct {
    const char *word;
    const char *meaning;
} sources[] = {
    [ACD_SOURCE_STANDARD] = {"standard", "A rule of the standard."},
    [ACD_SOURCE_RECALLED] = {"recalled",
                             "Believed to be the standard's, but not checked against its text."},
    [ACD_SOURCE_DECLARED] = {"declared", "A value or a means that is the supplier's to state."},
    [ACD_SOURCE_OURS] = {"ours", "autocalld's own decision, where the standard is silent."},
};

static void print_marked(AcdSource source, const char *text)
{
    g_autofree char *mark = g_strdup_printf("  [%s]", sources[source].word);
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    g_autoptr(GString) line = g_string_new(NULL);

    for (char **word = words; *word != NULL; word++) {
        g_string_append_printf(line, "%s ", *word);
        if (word[1] != NULL && line->len + strlen(word[1]) <= TEXT_WIDTH)
            continue;
        acd_term_line(ACD_DOT_NONE, "%-*s%s", MARK_WIDTH, mark, line->str);
        g_string_truncate(line, 0);
        *mark = '\0';
    }
}

static void print_text(const AcdDeclaration *declaration)
{
    const char *section = NULL;
    guint sections = 0;

    acd_term_write("Supplier's declaration (PICS/PIXIT): autocalling restrictions\n"
                   "For TS 51.010-1 clause 28 and TS 02.07 annex A (TS 22.001 annex E).\n"
                   "Made from the settings of the running service. It is not a certificate.\n\n");
    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++)
        print_marked((AcdSource)i, sources[i].meaning);
    for (guint i = 0; i < declaration->statements->len; i++) {
        const AcdStatement *statement = &g_array_index(declaration->statements, AcdStatement, i);

        if (statement->section != section) {
            section = statement->section;
            acd_term_write("\n");
            acd_term_line(ACD_DOT_NONE, "%u. %s", ++sections, section);
        }
        print_marked(statement->source, statement->text);
    }
}

static void print_json(const AcdDeclaration *declaration, GVariant *settings, GVariant *manager)
{
    static const AcdField modem_fields[] = {
        {"type", ACD_FIELD_TEXT, "ModemType"},
        {"state", ACD_FIELD_TEXT, "ModemState"},
        {"gives_causes", ACD_FIELD_FLAG, "ModemGivesCauses"},
        {0},
    };
    g_autoptr(JsonNode) node = json_gvariant_serialize(settings);
    JsonObject *value = json_node_get_object(node);
    JsonArray *methods = json_array_new();
    JsonArray *statements = json_array_new();

    for (guint i = 0; i < declaration->methods->len; i++)
        json_array_add_string_element(methods, declaration->methods->pdata[i]);
    for (guint i = 0; i < declaration->statements->len; i++) {
        const AcdStatement *statement = &g_array_index(declaration->statements, AcdStatement, i);
        JsonObject *element = json_object_new();

        acd_json_set_text(element, "section", statement->section);
        acd_json_set_text(element, "source", sources[statement->source].word);
        acd_json_set_text(element, "text", statement->text);
        json_array_add_object_element(statements, element);
    }
    acd_json_set_text(value, "at_port", acd_record_text(settings, "at_port"));
    acd_json_set_text(value, "version", acd_record_text(manager, "Version"));
    json_object_set_object_member(value, "modem", acd_json_from_record(manager, modem_fields));
    json_object_set_array_member(value, "call_methods", methods);
    json_object_set_array_member(value, "statements", statements);
    acd_json_print(value);
}

static AcdExit run(char **arguments)
{
    const AcdRequest request = {.method = "GetSettings", .reply_type = "(a{sv})"};
    g_autoptr(GError) error = NULL;
    g_autoptr(GVariant) settings = acd_client_call(&request, &error);
    g_autoptr(GVariant) manager = settings != NULL ? acd_client_manager(&error) : NULL;

    if (manager == NULL)
        return acd_fail(error);

    g_autoptr(GVariant) facts = acd_record_merge(settings, manager);
    g_autoptr(AcdDeclaration) declaration = acd_declaration_new(facts);

    if (acd_json_wanted())
        print_json(declaration, settings, manager);
    else
        print_text(declaration);
    return ACD_EXIT_DONE;
}

const AcdCommand acd_command_declaration = {
    .name = "declaration",
    .arguments = "",
    .summary = "Print the supplier's PICS/PIXIT statement",
    .details = "It states what a lab needs for TS 51.010-1 clause 28, from the settings of the\n"
               "running service. Make it on the finished device, with the modem ready.\n\n"
               "Example:\n"
               "  autocallctl declaration > declaration.txt",
    .run = run,
};
