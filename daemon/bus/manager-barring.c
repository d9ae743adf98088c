/* org.autocalld1.Barring: showing, trying and editing the rule document. */
#include "daemon/bus/manager-private.h"

#include "daemon/rules/report.h"
#include "dbus/interfaces.h"

typedef struct {
    GDBusMethodInvocation *invocation;
    const AcdGate *gate;
    char *path;
    AcdEdit *edit;
    /* One of the two, once the job has run. */
    GVariant *outcome;
    GError *error;
} Job;

typedef struct {
    GDBusMethodInvocation *invocation;
    GVariant *outcome;
} Reply;

static void return_record(GDBusMethodInvocation *invocation, GVariant *record)
{
    g_dbus_method_invocation_return_value(invocation, g_variant_new("(@a{sv})", record));
}

/* NULL only if calls are refused for want of a good document. */
static AcdRules *rules_in_force(const AcdRuleFile *file)
{
    if (acd_rule_file_rules(file) != NULL)
        return acd_rules_ref(acd_rule_file_rules(file));
    return acd_rule_file_problem(file) == NULL ? acd_rules_new_empty() : NULL;
}

static void get_rules(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);
    const AcdRuleFile *file = acd_gate_rule_file(gate);
    g_autoptr(AcdRules) rules = rules_in_force(file);

    return_record(request->invocation,
                  acd_report_rules(acd_rule_file_path(file), rules, acd_rule_file_problem(file),
                                   acd_gate_call_back_ms(gate)));
}

static void explain_call(gpointer manager, const AcdInvocation *request)
{
    const AcdGate *gate = acd_manager_gate(manager);
    const AcdCallFacts now = acd_gate_call_facts(gate);
    g_autoptr(AcdRules) rules = rules_in_force(acd_gate_rule_file(gate));
    const char *spelling = acd_first_text(request);
    AcdQuestion question = {.roaming = now.roaming, .home = now.home, .wall = now.wall};
    gboolean incoming = FALSE;
    AcdNumber number;
    const AcdOption options[] = {
        {"incoming", "b", &incoming},          {"anonymous", "b", &question.anonymous},
        {"diverted", "b", &question.diverted}, {"roaming", "b", &question.roaming},
        {"video", "b", &question.video},       {"time", "x", &question.wall},
    };

    if (!acd_read_options(request, 1, options, G_N_ELEMENTS(options)))
        return;
    if (*spelling != '\0' || !incoming) {
        if (!acd_read_number(request, spelling, &number))
            return;
        question.number = number.id;
        question.emergency = !incoming && acd_gate_emergency(gate, &number) != ACD_EMERGENCY_NO;
    }
    question.call_back = incoming && question.wall >= now.wall &&
                         (question.wall - now.wall) / 1000 < acd_gate_call_back_ms(gate);
    question.direction = incoming ? ACD_DIRECTION_INCOMING : ACD_DIRECTION_OUTGOING;
    return_record(request->invocation, acd_report_ruling(&question, rules));
}

static void run_job(gpointer data)
{
    Job *job = data;
    g_autoptr(AcdEditOutcome) outcome = acd_edit_file(job->edit, job->path, &job->error);

    if (outcome != NULL)
        job->outcome = g_variant_ref_sink(acd_report_edit(job->path, outcome));
}

static void on_reloaded(gpointer data)
{
    g_autofree Reply *reply = data;

    return_record(reply->invocation, reply->outcome);
    g_variant_unref(reply->outcome);
}

static void finish_job(gpointer data)
{
    Job *job = data;

    if (job->outcome == NULL)
        return;

    Reply *reply = g_new(Reply, 1);

    *reply = (Reply){g_steal_pointer(&job->invocation), g_steal_pointer(&job->outcome)};
    acd_rule_file_reload(acd_gate_rule_file(job->gate), on_reloaded, reply);
}

/* It answers a job that failed, or that ran while the service was stopping. */
static void free_job(gpointer data)
{
    g_autofree Job *job = data;
    g_autofree char *message =
        job->error != NULL ? g_utf8_make_valid(job->error->message, -1) : NULL;

    if (message != NULL)
        g_dbus_method_invocation_return_error_literal(job->invocation, ACD_ERROR,
                                                      ACD_ERROR_BAD_FILE, message);
    else if (job->invocation != NULL)
        return_record(job->invocation, job->outcome);
    g_clear_pointer(&job->outcome, g_variant_unref);
    g_clear_error(&job->error);
    acd_edit_free(job->edit);
    g_free(job->path);
}

/* The configuration and the modem name more of them than the editor knows. */
static gboolean spares_emergency_numbers(const AcdGate *gate, const AcdEdit *edit, GError **error)
{
    if (edit->action != ACD_EDIT_BLOCK || !edit->directions[ACD_DIRECTION_OUTGOING])
        return TRUE;
    for (char **id = edit->numbers; *id != NULL; id++) {
        AcdNumber number;

        if (acd_number_parse(*id, &number, NULL) &&
            !acd_edit_may_block(&number, acd_gate_emergency(gate, &number), error))
            return FALSE;
    }
    return TRUE;
}

static AcdEdit *read_edit(const AcdGate *gate, const AcdInvocation *request)
{
    g_autofree const char **spellings = NULL;
    g_autoptr(GError) error = NULL;
    gboolean outgoing = FALSE;
    gboolean incoming = FALSE;
    const AcdOption options[] = {{"outgoing", "b", &outgoing}, {"incoming", "b", &incoming}};
    AcdEditAction action;

    if (!acd_edit_action_from_word(acd_first_text(request), &action)) {
        acd_invocation_fail_args(request, "unknown action; org.autocalld1.xml lists them");
        return NULL;
    }
    if (!acd_read_options(request, 2, options, G_N_ELEMENTS(options)))
        return NULL;
    g_variant_get_child(request->parameters, 1, "^a&s", &spellings);

    g_autoptr(AcdEdit) edit = acd_edit_new(action, spellings, outgoing, incoming, &error);

    if (edit == NULL || !spares_emergency_numbers(gate, edit, &error)) {
        g_dbus_method_invocation_return_error_literal(request->invocation, ACD_ERROR,
                                                      ACD_ERROR_INVALID_NUMBER, error->message);
        return NULL;
    }
    edit->home = acd_gate_config(gate)->policy.country;
    return g_steal_pointer(&edit);
}

static void start_edit(gpointer data, const AcdInvocation *request)
{
    static const AcdJobType type = {run_job, finish_job, free_job};
    AcdManager *manager = data;
    AcdEdit *edit = read_edit(manager->gate, request);

    if (edit == NULL)
        return;

    Job *job = g_new0(Job, 1);

    job->invocation = request->invocation;
    job->gate = manager->gate;
    job->path = g_strdup(acd_rule_file_path(acd_gate_rule_file(job->gate)));
    job->edit = edit;
    if (manager->editor == NULL)
        manager->editor = acd_worker_new();
    acd_worker_push(manager->editor, &type, job);
}

static void add_no_properties(gpointer manager, GVariantBuilder *properties)
{
}

static const AcdMethod methods[] = {
    {"GetRules", get_rules, .permission = ACD_PERMISSION_STATUS},
    {"ExplainCall", explain_call, .permission = ACD_PERMISSION_STATUS},
    {"Edit", start_edit, .permission = ACD_PERMISSION_CONFIGURE},
    {0},
};

const AcdInterface acd_manager_barring = {&acd_barring_interface, methods, add_no_properties};
