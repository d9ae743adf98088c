/* What the parts of the stage share, and how the runner plays a case on one. */
#pragma once

#include "sim/conformance/stage.h"
#include "sim/modem.h"

/* A case's process tells the runner how it goes in lines that start with these. */
#define ACD_LINE_FOLDER "folder "
#define ACD_LINE_STARTED "started"
#define ACD_LINE_PROGRESS "progress "
#define ACD_LINE_RECORD "record "

/* What every case of a run is given. */
typedef struct {
    const char *policy;
    AcdSimDeclared declared;
    guint32 seed;
    guint speed;
} AcdStageSettings;

struct AcdStage {
    const AcdCase *played;
    AcdSimRecord *record;
    AcdSimDeclared declared;
    char *policy;
    guint speed;
    GRand *random;
    char *folder;
    GStringChunk *paths;

    gboolean started;
    gboolean interrupted;
    char *halt_reason;

    GPtrArray *programs; /* in the order in which they were started */
    char *bus_address;
    GDBusConnection *bus;

    AcdSimModem *modem;
    GArray *causes;
    guint next_cause;
    guint calls;
};

/* Plays the case in this process, and writes the lines above to standard output. */
void acd_stage_play(const AcdCase *played, const AcdStageSettings *settings);

gboolean acd_stage_start_bus(AcdStage *stage);
/* One that does not exit cleanly halts the stage. */
void acd_stage_stop_programs(AcdStage *stage);
gboolean acd_stage_start_modem(AcdStage *stage);

/* Waits until the manager's property has that value, or halts. */
gboolean acd_stage_await_property(AcdStage *stage, const char *name, const char *wanted);
