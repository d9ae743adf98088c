/* QMUX frames and their TLVs. */
#pragma once

#include <glib.h>

typedef enum {
    ACD_SIM_QMI_CTL = 0,
    ACD_SIM_QMI_DMS = 2,
    ACD_SIM_QMI_NAS = 3,
    ACD_SIM_QMI_VOICE = 9,
    ACD_SIM_QMI_PBM = 12,
    ACD_SIM_QMI_SERVICE_LIMIT,
} AcdSimQmiService;

typedef struct {
    guint8 service;
    guint8 client;
    guint16 transaction;
    guint16 message;
} AcdSimQmiHeader;

/* Points into the frame. data is NULL for a TLV that is absent. */
typedef struct {
    const guint8 *data;
    gsize length;
} AcdSimBytes;

typedef struct {
    AcdSimQmiHeader header;
    AcdSimBytes tlvs;
} AcdSimQmiRequest;

typedef enum {
    ACD_SIM_QMI_FRAME_COMPLETE,
    ACD_SIM_QMI_FRAME_PARTIAL,
    ACD_SIM_QMI_FRAME_STRAY, /* no request starts at the first byte */
} AcdSimQmiFrame;

/* A complete frame ends where its TLVs do. */
AcdSimQmiFrame acd_sim_qmi_parse(AcdSimBytes input, AcdSimQmiRequest *request);
gboolean acd_sim_qmi_tlvs_valid(const AcdSimQmiRequest *request);
AcdSimBytes acd_sim_qmi_find(const AcdSimQmiRequest *request, guint8 type);
/* The TLV's first byte, or -1. */
int acd_sim_qmi_find_u8(const AcdSimQmiRequest *request, guint8 type);

/* TLVs being written: begin one, then put its value piece by piece. */
typedef struct {
    GByteArray *bytes;
    guint last; /* where the newest TLV starts */
} AcdSimTlvs;

AcdSimTlvs *acd_sim_tlvs_new(void);
void acd_sim_tlvs_free(AcdSimTlvs *tlvs);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdSimTlvs, acd_sim_tlvs_free)

void acd_sim_tlvs_begin(AcdSimTlvs *tlvs, guint8 type);
void acd_sim_tlvs_put(AcdSimTlvs *tlvs, const void *data, gsize length);
void acd_sim_tlvs_put_u8(AcdSimTlvs *tlvs, guint value);
void acd_sim_tlvs_put_u16(AcdSimTlvs *tlvs, guint value);
/* With its length in a byte before it. */
void acd_sim_tlvs_put_string(AcdSimTlvs *tlvs, const char *text);
/* Cuts every value to half its length. The TLVs stay well framed. */
void acd_sim_tlvs_garble(AcdSimTlvs *tlvs);

GByteArray *acd_sim_qmi_frame(AcdSimQmiHeader header, gboolean indication, const AcdSimTlvs *tlvs);
