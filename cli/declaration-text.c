/* What the declaration says, in the order in which TS 51.010-1 clause 28 asks for it. */
#include "cli/declaration.h"

#include "cli/record.h"
#include "common/text.h"
#include "daemon/policy/schedule.h"

G_GNUC_PRINTF(3, 4)
static void say(AcdDeclaration *out, AcdSource source, const char *format, ...)
{
    AcdStatement statement = {.section = out->section, .source = source};
    va_list args;

    va_start(args, format);
    statement.text = g_strdup_vprintf(format, args);
    va_end(args);
    g_array_append_val(out->statements, statement);
}

static guint count(GVariant *facts, const char *key)
{
    return (guint)acd_record_number(facts, key);
}

static char *duration(GVariant *facts, const char *key)
{
    return acd_text_duration(acd_record_number(facts, key) * 1000);
}

/* An array of numbers or of strings, as "a, b, c" or "none". */
static char *list(GVariant *facts, const char *key)
{
    g_autoptr(GVariant) items = g_variant_lookup_value(facts, key, G_VARIANT_TYPE_ARRAY);
    GString *text = g_string_new(NULL);

    for (gsize i = 0; items != NULL && i < g_variant_n_children(items); i++) {
        g_autoptr(GVariant) item = g_variant_get_child_value(items, i);

        g_string_append(text, i > 0 ? ", " : "");
        if (g_variant_is_of_type(item, G_VARIANT_TYPE_STRING))
            g_string_append(text, g_variant_get_string(item, NULL));
        else
            g_variant_print_string(item, text, FALSE);
    }
    if (text->len == 0)
        g_string_append(text, "none");
    return g_string_free(text, FALSE);
}

static gboolean has_modem(GVariant *facts)
{
    return !g_str_equal(acd_record_text(facts, "ModemType"), "none");
}

static gboolean has_port(GVariant *facts)
{
    return *acd_record_text(facts, "at_port") != '\0';
}

static gboolean gates_sip(GVariant *facts)
{
    return acd_record_flag(facts, "sip_built") && acd_record_flag(facts, "sip_gate");
}

static void describe_product(AcdDeclaration *out, GVariant *facts)
{
    g_autofree const char **problems = acd_record_texts(facts, "Problems");
    const char *device = acd_record_text(facts, "ModemDevice");

    out->section = "Product";
    say(out, ACD_SOURCE_DECLARED, "autocalld %s. Modem: %s%s%s, state %s.",
        acd_record_text(facts, "Version"), acd_record_text(facts, "ModemType"),
        *device != '\0' ? " on " : "", device, acd_record_text(facts, "ModemState"));
    say(out, ACD_SOURCE_DECLARED,
        "This covers the calls that go through the service. A program that can open the modem "
        "itself is not held back.");
    for (const char **problem = problems; *problem != NULL; problem++)
        say(out, ACD_SOURCE_DECLARED, "The service reports a problem: %s", *problem);
}

static void describe_methods(AcdDeclaration *out, GVariant *facts)
{
    const struct {
        const char *name;
        gboolean on;
        const char *text;
    } methods[] = {
        {"retry", has_modem(facts),
         "the service repeats a call itself (autocallctl dial --retry, or Dial with retry)"},
        {"dbus", has_modem(facts), "a program asks for each attempt (autocallctl dial, or Dial)"},
        {"at-port", has_port(facts), "a terminal dials voice or data calls with ATD"},
        {"modemmanager", has_modem(facts), "a program uses CreateCall and Start of that API"},
        {"permit", TRUE,
         "a program with a line of its own asks before each attempt, and is trusted to report "
         "the result (autocallctl run, or Acquire)"},
        {"sip", gates_sip(facts), "a SIP client sends an INVITE through autocall-sipd, if it runs"},
    };

    out->section = "Call methods";
    for (gsize i = 0; i < G_N_ELEMENTS(methods); i++) {
        if (methods[i].on)
            g_ptr_array_add(out->methods, (gpointer)methods[i].name);
        say(out, ACD_SOURCE_DECLARED, "%s: %s.", methods[i].name,
            methods[i].on ? methods[i].text : "not in use");
    }
    if (acd_record_flag(facts, "sip_built") && !gates_sip(facts))
        say(out, ACD_SOURCE_DECLARED,
            "With [sip] gate=false, calls through autocall-sipd are NOT held to the schedule.");
    say(out, ACD_SOURCE_OURS, "All methods share one counter for each number, and one blacklist.");
}

