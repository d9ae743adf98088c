/* The settings that a terminal believes the modem to have, and the output that they shape. */
#pragma once

#include "daemon/port/parse.h"

typedef enum {
    ACD_SETTING_ECHO,
    ACD_SETTING_VERBOSE,
    ACD_SETTING_QUIET,
    ACD_SETTING_PROGRESS,
    ACD_SETTING_AUTO_ANSWER,
    ACD_SETTING_TERMINATOR,
    ACD_SETTING_LINE_FEED,
    ACD_SETTING_BACKSPACE,
    ACD_SETTING_CMEE,
    ACD_SETTING_COLP,
    ACD_SETTING_CLIP,
    ACD_SETTING_CRC,
    /* With room for those that are only read back. */
    ACD_SETTING_COUNT = 48,
} AcdSetting;

typedef struct {
    guint values[ACD_SETTING_COUNT];
} AcdProfile;

/* Result codes beyond AcdAtResult, with Conexant's numbers. */
enum {
    ACD_RESULT_CODE_DELAYED = 24,
    ACD_RESULT_CODE_BLACKLISTED = 32
};

typedef enum {
    ACD_PROFILE_DONE,
    ACD_PROFILE_BAD_VALUE,
    /* The command is for the modem. */
    ACD_PROFILE_PASS,
} AcdProfileOutcome;

AcdProfile acd_profile_factory(void);

/* Adds any information text to out. */
AcdProfileOutcome acd_profile_run(AcdProfile *profile, const AcdCommand *command, GString *out);

/* continued: it follows another line of the same reply. */
void acd_profile_put_text(const AcdProfile *profile, const char *line, gboolean continued,
                          GString *out);

/* wording is the modem's own, such as "CONNECT 9600" or "+CME ERROR: 3"; may be NULL. */
void acd_profile_put_result(const AcdProfile *profile, guint code, const char *wording,
                            GString *out);

/* A line of the modem's reply to command, with the terminal's setting in place of the modem's. */
char *acd_profile_reword(const AcdProfile *profile, const AcdCommand *command, const char *line);

/* FALSE for an unsolicited line that the terminal has not turned on. */
gboolean acd_profile_wants(const AcdProfile *profile, const char *line);
