#include "sim/conformance/policy.h"

#include "sim/conformance/host.h"

#include <gio/gio.h>
#include <string.h>

#define MAX_FILE_BYTES 65536

static char *decode(const char *bytes, gsize length, GError **error)
{
    const gboolean marked =
        g_str_has_prefix(bytes, "\xff\xfe") || g_str_has_prefix(bytes, "\xfe\xff");
    char *text = NULL;

    if (length >= 2 && (marked || !bytes[0] || !bytes[1]))
        text =
            g_convert(bytes, (gssize)length, "UTF-8",
                      !bytes[0] || bytes[0] == '\xfe' ? "UTF-16BE" : "UTF-16LE", NULL, NULL, NULL);
    else if (strlen(bytes) == length)
        text = g_utf8_make_valid(bytes, -1);
    if (!text)
        g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
                            "it is not text; save it as UTF-8");
    return text;
}

static char *read_text(const char *path, GError **error)
{
    g_autoptr(GFile) file = g_vfs_get_file_for_path(g_vfs_get_local(), path);
    g_autoptr(GFileInputStream) stream = g_file_read(file, NULL, error);
    g_autofree char *bytes = g_malloc0(MAX_FILE_BYTES + 2);
    gsize length = 0;

    if (!stream || !g_input_stream_read_all(G_INPUT_STREAM(stream), bytes, MAX_FILE_BYTES + 1,
                                            &length, NULL, error))
        return NULL;
    if (length > MAX_FILE_BYTES) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
                    "it is over %d bytes, so the service would ignore it", MAX_FILE_BYTES);
        return NULL;
    }
    return decode(bytes, length, error);
}

/* Settings under a misspelt heading, or under none, would be passed over and the defaults tested.
 */
static gboolean check_headings(const char *path, GError **error)
{
    g_autofree char *service = acd_host_find_program("autocalld");
    const char *argv[] = {service, "--check-config", "--config", path, NULL};
    g_autofree char *problems = NULL;

    if (!service || !g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL,
                                  NULL, &problems, NULL, NULL))
        return TRUE;

    g_auto(GStrv) lines = g_strsplit(problems, "\n", -1);

    for (GStrv line = lines; *line; line++) {
        if (strstr(*line, "unknown section") || g_str_has_suffix(*line, "[policy]")) {
            g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA, *line);
            return FALSE;
        }
    }
    return TRUE;
}

char *acd_policy_read(const char *path, GError **error)
{
    g_autofree char *text = read_text(path, error);

    if (!text) {
        g_prefix_error(error, "--config %s: ", path);
        return NULL;
    }
    if (!check_headings(path, error))
        return NULL;

    g_auto(GStrv) lines = g_regex_split_simple("\r\n|\r|\n", text, 0, 0);
    GString *policy = g_string_new(NULL);
    gboolean inside = FALSE;

    for (guint i = 0; lines[i]; i++) {
        /* Wider than the service's idea of a heading, so that no other section slips through. */
        if (g_regex_match_simple("^[^A-Za-z0-9#;]*\\[", lines[i], 0, 0)) {
            inside =
                g_regex_match_simple("^\\W*\\[\\W*policy\\W*\\]", lines[i], G_REGEX_CASELESS, 0);
            g_string_append(policy, inside ? "[policy]" : "");
        } else if (inside && !g_regex_match_simple("^\\s*[#;]", lines[i], 0, 0)) {
            g_string_append(policy, lines[i]);
        }
        g_string_append_c(policy, '\n');
    }
    return g_string_free(policy, FALSE);
}

char *acd_policy_with(const char *policy, const char *key, guint value)
{
    g_autofree char *pattern = g_strdup_printf("^[^\\w\\n]*%s\\b.*$", key);
    g_autoptr(GRegex) line = g_regex_new(pattern, G_REGEX_CASELESS | G_REGEX_MULTILINE, 0, NULL);
    g_autofree char *rest = g_regex_replace_literal(line, policy, -1, 0, "", 0, NULL);

    return g_strdup_printf("[policy]\n%s=%u\n%s", key, value, rest);
}

gboolean acd_policy_names_other_country(const char *policy, const char *code)
{
    g_autofree char *pattern =
        g_strdup_printf("^[^\\w\\n]*country-code[^\\w\\n#]*+(?!%s\\b)\\d", code);

    return g_regex_match_simple(pattern, policy, G_REGEX_CASELESS | G_REGEX_MULTILINE, 0);
}