static void describe_selection(AcdDeclaration *out, GVariant *facts)
{
    out->section = "How autocalling is selected";
    say(out, ACD_SOURCE_DECLARED,
        "Every call is automatic, unless an authorised caller marks it manual (autocallctl dial "
        "--manual) or dials through the ModemManager API from an active local session.");
    say(out, ACD_SOURCE_OURS,
        "The schedule and the blacklist never refuse a manual call. A failed one uses up no "
        "repeat, but opens a series if there is none and restarts the wait. A call that another "
        "program places on the modem is treated the same.");
    say(out, ACD_SOURCE_OURS,
        "With --manual --retry the first attempt is manual and the repeats are automatic.");
}

static void describe_category(AcdDeclaration *out, AcdCategory category, const char *name)
{
    g_autoptr(GString) causes = g_string_new(NULL);

    for (guint cause = 1; cause <= ACD_CAUSE_MAX; cause++) {
        if (acd_cause_listed_category((AcdCause)cause) == category)
            g_string_append_printf(causes, "%s%u", causes->len > 0 ? ", " : "", cause);
    }
    say(out, ACD_SOURCE_STANDARD, "Category %u, %s: %s.", category, name, causes->str);
}

static void describe_causes(AcdDeclaration *out, GVariant *facts)
{
    const guint other = count(facts, "other_cause_category");
    g_autofree char *ring = duration(facts, "ring_timeout_s");

    out->section = "Causes (TS 24.008)";
    describe_category(out, ACD_CATEGORY_BUSY, "busy");
    describe_category(out, ACD_CATEGORY_TEMPORARY, "unobtainable, temporary");
    describe_category(out, ACD_CATEGORY_PERMANENT, "unobtainable, permanent");
    say(out, ACD_SOURCE_DECLARED, "Cause 27 is in category %u.", count(facts, "cause_27_category"));
    say(out, ACD_SOURCE_OURS,
        "Any other failure is in category %u: an unlisted or unknown cause, no answer within %s, "
        "a hang-up before answer, a modem that vanishes, a crash.",
        other, ring);
    say(out, ACD_SOURCE_RECALLED, "An attempt that never reached the network does not count.");
    if (!has_modem(facts) || acd_record_flag(facts, "ModemGivesCauses"))
        return;
    say(out, ACD_SOURCE_DECLARED, "%s, so category 3 cannot be told from category 2. %s",
        g_str_equal(acd_record_text(facts, "ModemState"), "ready")
            ? "This line gives no causes"
            : "The modem is not ready, and its line may give no causes",
        other == ACD_CATEGORY_PERMANENT ? "The strict choice, other-cause-category=3, is in force."
                                        : "The strict choice is other-cause-category=3.");
}

