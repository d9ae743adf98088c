#include "daemon/sip/retarget.h"

#include "daemon/sip/headers.h"

#include <string.h>

#define HISTORY_INFO "History-Info"
/* RFC 4458: unconditional. */
#define CAUSE "cause=302"

static const sip_contact_t *read_history(su_home_t *home, msg_t *request)
{
    gboolean ignored = FALSE;

    return acd_sip_addresses(home, request, HISTORY_INFO, &ignored);
}

guint acd_sip_count_diversions(msg_t *request)
{
    g_auto(su_home_t) home = SU_HOME_INIT(home);
    guint count = 0;

    for (const sip_contact_t *entry = read_history(&home, request); entry != NULL;
         entry = entry->m_next) {
        const char *headers = entry->m_url->url_headers;

        /* Older servers give the cause as an escaped Reason header instead. */
        if (url_has_param(entry->m_url, "cause") ||
            (headers != NULL && strcasestr(headers, "reason=") != NULL))
            count++;
    }
    return count;
}

static gboolean is_uri_text(const char *text)
{
    return text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_.!~*'()%;/?:@&=+$,[]")] ==
           '\0';
}

static const char *index_of(const sip_contact_t *entry)
{
    const char *index = entry != NULL ? msg_params_find(entry->m_params, "index") : NULL;

    return index != NULL && *index != '\0' && index[strspn(index, G_CSET_DIGITS ".")] == '\0'
               ? index
               : NULL;
}

static void add_history(msg_t *request, const url_t *from, const url_t *to)
{
    g_auto(su_home_t) scratch = SU_HOME_INIT(scratch);
    su_home_t *home = &scratch;
    const sip_contact_t *last = read_history(home, request);
    g_autoptr(GString) value = g_string_new(NULL);

    while (last != NULL && last->m_next != NULL)
        last = last->m_next;

    const char *index = index_of(last);

    if (index == NULL || url_cmp(last->m_url, from) != 0) {
        index = index != NULL ? su_strcat(home, index, ".1") : "1";
        g_string_printf(value, "<%s>;index=%s, ", url_as_string(home, from), index);
    }
    g_string_append_printf(value, "<%s>;index=%s.1;mp=%s", url_as_string(home, to), index, index);
    sip_add_dup(request, sip_object(request),
                (sip_header_t *)sip_unknown_format(home, HISTORY_INFO ": %s", value->str));
}

gboolean acd_sip_retarget(msg_t *request, const char *target)
{
    su_home_t *home = msg_home(request);
    url_t *url = is_uri_text(target) ? url_make(home, target) : NULL;

    if (url == NULL || (url->url_type != url_sip && url->url_type != url_tel))
        return FALSE;
    url->url_headers = NULL;

    url_t with_cause = *url;

    if (!url_has_param(url, "cause"))
        url_param_add(home, &with_cause, CAUSE);
    add_history(request, sip_object(request)->sip_request->rq_url, &with_cause);
    /* It named the user whom the request has now left. */
    acd_sip_remove_headers(request, "P-Served-User");
    acd_sip_set_request_uri(request, url);
    return TRUE;
}
