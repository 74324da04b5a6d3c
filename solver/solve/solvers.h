/* The table of solvers for the condensed problem, one file an entry. */
#ifndef ABUT_SOLVE_SOLVERS_H
#define ABUT_SOLVE_SOLVERS_H

#include "job/method.h"
#include "solve/condensed.h"

/* Leaves the forces and motions that give the displacement. Those forces balance the loads, but may
 * lie a little outside the cones; settle.h mends that. Running out of iterations is no failure: it
 * sets the iterate's `exhausted`. Fails with not_converged, timeout or out_of_memory. */
typedef bool contact_solver(const struct condensed *problem, const struct job_method *method,
                            struct contact_iterate *iterate, struct error *error);

/* Runs the job's solver, with its tolerance or penalty lowered so many times. */
bool solvers_run(const struct condensed *problem, const struct job_method *method, int tightenings,
                 struct contact_iterate *iterate, struct error *error);

/* The most memory that it takes beside W. */
double solvers_bytes(const struct job_method *method, int size, int motion_count);

/* Would one more tightening change anything? */
bool solvers_can_tighten(const struct job_method *method, int tightenings);

/* Newton's method, and as a last resort the fixed point on the friction limit. */
contact_solver solver_newton;

contact_solver solver_fixed_point;
contact_solver solver_augmented_lagrangian;
contact_solver solver_penalty;
contact_solver solver_uzawa;
contact_solver solver_frank_wolfe;

/* After so many iterations: is the solver short of its tolerance, with iterations and time left? */
bool solver_goes_on(const struct job_method *method, const struct contact_iterate *iterate,
                    int done);

/* Solves with a spring of compliance penalty / stiffness behind each multiplier. The springs are at
 * rest under the forces `preload`; NULL is none. */
bool solver_penalised(const struct condensed *problem, double penalty, const double *preload,
                      struct contact_iterate *iterate, struct error *error);

#endif
