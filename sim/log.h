/* Events as lines of text, without the newline. */
#pragma once

#include "sim/event.h"

char *acd_sim_log_json(const AcdSimEvent *event);
char *acd_sim_log_text(const AcdSimEvent *event);
