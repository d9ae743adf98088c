#include "sim/at/at.h"

gboolean acd_sim_at_control_maker(AcdSimAt *at, char **args, GError **error)
{
    const AcdSimMaker *maker = acd_sim_maker_find(args[0], error);

    if (maker)
        at->maker = maker;
    return maker != NULL;
}

gboolean acd_sim_at_control_ssac(AcdSimAt *at, char **args, GError **error)
{
    for (char **word = args; *word; word++) {
        if (!g_ascii_string_to_unsigned(*word, 10, 0, G_MAXUINT8, NULL, NULL))
            return acd_sim_reject_word(error, *word, "a +CSSAC value", "0 to 255");
    }
    g_free(at->ssac);
    at->ssac = g_strjoinv(",", args);
    return TRUE;
}

gboolean acd_sim_at_control_unsolicited(AcdSimAt *at, char **args, GError **error)
{
    g_autofree char *line = g_strjoinv(" ", args);

    acd_sim_at_unsolicited(at, "%s", line);
    return TRUE;
}

gboolean acd_sim_at_control_trace(AcdSimAt *at, char **args, GError **error)
{
    if (args[0] && !g_str_equal(args[0], "off"))
        return acd_sim_reject_word(error, args[0], "a setting", "off or nothing");
    at->trace = !args[0];
    return TRUE;
}
