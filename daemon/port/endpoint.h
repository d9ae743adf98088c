/* The terminal's end of the AT port, a pty or a serial port, with bounded buffers both ways. */
#pragma once

#include "daemon/config/config.h"

typedef struct AcdEndpoint AcdEndpoint;

/* They come from the main loop, apart from those that acd_endpoint_start causes. */
typedef struct {
    void (*opened)(gpointer listener);
    /* Returns how much it took. After 0 the rest waits for more input or acd_endpoint_resume. */
    gsize (*input)(gpointer listener, const guint8 *bytes, gsize length);
    /* It is no longer congested. */
    void (*drained)(gpointer listener);
    void (*closed)(gpointer listener);
    /* Why there is no port, or NULL now that there is. */
    void (*problem)(gpointer listener, const char *message);
} AcdEndpointEvents;

AcdEndpoint *acd_endpoint_new(const AcdPortConfig *config, const AcdEndpointEvents *events,
                              gpointer listener);
void acd_endpoint_start(AcdEndpoint *endpoint);
void acd_endpoint_free(AcdEndpoint *endpoint);

void acd_endpoint_resume(AcdEndpoint *endpoint);

/* Dropped whole if there is no terminal, or it has long stopped reading. */
void acd_endpoint_write(AcdEndpoint *endpoint, const void *bytes, gsize length);

/* Whether output that can wait should. */
gboolean acd_endpoint_is_congested(const AcdEndpoint *endpoint);
