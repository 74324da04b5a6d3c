/* The job's `method`: which entry of each method table runs, with its options. */
#ifndef ABUT_JOB_METHOD_H
#define ABUT_JOB_METHOD_H

#include <stdbool.h>

enum job_solver {
    JOB_SOLVER_NEWTON,
    JOB_SOLVER_FIXED_POINT,
    JOB_SOLVER_AUGMENTED_LAGRANGIAN,
    JOB_SOLVER_PENALTY,
    JOB_SOLVER_UZAWA,
    JOB_SOLVER_FRANK_WOLFE,
};

enum job_discretisation {
    JOB_DISCRETISATION_MORTAR,
    JOB_DISCRETISATION_NODAL,
};

enum job_estimator {
    JOB_ESTIMATOR_CRE,
    JOB_ESTIMATOR_CRE_CLASSIC,
    JOB_ESTIMATOR_CRE_P3,
    JOB_ESTIMATOR_ZZ,
    JOB_ESTIMATOR_SPR,
    JOB_ESTIMATOR_ZZ_AVERAGE,
    JOB_ESTIMATOR_RESIDUAL,
    JOB_ESTIMATOR_RESIDUAL_REDUCED,
    JOB_ESTIMATOR_BABUSKA_MILLER,
    JOB_ESTIMATOR_DUALITY,
    JOB_ESTIMATOR_BUBBLE,
    JOB_ESTIMATOR_COUNT,
};

/* As the job and the result spell it. */
const char *job_estimator_name(enum job_estimator estimator);

enum job_adaptation {
    JOB_ADAPTATION_AUTOMATIC, /* not named: bisect if any body is an imported mesh, else remesh */
    JOB_ADAPTATION_REMESH,
    JOB_ADAPTATION_BISECT,
    JOB_ADAPTATION_UNIFORM,
};

enum job_marking {
    JOB_MARKING_SIZE_FIELD,
    JOB_MARKING_FIXED_FRACTION,
    JOB_MARKING_EQUIDISTRIBUTION,
    JOB_MARKING_BULK,
};

struct job_method {
    enum job_solver solver;
    enum job_discretisation discretisation;
    enum job_estimator estimator;
    enum job_adaptation adaptation;
    bool resolve_peaks; /* with a target, go on until the peaks are known too */
    int compare_count;  /* estimators to report beside it, each once */
    enum job_estimator compare[JOB_ESTIMATOR_COUNT];

    /* Options, which stand beside the choices in `method` under these names. */
    double tolerance;   /* every solver but newton and penalty */
    int max_iterations; /* likewise */
    double penalty;     /* penalty, augmented_lagrangian */
    bool closing_pass;  /* fixed_point */
    bool solve_further; /* every solver but newton: rather than refine, where that helps more */
    enum job_marking marking; /* bisect */
    double fraction;          /* fixed_fraction, bulk */
    int elements;             /* remesh, size_field: find the best mesh of that many; or 0 */
};

#endif
