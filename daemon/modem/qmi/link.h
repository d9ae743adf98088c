/*
 * The control channel to a QMI device, and the client ids held on it. Replies and indications
 * come from the main loop, in the order that the modem sent them, and never after a close.
 */
#pragma once

#include <libqmi-glib.h>

#include "daemon/modem/qmi/parse.h"

typedef struct AcdQmiLink AcdQmiLink;

typedef struct {
    /* The modem answers; no client id is held yet. */
    void (*opened)(gpointer owner);
    void (*indication)(gpointer owner, QmiService service, guint16 message, AcdQmiTlvs tlvs);
    /* It could not be opened, or has failed. It is closed by now. */
    void (*lost)(gpointer owner, const char *why);
} AcdQmiLinkEvents;

typedef struct {
    AcdQmiResult result;
    guint16 error;
    gboolean timed_out;
    AcdQmiTlvs tlvs;
    /* As given with the request. */
    guint64 tag;
} AcdQmiReply;

typedef void (*AcdQmiReplied)(gpointer data, const AcdQmiReply *reply);

typedef struct {
    /* 0 for none. */
    guint8 type;
    gsize length;
    const void *value;
} AcdQmiTlv;

typedef struct {
    QmiService service;
    guint16 message;
    AcdQmiTlv tlvs[3];
    /* May be NULL. */
    AcdQmiReplied replied;
    gpointer data;
    guint64 tag;
} AcdQmiRequest;

AcdQmiLink *acd_qmi_link_new(const AcdQmiLinkEvents *events, gpointer owner);

/* Gives the client ids back, which runs the main loop briefly. */
void acd_qmi_link_free(AcdQmiLink *link);

void acd_qmi_link_open(AcdQmiLink *link, const char *path, gboolean use_proxy);

/* Closes it and sends the lost event, before it returns. */
void acd_qmi_link_fail(AcdQmiLink *link, const char *why);

/* Gets a client id, which the link keeps. The reply's tag is the service. */
void acd_qmi_link_acquire(AcdQmiLink *link, QmiService service, AcdQmiReplied replied,
                          gpointer data);

/* Does nothing without a client id for the service, as on a closed link. */
void acd_qmi_link_send(AcdQmiLink *link, const AcdQmiRequest *request);
