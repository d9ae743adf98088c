#include "sim/sip/message.h"

#include <string.h>

static const char *full_name(const char *name)
{
    static const char *const compact[][2] = {
        {"c", "Content-Type"}, {"f", "From"}, {"i", "Call-ID"}, {"l", "Content-Length"},
        {"m", "Contact"},      {"t", "To"},   {"v", "Via"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(compact); i++)
        if (g_ascii_strcasecmp(name, compact[i][0]) == 0)
            return compact[i][1];
    return name;
}

static gboolean read_header(AcdSimSipMessage *message, char *line)
{
    char *colon = strchr(line, ':');

    if (g_ascii_isspace(line[0]) && message->values->len > 0) {
        g_autofree char *begun = g_ptr_array_steal_index(message->values, message->values->len - 1);

        g_ptr_array_add(message->values, g_strjoin(" ", begun, g_strstrip(line), NULL));
        return TRUE;
    }
    if (colon == NULL)
        return FALSE;
    *colon = '\0';
    g_ptr_array_add(message->names, g_strdup(full_name(g_strstrip(line))));
    g_ptr_array_add(message->values, g_strdup(g_strstrip(colon + 1)));
    return TRUE;
}

static gboolean read_start_line(AcdSimSipMessage *message)
{
    g_auto(GStrv) words = g_strsplit(message->start_line, " ", 3);
    guint64 status = 0;

    if (g_strv_length(words) != 3)
        return FALSE;
    if (g_str_equal(words[0], "SIP/2.0")) {
        if (!g_ascii_string_to_unsigned(words[1], 10, 100, 699, &status, NULL))
            return FALSE;
        message->status = (guint)status;
        return TRUE;
    }
    message->uri = g_strdup(words[1]);
    return g_str_equal(words[0], message->method) && g_str_equal(words[2], "SIP/2.0");
}

AcdSimSipMessage *acd_sim_sip_message_parse(const char *text)
{
    static const char *const required[] = {"Via", "From", "To", "Call-ID", "CSeq"};
    const char *end = strstr(text, "\r\n\r\n");

    if (end == NULL || end == text || !g_utf8_validate(text, -1, NULL))
        return NULL;

    g_autoptr(AcdSimSipMessage) message = g_new0(AcdSimSipMessage, 1);
    g_autofree char *head = g_strndup(text, (gsize)(end - text));
    g_auto(GStrv) lines = g_strsplit(head, "\r\n", -1);
    char *method = NULL;

    message->text = g_strdup(text);
    message->body = message->text + (end - text) + strlen("\r\n\r\n");
    message->start_line = g_strdup(lines[0]);
    message->names = g_ptr_array_new_with_free_func(g_free);
    message->values = g_ptr_array_new_with_free_func(g_free);
    for (char **line = lines + 1; *line != NULL; line++)
        if (!read_header(message, *line))
            return NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(required); i++)
        if (acd_sim_sip_message_header(message, required[i]) == NULL)
            return NULL;
    message->call_id = acd_sim_sip_message_header(message, "Call-ID");
    message->sequence =
        (guint)g_ascii_strtoull(acd_sim_sip_message_header(message, "CSeq"), &method, 10);
    message->method = g_strstrip(g_strdup(method));
    return read_start_line(message) ? g_steal_pointer(&message) : NULL;
}

void acd_sim_sip_message_free(AcdSimSipMessage *message)
{
    g_free(message->start_line);
    g_free(message->method);
    g_free(message->uri);
    g_free(message->text);
    g_ptr_array_unref(message->names);
    g_ptr_array_unref(message->values);
    g_free(message);
}

gboolean acd_sim_sip_message_is_request(const AcdSimSipMessage *message, const char *method)
{
    return message->status == 0 && g_str_equal(message->method, method);
}

const char *acd_sim_sip_message_header(const AcdSimSipMessage *message, const char *name)
{
    for (guint i = 0; i < message->names->len; i++)
        if (g_ascii_strcasecmp(message->names->pdata[i], name) == 0)
            return message->values->pdata[i];
    return NULL;
}

static void add_items(GStrvBuilder *items, const char *value)
{
    const char *start = value;
    char closer = '\0';

    for (const char *at = value;; at++) {
        if (*at == '\0' || (*at == ',' && closer == '\0')) {
            g_autofree char *item = g_strndup(start, (gsize)(at - start));

            g_strv_builder_add(items, g_strstrip(item));
            if (*at == '\0')
                return;
            start = at + 1;
        } else if (*at == closer) {
            closer = '\0';
        } else if (closer == '\0' && (*at == '<' || *at == '"')) {
            closer = *at == '<' ? '>' : '"';
        }
    }
}

GStrv acd_sim_sip_message_list(const AcdSimSipMessage *message, const char *name)
{
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();

    for (guint i = 0; i < message->names->len; i++)
        if (g_ascii_strcasecmp(message->names->pdata[i], name) == 0)
            add_items(items, message->values->pdata[i]);
    return g_strv_builder_end(items);
}

gboolean acd_sim_sip_message_audio(const AcdSimSipMessage *message, guint16 *port, guint *format)
{
    const char *type = acd_sim_sip_message_header(message, "Content-Type");
    const char *stream = strstr(message->body, "\nm=audio ");
    char *rest = NULL;

    if (type == NULL || g_ascii_strcasecmp(type, "application/sdp") != 0 || stream == NULL ||
        strstr(message->body, "\nc=IN IP4 127.0.0.1\r") == NULL)
        return FALSE;

    const guint64 number = g_ascii_strtoull(stream + strlen("\nm=audio "), &rest, 10);

    if (number == 0 || number > G_MAXUINT16 || !g_str_has_prefix(rest, " RTP/AVP "))
        return FALSE;
    *port = (guint16)number;
    *format = (guint)g_ascii_strtoull(rest + strlen(" RTP/AVP "), NULL, 10);
    return TRUE;
}
