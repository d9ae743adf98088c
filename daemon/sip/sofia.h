/* sofia-sip, with plain pointers as the data of its callbacks. */
#pragma once

#define NTA_AGENT_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void

#include <gio/gio.h>
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_stateless.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_parser.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/sip_util.h>
#include <sofia-sip/su_string.h>
#include <sofia-sip/tport_tag.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(msg_t, msg_destroy)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(su_home_t, su_home_deinit)
