#include "daemon/sip/headers.h"

#define MAX_WARNING 300

sip_contact_t *acd_sip_addresses(su_home_t *home, msg_t *msg, const char *name, gboolean *bad)
{
    sip_contact_t *first = NULL;
    sip_contact_t **end = &first;

    for (const sip_unknown_t *h = sip_object(msg)->sip_unknown; h != NULL; h = h->un_next) {
        if (!su_casematch(h->un_name, name))
            continue;
        /* Contact has the same grammar. */
        *end = sip_contact_make(home, h->un_value);
        if (*end == NULL)
            *bad = TRUE;
        while (*end != NULL)
            end = &(*end)->m_next;
    }
    return first;
}

void acd_sip_remove_headers(msg_t *msg, const char *name)
{
    sip_t *sip = sip_object(msg);

    for (sip_unknown_t *h = sip->sip_unknown, *next = NULL; h != NULL; h = next) {
        next = h->un_next;
        if (su_casematch(h->un_name, name))
            sip_header_remove(msg, sip, (sip_header_t *)h);
    }
}

void acd_sip_set_request_uri(msg_t *request, const url_t *url)
{
    sip_request_t *line = sip_object(request)->sip_request;

    *line->rq_url = *url;
    sip_fragment_clear(line->rq_common);
}

gboolean acd_sip_party(const url_t *url, AcdNumber *party)
{
    char text[ACD_NUMBER_MAX_INPUT + 1];
    url_t bare = *url;

    /* However long these are, they must not hide who is meant. */
    bare.url_password = bare.url_headers = NULL;
    if (url->url_type != url_tel)
        bare.url_params = NULL;

    const issize_t length = url_e(text, sizeof text, &bare);

    return length > 0 && (gsize)length < sizeof text && acd_number_parse(text, party, NULL);
}

gboolean acd_sip_wants_privacy(const sip_t *sip)
{
    static const char *const hiding[] = {"id", "header", "user", "critical"};
    const msg_param_t *value = sip->sip_privacy != NULL ? sip->sip_privacy->priv_values : NULL;

    for (; value != NULL && *value != NULL; value++) {
        for (gsize i = 0; i < G_N_ELEMENTS(hiding); i++) {
            if (su_casematch(*value, hiding[i]))
                return TRUE;
        }
    }
    return FALSE;
}

char *acd_sip_warning(const char *text)
{
    g_autofree char *plain = g_strndup(text, MAX_WARNING);

    for (char *c = plain; *c != '\0'; c++) {
        if (*c == '"')
            *c = '\'';
        else if (!g_ascii_isprint(*c) || *c == '\\')
            *c = '?';
    }
    return g_strdup_printf("399 autocall-sipd \"%s\"", plain);
}

void acd_sip_drop_repeats(msg_t *msg)
{
    sip_t *sip = sip_object(msg);

    /* The parser files them among the unreadable headers, but under their own class. */
    for (sip_error_t **link = &sip->sip_error; *link != NULL;) {
        sip_error_t *header = *link;

        if (header->er_common->h_class == sip_error_class) {
            link = &header->er_next;
            continue;
        }
        *link = g_steal_pointer(&header->er_next);
        sip_header_remove(msg, sip, (sip_header_t *)header);
    }
}
