/* The options that stand beside the choices in `method`. Each belongs to some choices only. */
#include "job/parser.h"

enum {
    MAX_ITERATIONS = 100000000,
    /* Marking gains less in a step than a size field does. */
    MARKING_STEPS = 200,
};

static const double DEFAULT_TOLERANCE = 1e-6;
static const double DEFAULT_FRACTION = 0.5;

/* Is the option given, and rightly so? `owners` says whose it is. */
static bool is_given(struct job_node option, bool belongs, const char *owners)
{
    if (option.json && !belongs) {
        job_fault(option, "is an option of %s only; choose that, or remove it", owners);
    }
    return option.json && belongs;
}

static void read_share(struct job_node at, double *share)
{
    if (job_read_positive(at, share) && *share >= 1) {
        job_fault(at, "must be below 1, not %g", *share);
    }
}

void job_read_solver_options(const struct job_node *at)
{
    static const int iterations[] = {
        [JOB_SOLVER_FIXED_POINT] = 300,
        [JOB_SOLVER_AUGMENTED_LAGRANGIAN] = 50,
        [JOB_SOLVER_UZAWA] = 50000,
        [JOB_SOLVER_FRANK_WOLFE] = 50000,
    };
    struct job_method *method = &at->parser->job->method;
    bool is_penalty = method->solver == JOB_SOLVER_PENALTY;
    bool is_newton = method->solver == JOB_SOLVER_NEWTON;
    const char *iterative = "the solvers fixed_point, augmented_lagrangian, uzawa and frank_wolfe";
    method->tolerance = DEFAULT_TOLERANCE;
    method->max_iterations = iterations[method->solver];
    method->penalty = is_penalty ? 1e-5 : 1e-2;
    method->closing_pass = true;
    method->solve_further = true;

    struct job_node option = job_member(at, "tolerance");
    if (is_given(option, !is_newton && !is_penalty, iterative)) {
        read_share(option, &method->tolerance);
    }
    option = job_member(at, "max_iterations");
    if (is_given(option, !is_newton && !is_penalty, iterative)) {
        job_read_integer(option, 1, MAX_ITERATIONS, &method->max_iterations);
    }
    option = job_member(at, "penalty");
    if (is_given(option, is_penalty || method->solver == JOB_SOLVER_AUGMENTED_LAGRANGIAN,
                 "the solvers penalty and augmented_lagrangian")) {
        job_read_positive(option, &method->penalty);
    }
    option = job_member(at, "closing_pass");
    if (is_given(option, method->solver == JOB_SOLVER_FIXED_POINT, "the solver fixed_point")) {
        job_read_boolean(option, &method->closing_pass);
    }
    option = job_member(at, "solve_further");
    if (is_given(option, !is_newton, "a solver other than newton")) {
        job_read_boolean(option, &method->solve_further);
    }
}

void job_read_adaptation_options(const struct job_node *at, bool bisects, bool steps_given)
{
    struct job *job = at->parser->job;
    struct job_method *method = &job->method;
    struct job_node option = job_member(at, "marking");
    if (is_given(option, bisects, "the adaptation bisect")) {
        int choice = job_read_choice(
            option, JOB_WORDS("size_field", "fixed_fraction", "equidistribution", "bulk"));
        method->marking = choice < 0 ? JOB_MARKING_SIZE_FIELD : choice;
    }
    bool marks = method->marking != JOB_MARKING_SIZE_FIELD;
    if (marks && !steps_given) {
        job->limits.max_steps = MARKING_STEPS;
    }
    method->fraction = DEFAULT_FRACTION;
    option = job_member(at, "fraction");
    if (is_given(option, marks && method->marking != JOB_MARKING_EQUIDISTRIBUTION,
                 "the markings fixed_fraction and bulk")) {
        read_share(option, &method->fraction);
    }
    option = job_member(at, "elements");
    if (is_given(option, !marks && method->adaptation != JOB_ADAPTATION_UNIFORM,
                 "the adaptation remesh, or bisect with the marking size_field,") &&
        job_read_integer(option, 1, INT32_MAX, &method->elements) &&
        method->elements > job->limits.max_elements) {
        job_fault(option, "is over limits.max_elements, %d; raise that", job->limits.max_elements);
    }
}
