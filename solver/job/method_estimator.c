/* `estimator` and `compare` in the job's `method`. */
#include "job/parser.h"

static const char *const NAMES[JOB_ESTIMATOR_COUNT + 1] = {
    [JOB_ESTIMATOR_CRE] = "cre",
    [JOB_ESTIMATOR_CRE_CLASSIC] = "cre_classic",
    [JOB_ESTIMATOR_CRE_P3] = "cre_p3",
    [JOB_ESTIMATOR_ZZ] = "zz",
    [JOB_ESTIMATOR_SPR] = "spr",
    [JOB_ESTIMATOR_ZZ_AVERAGE] = "zz_average",
    [JOB_ESTIMATOR_RESIDUAL] = "residual",
    [JOB_ESTIMATOR_RESIDUAL_REDUCED] = "residual_reduced",
    [JOB_ESTIMATOR_BABUSKA_MILLER] = "babuska_miller",
    [JOB_ESTIMATOR_DUALITY] = "duality",
    [JOB_ESTIMATOR_BUBBLE] = "bubble",
};

const char *job_estimator_name(enum job_estimator estimator)
{
    return NAMES[estimator];
}

/* -1 after a fault. */
static int read_estimator(struct job_node at, const struct job_node *method)
{
    int estimator = job_read_choice(at, NAMES);
    if (estimator == JOB_ESTIMATOR_BUBBLE) {
        job_need_degree_one(at, method);
    }
    return estimator;
}

void job_read_estimators(const struct job_node *method)
{
    struct job_method *choices = &method->parser->job->method;
    struct job_node own = job_member(method, "estimator");
    int chosen = own.json ? read_estimator(own, method) : -1;
    choices->estimator = chosen < 0 ? JOB_ESTIMATOR_CRE : (enum job_estimator)chosen;

    struct job_node compare = job_member(method, "compare");
    bool listed[JOB_ESTIMATOR_COUNT] = {0};
    int count = job_read_length(compare, 0, JOB_MAX_ITEMS);
    for (int i = 0; i < count; i++) {
        int estimator = read_estimator(job_item(&compare, (size_t)i), method);
        if (estimator >= 0 && !listed[estimator]) {
            listed[estimator] = true;
            choices->compare[choices->compare_count++] = (enum job_estimator)estimator;
        }
    }
}
