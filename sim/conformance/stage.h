/*
 * Where one case is played, in a process of its own: a temporary folder, a private bus, the
 * service and the network. A case is straight-line code; each wait runs the default main context.
 * Times are microseconds of CLOCK_BOOTTIME, which --fast speeds up.
 *
 * Once the stage has halted (a program died, a signal came, or acd_stage_halt()), every wait
 * returns FALSE at once, so a case need only check where it would otherwise loop.
 */
#pragma once

#include "sim/conformance/judge.h"
#include "sim/conformance/plan.h"

#include <gio/gio.h>

#define ACD_SECONDS(n) ((gint64)(n)*G_USEC_PER_SEC)

typedef gboolean (*AcdStageCondition)(gpointer user_data);

/* Starts the bus, the modem (unless the case has none) and the service, and waits until it is
 * ready. config is further sections for acd_stage_config_file(), or NULL. Halts on failure. */
gboolean acd_stage_start(AcdStage *stage, const char *config);

const AcdCase *acd_stage_case(const AcdStage *stage);
/* A case ends by giving this its verdict. */
AcdSimRecord *acd_stage_record(AcdStage *stage);
const AcdSimDeclared *acd_stage_declared(const AcdStage *stage);
/* The [policy] section that the service is given. */
const char *acd_stage_policy(const AcdStage *stage);
/* Before the start: runs the service with this blacklist-size, whatever the user's is. */
void acd_stage_set_blacklist_size(AcdStage *stage, guint size);
/* Seeded from the run's seed and the case's name. */
GRand *acd_stage_random(AcdStage *stage);
/* A name in the case's folder. Valid as long as the stage, and before the start. */
const char *acd_stage_path(AcdStage *stage, const char *name);
const char *acd_stage_config_file(AcdStage *stage);
/* Halts on failure. */
gboolean acd_stage_write_file(AcdStage *stage, const char *path, const char *text);

/* Runs one of the product's programs ("autocall-sipd", with its NULL-terminated arguments) on the
 * stage's bus and clock until the case ends. If it exits before, the stage halts. */
gboolean acd_stage_spawn(AcdStage *stage, const char *program, ...) G_GNUC_NULL_TERMINATED;
/* Runs one to its end. Returns what it printed, or NULL and halts if it did not exit with 0. */
char *acd_stage_run(AcdStage *stage, const char *program, ...) G_GNUC_NULL_TERMINATED;

/* Ends the case without a pass. Only the first reason is kept. Returns FALSE. */
gboolean acd_stage_halt(AcdStage *stage, const char *format, ...) G_GNUC_PRINTF(2, 3);
gboolean acd_stage_halted(const AcdStage *stage);
/* What the progress display says of the case. */
void acd_stage_progress(AcdStage *stage, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Time */

/* A timeout for something that should happen at once: 30 s of real time, at any speed. */
gint64 acd_stage_patience(const AcdStage *stage);
gboolean acd_stage_sleep(AcdStage *stage, gint64 duration);
/* FALSE on timeout, which does not halt. The condition is tested after each main loop event. */
gboolean acd_stage_wait(AcdStage *stage, AcdStageCondition condition, gpointer user_data,
                        gint64 timeout);

/* The service */

/* Calls the service. NULL for a refusal (org.autocalld1.Error.*), which sets error if that is
 * given; NULL and a halt for any other failure. */
GVariant *acd_stage_call(AcdStage *stage, const char *path, const char *interface,
                         const char *method, GVariant *parameters, GError **error);
/* The same on the manager, for a call that must succeed: a refusal halts too. */
gboolean acd_stage_command(AcdStage *stage, const char *method, GVariant *parameters);

/* The network. A modem's calls are recorded unasked; a method with its own side reports them. */

/* Records a set-up, and returns the TS 24.008 cause to release it with, or 0 to answer it. */
guint acd_stage_saw_setup(AcdStage *stage, const char *number);
/* Records the end of that call. The cause is 0 after an answer. */
void acd_stage_saw_release(AcdStage *stage, const char *number, guint cause);

/* Once, before the start: set-ups are released with these causes in turn, and the last carries on.
 * Otherwise they are answered. */
void acd_stage_set_causes(AcdStage *stage, const guint *causes, gsize count);
/* How many set-ups the network has seen to the number in any spelling, or to all for NULL. */
guint acd_stage_setups(const AcdStage *stage, const char *number);
/* When the last call to the number was released: 0 if none has been, or one is under way. */
gint64 acd_stage_released_at(const AcdStage *stage, const char *number);