static void describe_schedule(AcdDeclaration *out, GVariant *facts)
{
    g_autofree char *waits = list(facts, "waits_s");
    g_autofree char *margin = acd_text_duration(acd_record_number(facts, "wait_margin_ms"));
    g_autofree char *life = duration(facts, "counter_lifetime_s");
    g_autofree char *outage = duration(facts, "outage_timeout_s");

    out->section = "Retry schedule";
    say(out, ACD_SOURCE_STANDARD,
        "At most 10 repeats after categories 1 and 2, which share a counter, and 1 after "
        "category 3. The least wait is 5 s before the 1st repeat, 60 s before the 2nd to 4th, and "
        "180 s before the 5th to 10th.");
    say(out, ACD_SOURCE_DECLARED, "Repeats after categories 1 and 2: N = %u. After category 3: 1.",
        count(facts, "repeats"));
    say(out, ACD_SOURCE_DECLARED, "Wait before each repeat, in seconds: %s.", waits);
    say(out, ACD_SOURCE_OURS,
        "Each wait runs from the modem's last word on the call, plus %s. Setting the clock "
        "changes nothing. After a reboot only the time since boot counts.",
        margin);
    say(out, ACD_SOURCE_OURS, "Once a series has met category 3, its limit stays at 1 repeat.");
    say(out, ACD_SOURCE_OURS, "A refused request neither counts nor restarts the wait.");
    say(out, ACD_SOURCE_RECALLED, "An answered call clears the counter. A counter is kept for %s.",
        life);
    say(out, ACD_SOURCE_OURS,
        "That time runs from the last attempt, and only while the device is on. Counters and the "
        "blacklist survive a loss of power.");
    say(out, ACD_SOURCE_OURS, "A series waits up to %s for a missing modem or coverage.", outage);
}

static void describe_blacklist(AcdDeclaration *out, GVariant *facts)
{
    const guint country = count(facts, "country_code");

    out->section = "Blacklist";
    say(out, ACD_SOURCE_STANDARD,
        "A number is blacklisted when its last allowed repeat fails. The list holds at least 8. "
        "While it is full, no automatic call is made.");
    say(out, ACD_SOURCE_DECLARED, "The list holds M = %u numbers.", count(facts, "blacklist_size"));
    say(out, ACD_SOURCE_OURS, "Entries never expire.");
    if (country != 0)
        say(out, ACD_SOURCE_OURS,
            "All spellings of a number are one number. A national one is in country +%u.", country);
    else
        say(out, ACD_SOURCE_OURS,
            "All spellings of a number are one number. A national one matches each international "
            "one that it could be.");
}

static void describe_indications(AcdDeclaration *out, GVariant *facts)
{
    out->section = "How a retry and a final failure are indicated";
    say(out, ACD_SOURCE_DECLARED,
        "A retry: autocallctl dial prints the cause, the wait and the number of the repeat, and "
        "autocallctl status lists the number as waiting. An early request is refused as too-soon "
        "(exit code 4).");
    say(out, ACD_SOURCE_DECLARED,
        "A final failure: the call ends as blacklisted (exit code 5), and autocallctl blacklist "
        "lists the number. Later requests are refused as blacklisted or blacklist-full. D-Bus "
        "callers get the same reasons.");
    if (gates_sip(facts))
        say(out, ACD_SOURCE_DECLARED,
            "SIP: 503 with Retry-After when too soon; 403 when blacklisted or the list is full.");
}

static void describe_port(AcdDeclaration *out, GVariant *facts)
{
    const gboolean extended = acd_record_flag(facts, "at_port_extended");

    out->section = "External interface";
    if (!has_port(facts)) {
        say(out, ACD_SOURCE_DECLARED, "None: the AT port is off.");
        return;
    }
    say(out, ACD_SOURCE_STANDARD, "An external terminal is bound by the same restrictions.");
    say(out, ACD_SOURCE_DECLARED,
        "Procedure: on %s, send ATD and the number, with ; for voice. Send it again for each "
        "repeat. The port never redials by itself.",
        acd_record_text(facts, "at_port"));
    if (count(facts, "at_port_baud") > 0)
        say(out, ACD_SOURCE_DECLARED, "The port runs at %u baud.", count(facts, "at_port_baud"));
    say(out, ACD_SOURCE_DECLARED,
        "A dial that is too soon gets %s. One that is blacklisted, or meets a full list, gets %s.",
        extended ? "DELAYED" : "NO CARRIER", extended ? "BLACKLISTED" : "ERROR");
    say(out, ACD_SOURCE_DECLARED,
        "Possible settings: none. No AT command changes the schedule or clears a restriction.");
}

