/* The job's `method`: which entry of each method table runs, with its options. */
#ifndef ABUT_JOB_METHOD_H
#define ABUT_JOB_METHOD_H

enum job_solver {
    JOB_SOLVER_NEWTON,
};

enum job_discretisation {
    JOB_DISCRETISATION_MORTAR,
};

enum job_estimator {
    JOB_ESTIMATOR_CRE,
};

enum job_adaptation {
    JOB_ADAPTATION_AUTOMATIC, /* not named: bisect if any body is an imported mesh, else remesh */
    JOB_ADAPTATION_REMESH,
    JOB_ADAPTATION_BISECT,
};

struct job_method {
    enum job_solver solver;
    enum job_discretisation discretisation;
    enum job_estimator estimator;
    enum job_adaptation adaptation;
};

#endif
