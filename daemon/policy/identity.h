/* Whether two spellings, each an AcdNumber's id, may reach the same party. */
#pragma once

#include <glib.h>

/* An E.164 country code; 0 when it is not known. */
typedef guint AcdCountry;

/*
 * Symmetric, but not transitive: without a home country, 01632960001 is the same as both
 * +441632960001 and +331632960001, which are not the same as each other.
 */
gboolean acd_identity_same(const char *a, const char *b, AcdCountry home);

/*
 * For indexes: equal for any two ids that are the same under any home country.
 * The store keeps it on disk, so changing it needs a migration.
 */
guint32 acd_identity_bucket(const char *id);

/* The country that the spelling itself names; 0 for a national number or an address. */
AcdCountry acd_identity_country(const char *id);

/* Whether E.164 gives a code this length and these first digits. */
gboolean acd_country_is_valid(AcdCountry country);
