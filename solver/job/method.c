/* The job's `method`. Each list of words is in the order of its enum in method.h. */
#include "job/parser.h"

/* The first word is the default. */
static int read_entry(struct job_node at, const char *const *words)
{
    int choice = at.json ? job_read_choice(at, words) : 0;
    return choice < 0 ? 0 : choice;
}

static const struct job_body *imported_body(const struct job *job)
{
    for (int i = 0; i < job->body_count; i++) {
        if (job->bodies[i].geometry.kind == JOB_MESH) {
            return &job->bodies[i];
        }
    }
    return NULL;
}

/* A key of another of the job's sections, if it is given. */
static bool is_set(const struct job_node *method, const char *section, const char *key)
{
    struct job_node other = job_member(method->parent, section);
    return job_member(&other, key).json != NULL;
}

static void read_solver(const struct job_node *method)
{
    struct job *job = method->parser->job;
    struct job_node at = job_member(method, "solver");
    job->method.solver = read_entry(at, JOB_WORDS("newton", "fixed_point", "augmented_lagrangian",
                                                  "penalty", "uzawa", "frank_wolfe"));
    for (int i = 0; job->method.solver == JOB_SOLVER_FRANK_WOLFE && i < job->contact_count; i++) {
        if (job->contacts[i].friction > 0 || job->contacts[i].friction_limit > 0) {
            job_fault(
                at,
                "frank_wolfe solves only frictionless contact, and contact \"%s\" has friction; "
                "choose another solver",
                job->contacts[i].name);
            break;
        }
    }
    job_read_solver_options(method);
}

void job_need_degree_one(struct job_node choice, const struct job_node *method)
{
    struct job *job = method->parser->job;
    if (job->degree != 1 && is_set(method, "mesh", "degree")) {
        job_fault(choice, "works only at degree 1; set mesh.degree to 1, or remove it");
    } else {
        job->degree = 1;
    }
}

static void read_discretisation(const struct job_node *method)
{
    struct job *job = method->parser->job;
    struct job_node at = job_member(method, "discretisation");
    job->method.discretisation = read_entry(at, JOB_WORDS("mortar", "nodal"));
    if (job->method.discretisation == JOB_DISCRETISATION_NODAL) {
        job_need_degree_one(at, method);
    }
}

static void read_adaptation(const struct job_node *method)
{
    struct job *job = method->parser->job;
    struct job_node at = job_member(method, "adaptation");
    int choice = at.json ? job_read_choice(at, JOB_WORDS("remesh", "bisect", "uniform")) : -1;
    enum job_adaptation adaptation =
        choice < 0 ? JOB_ADAPTATION_AUTOMATIC : JOB_ADAPTATION_REMESH + choice;
    const struct job_body *imported = imported_body(job);
    if (adaptation == JOB_ADAPTATION_REMESH && imported) {
        job_fault(at,
                  "body \"%s\" is an imported mesh, which has no geometry to remesh; use "
                  "\"bisect\"",
                  imported->name);
    }
    job->method.adaptation = adaptation;
    bool bisects =
        adaptation == JOB_ADAPTATION_BISECT || (adaptation == JOB_ADAPTATION_AUTOMATIC && imported);
    job_read_adaptation_options(method, bisects, is_set(method, "limits", "max_steps"));
}

void job_read_method(struct job_node at)
{
    struct job *job = at.parser->job;
    if (at.json &&
        job_read_object(at, JOB_WORDS("solver", "discretisation", "estimator", "compare",
                                      "adaptation", "tolerance", "max_iterations", "penalty",
                                      "closing_pass", "solve_further", "marking", "fraction",
                                      "elements", "resolve_peaks"))) {
        read_solver(&at);
        read_discretisation(&at);
        job_read_estimators(&at);
        read_adaptation(&at);
    }
    /* Last, since some choices set the degree. A given count of elements leaves none to spare. */
    struct job_node peaks = job_member(&at, "resolve_peaks");
    job->method.resolve_peaks = job->degree == 2 && job->method.elements == 0;
    if (peaks.json && job_read_boolean(peaks, &job->method.resolve_peaks) &&
        job->method.resolve_peaks && job->method.elements > 0) {
        job_fault(peaks,
                  "cannot go with method.elements, which fixes the size of the mesh; remove one");
    }
}
