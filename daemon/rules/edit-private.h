/* The parts of the editor. */
#pragma once

#include "daemon/rules/edit-xml.h"
#include "daemon/rules/edit.h"

#define ACD_EDIT_RULE_PREFIX "autocallctl-"

/* The rules that the editor keeps in a service. One that has been reshaped is the user's. */
typedef enum {
    ACD_OWN_BLOCKED,
    ACD_OWN_ALLOWED,
    /* Allowed numbers that are blocked for now. It never matches, as an allow would win. */
    ACD_OWN_HELD,
    /* Bars everybody, and so those who are not allowed. */
    ACD_OWN_OTHERS,
    ACD_OWN_ANONYMOUS,
} AcdOwnRule;

typedef struct {
    AcdXml *xml;
    AcdDirection direction;
    AcdCountry home;
} AcdEditSite;

/* edit-service.c. The first gives NULL unless the service is active and has a rule set. */
const AcdXmlNode *acd_edit_find_ruleset(const AcdEditSite *site);
const AcdXmlNode *acd_edit_make_ruleset(const AcdEditSite *site);

/* edit-rules.c. A list that is empty has no rule. Numbers are ids, and end with NULL. */
void acd_own_add(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers);
void acd_own_remove(const AcdEditSite *site, AcdOwnRule kind);
/* Takes out the numbers in any spelling, and returns them as the list had them. */
GStrv acd_own_take(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers);
/* Takes out all but these. */
void acd_own_keep_only(const AcdEditSite *site, AcdOwnRule kind, char *const *numbers);

/* edit-effect.c. Adds to the outcome's defeats and notes. */
void acd_edit_judge(const AcdEdit *edit, AcdDirection direction, const AcdRules *rules,
                    AcdEditOutcome *outcome);
