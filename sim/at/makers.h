/* How each maker's modem names itself and says why a call ended. */
#pragma once

#include "sim/event.h"

typedef struct {
    const char *name;
    const char *manufacturer;
    /* What follows "+CEER:". %c stands for the number, %n for its name, %N for that in capitals. */
    const char *call_control;
    const char *other_table;
    const char *no_report;
    gboolean progress_lines; /* ^ORIG, ^CONF, ^CONN and ^CEND */
} AcdSimMaker;

const AcdSimMaker *acd_sim_maker_find(const char *name, GError **error);
char *acd_sim_maker_error_report(const AcdSimMaker *maker, AcdSimEnd end);
