/* sofia-sip on GLib's default main context. */
#pragma once

#include "daemon/sip/sofia.h"

/* NULL, with errno set, on failure. */
su_root_t *acd_sip_root_new(void);
