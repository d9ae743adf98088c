/* Tests 28.2, 28.3 and 28.4 of TS 51.010-1, for any method. */
#pragma once

#include "sim/conformance/stage.h"

/* The case's data points to its AcdSimTest. */
void acd_clause28_play(AcdStage *stage);

/* About how long it takes with these values, in microseconds. */
gint64 acd_clause28_duration(AcdSimTest test, const AcdSimDeclared *declared);
