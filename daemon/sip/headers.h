/* Reading parties, and the headers that sofia-sip leaves as text. */
#pragma once

#include "daemon/policy/number.h"
#include "daemon/sip/sofia.h"

/*
 * Every address in the headers of this name, in order, kept in home. Sets *bad, and leaves out the
 * header, if one cannot be read.
 */
sip_contact_t *acd_sip_addresses(su_home_t *home, msg_t *msg, const char *name, gboolean *bad);

void acd_sip_remove_headers(msg_t *msg, const char *name);
void acd_sip_set_request_uri(msg_t *request, const url_t *url);

/* FALSE if the URI names no party that the rules could know. */
gboolean acd_sip_party(const url_t *url, AcdNumber *party);

/* Whether a Privacy header asks that the caller be hidden. */
gboolean acd_sip_wants_privacy(const sip_t *sip);

/* A Warning header's value, with the text made safe to quote. */
char *acd_sip_warning(const char *text);

/*
 * Keeps only the first of a header that may occur once. Do this before a received message is copied
 * or sent on: sofia-sip aborts when it writes one that has more.
 */
void acd_sip_drop_repeats(msg_t *msg);