static void describe_clearing(AcdDeclaration *out, GVariant *facts)
{
    out->section = "How restrictions are cleared";
    say(out, ACD_SOURCE_STANDARD, "Only a manual reset takes a number off the blacklist.");
    say(out, ACD_SOURCE_DECLARED,
        "Run autocallctl reset NUMBER, or autocallctl reset --all, as root or as a member of "
        "group autocall-admin%s.",
        acd_record_flag(facts, "polkit_built") ? ", or with the leave of polkit" : "");
    say(out, ACD_SOURCE_OURS, "A reset clears the counter too, and is recorded with who did it.");
}

static void describe_emergency(AcdDeclaration *out, GVariant *facts)
{
    g_autofree char *numbers = list(facts, "emergency_numbers");

    out->section = "Emergency calls";
    say(out, ACD_SOURCE_OURS,
        "No rule delays, refuses or counts a call to a number of TS 22.101 clause 10, to one that "
        "the modem lists, or to urn:service:sos. With --retry it is repeated outside the "
        "schedule.");
    say(out, ACD_SOURCE_DECLARED, "Further emergency numbers: %s.", numbers);
}

static void describe_barring(AcdDeclaration *out, GVariant *facts)
{
    const char *scope = acd_record_text(facts, "ssac_apply_to");
    g_autofree char *call_back = duration(facts, "call_back_s");
    g_autofree char *classes = list(facts, "access_classes");

    out->section = "Communication barring (TS 24.611)";
    say(out, ACD_SOURCE_STANDARD,
        "Incoming and outgoing barring and anonymous call rejection follow a simservs document.");
    say(out, ACD_SOURCE_DECLARED, "The document is %s; autocallctl barring show lists its rules.",
        acd_record_text(facts, "barring_rules"));
    say(out, ACD_SOURCE_OURS,
        "Barring holds for manual calls too. No incoming call is barred for %s after an "
        "emergency call.",
        call_back);

    out->section = "Access barring (SSAC, TS 24.173 annex J)";
    say(out, ACD_SOURCE_STANDARD,
        "A call passes if a random draw is below the barring factor. If not, calls are refused "
        "for 0.7 to 1.3 times the barring time. Voice and video have their own values and timers. "
        "Emergency calls are exempt.");
    say(out, ACD_SOURCE_DECLARED, "It applies to %s. Special access classes held: %s.",
        g_str_equal(scope, "all")   ? "every call"
        : g_str_equal(scope, "sip") ? "SIP calls only"
                                    : "no call",
        classes);
    say(out, ACD_SOURCE_DECLARED, "The values come from the modem, or from autocallctl ssac set.");
}

static void clear_statement(gpointer statement)
{
    g_free(((AcdStatement *)statement)->text);
}

AcdDeclaration *acd_declaration_new(GVariant *facts)
{
    AcdDeclaration *out = g_new0(AcdDeclaration, 1);

    out->statements = g_array_new(FALSE, FALSE, sizeof(AcdStatement));
    g_array_set_clear_func(out->statements, clear_statement);
    out->methods = g_ptr_array_new();
    describe_product(out, facts);
    describe_methods(out, facts);
    describe_selection(out, facts);
    describe_causes(out, facts);
    describe_schedule(out, facts);
    describe_blacklist(out, facts);
    describe_indications(out, facts);
    describe_port(out, facts);
    describe_clearing(out, facts);
    describe_emergency(out, facts);
    describe_barring(out, facts);
    return out;
}

void acd_declaration_free(AcdDeclaration *declaration)
{
    g_array_unref(declaration->statements);
    g_ptr_array_unref(declaration->methods);
    g_free(declaration);
}
