/* The configuration file. */
#pragma once

#include <gio/gio.h>

#include "daemon/policy/identity.h"
#include "daemon/policy/schedule.h"
#include "daemon/policy/ssac.h"

typedef enum {
    ACD_MODEM_TYPE_AUTO,
    ACD_MODEM_TYPE_QMI,
    ACD_MODEM_TYPE_AT,
    ACD_MODEM_TYPE_MODEMMANAGER,
    ACD_MODEM_TYPE_NONE,
} AcdModemType;

typedef struct {
    AcdModemType type;
    /* NULL: look for one. */
    char *device;
    gboolean qmi_proxy;
    guint baud;
    /* [at-port] modem-device: the modem's AT port, when type is not AT. May be NULL. */
    char *at_device;
    /* [modemmanager] qmi-device: where to watch for causes if ModemManager names no QMI port. */
    char *watched_device;
    /* A copy of [modemmanager] own-name: type=auto then does not look for ModemManager. */
    gboolean poses_as_modemmanager;
} AcdModemConfig;

typedef enum {
    ACD_REFUSAL_BASIC,
    ACD_REFUSAL_EXTENDED,
} AcdRefusalStyle;

/* Off unless one of path and device is set. */
typedef struct {
    char *path;
    char *device;
    guint baud;
    AcdRefusalStyle refusal;
} AcdPortConfig;

typedef struct {
    AcdSchedule schedule;
    guint blacklist_size;
    guint ring_timeout_s;
    /* How long a series waits for a modem, coverage or the store before it gives up. */
    guint outage_timeout_s;
    AcdCountry country;
    /* NULL-terminated; may be NULL. */
    GStrv emergency_numbers;
} AcdPolicyConfig;

typedef enum {
    ACD_SIP_UDP,
    ACD_SIP_TCP,
} AcdSipTransport;

typedef struct {
    GInetSocketAddress *listen;
    /* NULL: requests go by their Request-URI. */
    GInetSocketAddress *next_hop;
    AcdSipTransport next_hop_transport;
    /* Of GInetAddressMask. */
    GPtrArray *trusted;
    /* These three may be NULL. */
    char *users;
    char *announcement;
    char *voicemail;
    gboolean gate;
    guint max_transactions;
} AcdSipConfig;

typedef enum {
    ACD_SSAC_FOR_SIP,
    ACD_SSAC_FOR_ALL,
    ACD_SSAC_FOR_NONE,
} AcdSsacScope;

typedef struct {
    AcdModemConfig modem;
    AcdPolicyConfig policy;
    AcdPortConfig port;
    AcdSipConfig sip;
    struct {
        gboolean own_name;
    } modemmanager;
    struct {
        /* NULL: the service keeps a document of its own, in the state folder. */
        char *rules;
    } barring;
    struct {
        AcdSsacScope apply_to;
        AcdAccessClasses access_classes;
    } ssac;
    struct {
        guint max_entries;
    } history;
    struct {
        /* Whole numbers in the log, which otherwise masks them. */
        gboolean show_numbers;
    } log;
    /* Of char *: "FILE:LINE: key: what is wrong; what to write". Such a key keeps its default. */
    GPtrArray *problems;
} AcdConfig;

/* The defaults. */
AcdConfig *acd_config_new(void);

/*
 * With path NULL it reads the default file, which may be missing. Fails only if the file cannot
 * be read; bad lines end up in problems.
 */
AcdConfig *acd_config_load(const char *path, GError **error);

typedef enum {
    ACD_AUTOCALLD = 1,
    ACD_SIPD,
} AcdProgram;

/*
 * Takes fresh, and puts its settings in config. A key that the program reads only at its start
 * keeps its value, and is a problem if it has changed. Other strings and lists in config are freed.
 */
void acd_config_replace(AcdConfig *config, AcdConfig *fresh, AcdProgram program);

void acd_config_free(AcdConfig *config);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdConfig, acd_config_free)

/* The word that the file uses. */
const char *acd_modem_type_word(AcdModemType type);
const char *acd_ssac_scope_word(AcdSsacScope scope);
