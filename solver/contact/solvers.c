#include "contact/solvers.h"

contact_solver *solvers_find(enum job_solver solver)
{
    static contact_solver *const table[] = {
        [JOB_SOLVER_NEWTON] = solver_newton,
    };
    return table[solver];
}
