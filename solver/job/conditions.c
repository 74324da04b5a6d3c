/* Supports and loads. */
#include "job/parser.h"

static void read_displacement(struct job_node at, struct job_support *support)
{
    static const char *const axes[] = {"x", "y", "z", NULL};
    int dim = at.parser->job->dim;
    if (!job_read_object(at, axes)) {
        return;
    }
    bool any = false;
    for (int i = 0; i < 3; i++) {
        struct job_node component = job_member(&at, axes[i]);
        any |= component.json != NULL;
        if (component.json && i >= dim) {
            job_fault(component, "a 2D model has no z displacement; remove it");
        } else if (component.json) {
            support->fixed[i] = job_read_field(component, dim, &support->displacement[i]);
        }
    }
    if (!any) {
        job_fault(at, "holds nothing; give at least one component, such as {\"x\": 0}");
    }
}

static void read_support(struct job_node at, struct job_support *support)
{
    if (!job_read_object(at, JOB_WORDS("on", "displacement", "sliding"))) {
        return;
    }
    struct job_node on = job_member(&at, "on");
    struct job_node displacement = job_member(&at, "displacement");
    struct job_node sliding = job_member(&at, "sliding");
    support->on_is_list = json_is_array(on.json);
    job_read_selection(on, false, &support->on);
    if (sliding.json && !job_read_boolean(sliding, &support->sliding)) {
        return;
    }
    if (support->sliding && displacement.json) {
        job_fault(at, "has both \"displacement\" and \"sliding\"; keep one, or make two supports");
    } else if (displacement.json) {
        read_displacement(displacement, support);
    } else if (!support->sliding) {
        job_fault(at, "holds nothing; give a \"displacement\", or \"sliding\": true");
    }
}

void job_read_supports(struct job_node at)
{
    struct job *job = at.parser->job;
    job->support_count = JOB_LIST(at, 0, job->supports);
    for (int i = 0; i < job->support_count; i++) {
        read_support(job_item(&at, i), &job->supports[i]);
    }
}

static void read_load(struct job_node at, struct job_load *load)
{
    static const char *const kinds[] = {
        [JOB_PRESSURE] = "pressure", [JOB_TRACTION] = "traction", [JOB_FORCE] = "force", NULL};
    int dim = at.parser->job->dim;
    if (!job_read_object(at, JOB_WORDS("on", "pressure", "traction", "force"))) {
        return;
    }
    job_read_selection(job_member(&at, "on"), false, &load->on);
    int kind = job_read_variant(at, kinds);
    if (kind < 0) {
        return;
    }
    load->kind = kind;
    struct job_node value = job_member(&at, kinds[kind]);
    if (kind == JOB_PRESSURE) {
        job_read_field(value, dim, &load->pressure);
    } else if (kind == JOB_FORCE) {
        job_read_vector(value, dim, &load->force);
    } else if (job_read_length(value, dim, dim) > 0) {
        for (int i = 0; i < dim; i++) {
            job_read_field(job_item(&value, i), dim, &load->traction[i]);
        }
    }
}

void job_read_loads(struct job_node at)
{
    struct job *job = at.parser->job;
    job->load_count = JOB_LIST(at, 0, job->loads);
    for (int i = 0; i < job->load_count; i++) {
        read_load(job_item(&at, i), &job->loads[i]);
    }
}
