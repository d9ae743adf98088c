#include "daemon/rules/question.h"

AcdRuling acd_question_decide(const AcdQuestion *question, const AcdRules *rules)
{
    const char *const parties[] = {question->number, NULL};
    const char *const media[] = {"audio", question->video ? "video" : NULL, NULL};
    const AcdCallFacts facts = {.parties = parties,
                                .anonymous = question->anonymous,
                                .diverted = question->diverted,
                                .roaming = question->roaming,
                                .media = media,
                                .request_name = "INVITE",
                                .home = question->home,
                                .wall = question->wall};

    if (question->emergency || question->call_back)
        return (AcdRuling){.barred = FALSE};
    if (rules == NULL)
        return (AcdRuling){.barred = TRUE};
    return acd_rules_decide(rules, question->direction, &facts);
}
