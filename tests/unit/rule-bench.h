/* Short ways to write rule documents, and to wait for them to be read. */
#pragma once

#include "daemon/policy/simservs.h"
#include "tests/unit/wait.h"

#define NAMESPACES                                                                                 \
    "xmlns='" ACD_NS_SIMSERVS "' xmlns:cp='" ACD_NS_COMMON_POLICY "' "                             \
    "xmlns:ocp='" ACD_NS_OMA_POLICY "'"
/* The content starts on line 2. */
#define DOCUMENT(content) "<simservs " NAMESPACES ">\n" content "</simservs>\n"
#define SERVICE(name, rules) "<" name "><cp:ruleset>" rules "</cp:ruleset></" name ">"
#define INCOMING(rules) SERVICE("incoming-communication-barring", rules)
#define OUTGOING(rules) SERVICE("outgoing-communication-barring", rules)
#define DIVERSION(rules) SERVICE("communication-diversion", rules)
#define RULE(id, conditions, actions)                                                              \
    "<cp:rule id='" id "'><cp:conditions>" conditions "</cp:conditions>"                           \
    "<cp:actions>" actions "</cp:actions></cp:rule>"
#define BAR(id, conditions) RULE(id, conditions, "<allow>false</allow>")
#define ALLOW(id, conditions) RULE(id, conditions, "<allow>true</allow>")
#define FORWARD(id, conditions, target)                                                            \
    RULE(id, conditions, "<forward-to><target>" target "</target></forward-to>")
#define IDENTITY(content) "<cp:identity>" content "</cp:identity>"
#define ONE(id) "<cp:one id='" id "'/>"
#define VALIDITY(content) "<cp:validity>" content "</cp:validity>"
#define PERIOD(from, until) "<cp:from>" from "</cp:from><cp:until>" until "</cp:until>"
#define OVERRIDE(authorized, value)                                                                \
    "<operator-originating-identity-presentation authorized='" authorized "'>"                     \
    "<restriction-override>" value "</restriction-override>"                                       \
    "</operator-originating-identity-presentation>"
#define BAR_ALL(id) DOCUMENT(INCOMING(BAR(id, "")))

/* The document is called "doc". */
AcdRules *parse_text(const char *text, GError **error);
AcdRules *parse_good(const char *text);

/* The rule that decides a call from nobody in particular; "" if there is none, or no rules. */
const char *deciding_rule(const AcdRules *rules);

/* By a new file and a rename, with any folders that are missing. */
void save(const char *path, const char *text);
void save_in_place(const char *path, const char *text);
