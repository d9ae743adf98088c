/* An AcdConfigParser for each type of value. The comment gives the type of its field. */
#pragma once

#include "daemon/config/keys.h"

/* gboolean */
gboolean acd_value_boolean(const AcdConfigKey *key, const char *text, gpointer field,
                           GError **error);

/* guint, or an enum */
gboolean acd_value_number(const AcdConfigKey *key, const char *text, gpointer field,
                          GError **error);

/* An enum */
gboolean acd_value_word(const AcdConfigKey *key, const char *text, gpointer field, GError **error);

/* char *, NULL if empty */
gboolean acd_value_path(const AcdConfigKey *key, const char *text, gpointer field, GError **error);

/* guint */
gboolean acd_value_baud(const AcdConfigKey *key, const char *text, gpointer field, GError **error);

/* guint[ACD_MAX_REPEATS] */
gboolean acd_value_waits(const AcdConfigKey *key, const char *text, gpointer field, GError **error);

/* AcdCountry, 0 if empty */
gboolean acd_value_country(const AcdConfigKey *key, const char *text, gpointer field,
                           GError **error);

/* AcdAccessClasses */
gboolean acd_value_access_classes(const AcdConfigKey *key, const char *text, gpointer field,
                                  GError **error);

/* GStrv */
gboolean acd_value_emergency_numbers(const AcdConfigKey *key, const char *text, gpointer field,
                                     GError **error);

/* GInetSocketAddress *; NULL if empty, for a key without a default */
gboolean acd_value_sip_address(const AcdConfigKey *key, const char *text, gpointer field,
                               GError **error);

/* GPtrArray * of GInetAddressMask */
gboolean acd_value_networks(const AcdConfigKey *key, const char *text, gpointer field,
                            GError **error);

/* char *, NULL if empty */
gboolean acd_value_sip_uri(const AcdConfigKey *key, const char *text, gpointer field,
                           GError **error);
