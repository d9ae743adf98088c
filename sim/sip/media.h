/* One end of a PCMU stream over RTP, and a test sound that it can tell from any other. */
#pragma once

#include <glib.h>

typedef struct AcdSimMedia AcdSimMedia;

gboolean acd_sim_media_write_sound(const char *wav_path, GError **error);

AcdSimMedia *acd_sim_media_new(GError **error);
void acd_sim_media_free(AcdSimMedia *media);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimMedia, acd_sim_media_free)

guint16 acd_sim_media_port(const AcdSimMedia *media);

/* Sends the whole sound at once. */
void acd_sim_media_play(AcdSimMedia *media, guint16 port);

guint acd_sim_media_packets(AcdSimMedia *media);

/* NULL if what came is the whole sound, as one stream from that port. Otherwise what is amiss. */
const char *acd_sim_media_fault(AcdSimMedia *media, guint16 source);
