/* The steps of one call through a rig. Each is checked, and one that does not hold fails the
 * case and returns FALSE. */
#pragma once

#include "sim/conformance/sip-rig.h"
#include "sim/sip/media.h"

typedef struct {
    const char *from;
    const char *to;
    const char *privacy;
    gboolean originating; /* the served user is the caller */
} AcdSipParties;

typedef struct {
    AcdSipRig *rig;
    AcdSimMedia *media;
    const AcdSimSipMessage *invite;
} AcdSipCall;

/* Sends the INVITE, which must get 100 Trying. */
gboolean acd_sip_call_begin(AcdSipCall *call, AcdSipRig *rig, const AcdSipParties *parties);
void acd_sip_call_clear(AcdSipCall *call);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(AcdSipCall, acd_sip_call_clear)

/* Waits until the INVITE has a final response or has been sent on, and says if it was sent on.
 * This is no check. */
gboolean acd_sip_call_went_on(AcdSipCall *call);

gboolean acd_sip_call_is_refused(AcdSipCall *call, guint status, gboolean announced);

/* The INVITE reaches that agent for that user; then 180, 200, ACK, media both ways, BYE and 200. */
gboolean acd_sip_call_completes(AcdSipCall *call, AcdSimSipAgent *callee, const char *user);

/* So far, the next hop and the voicemail service have had this many INVITEs between them. */
gboolean acd_sip_check_invites(AcdSipRig *rig, guint expected);
