/* What the subcommands of 'autocallctl barring' share. */
#pragma once

#include "cli/command.h"
#include "cli/record.h"
#include "daemon/policy/barring.h"

extern const AcdCommand acd_barring_show, acd_barring_check, acd_barring_explain, acd_barring_block,
    acd_barring_unblock, acd_barring_allow_only, acd_barring_allow_all,
    acd_barring_reject_anonymous, acd_barring_accept_anonymous;

/* NULL unless they are given. */
extern char *acd_barring_file;
extern char *acd_barring_country;

/* clang-format off */
#define ACD_BARRING_FILE_OPTION \
    {"file", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&acd_barring_file, \
     "Use this document, without the service", "FILE"}
#define ACD_BARRING_COUNTRY_OPTION \
    {"country-code", 0, 0, G_OPTION_ARG_FILENAME, (gpointer)&acd_barring_country, \
     "With --file: the home country, such as 44", "CODE"}
/* clang-format on */

/* From --country-code; 0 without it. */
gboolean acd_barring_home(AcdCountry *home, GError **error);

/* Calls a method of org.autocalld1.Barring, each of which returns a{sv}. */
GVariant *acd_barring_call(const char *method, GVariant *arguments, GError **error);

/* Makes a local error the one that the service would have sent. Returns NULL. */
gpointer acd_barring_recast(GError **error);
