/* Starts the service once before the cases, to learn what it declares under the user's policy. */
#pragma once

#include "sim/conformance/judge.h"
#include "sim/conformance/plan.h"

typedef struct {
    char *bad_policy; /* what is wrong with the policy, or NULL */
    char *obstacle;   /* why the service could not be asked, or NULL. The rest needs neither. */
    AcdSimDeclared declared;
    char *declaration;
    GStrv versions; /* the service's is first */
} AcdProbe;

void acd_probe_run(AcdProbe *probe, const char *policy);
void acd_probe_clear(AcdProbe *probe);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(AcdProbe, acd_probe_clear)

/* The probe is played as a case is, so that it leaves as little behind. */
extern const AcdCase acd_probe_case;

/* Declared values on their way between processes. */
char *acd_declared_print(const AcdSimDeclared *declared);
gboolean acd_declared_parse(const char *text, AcdSimDeclared *declared);
