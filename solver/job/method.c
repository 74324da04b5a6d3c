/* The job's `method`. Each list of words is in the order of its enum in method.h. */
#include "job/parser.h"

/* The first word is the default. */
static int read_entry(struct job_node at, const char *const *words)
{
    int choice = at.json ? job_read_choice(at, words) : 0;
    return choice < 0 ? 0 : choice;
}

static enum job_adaptation read_adaptation(struct job_node at)
{
    int choice = at.json ? job_read_choice(at, JOB_WORDS("remesh", "bisect")) : -1;
    if (choice < 0) {
        return JOB_ADAPTATION_AUTOMATIC;
    }
    enum job_adaptation adaptation = JOB_ADAPTATION_REMESH + choice;
    const struct job *job = at.parser->job;
    for (int i = 0; adaptation == JOB_ADAPTATION_REMESH && i < job->body_count; i++) {
        if (job->bodies[i].geometry.kind == JOB_MESH) {
            job_fault(at,
                      "body \"%s\" is an imported mesh, which has no geometry to remesh; use "
                      "\"bisect\"",
                      job->bodies[i].name);
            break;
        }
    }
    return adaptation;
}

void job_read_method(struct job_node at)
{
    if (!at.json ||
        !job_read_object(at, JOB_WORDS("solver", "discretisation", "estimator", "adaptation"))) {
        return;
    }
    struct job_method *method = &at.parser->job->method;
    method->solver = read_entry(job_member(&at, "solver"), JOB_WORDS("newton"));
    method->discretisation = read_entry(job_member(&at, "discretisation"), JOB_WORDS("mortar"));
    method->estimator = read_entry(job_member(&at, "estimator"), JOB_WORDS("cre"));
    method->adaptation = read_adaptation(job_member(&at, "adaptation"));
}
