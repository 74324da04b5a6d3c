/* The table of solvers for the condensed problem, one file an entry. */
#ifndef ABUT_CONTACT_SOLVERS_H
#define ABUT_CONTACT_SOLVERS_H

#include "contact/condensed.h"
#include "job/method.h"

/* Fails with not_converged or out_of_memory. */
typedef bool contact_solver(const struct condensed *problem, const struct job_method *method,
                            struct contact_iterate *iterate, struct error *error);

contact_solver *solvers_find(enum job_solver solver);

/* Newton's method, and as a last resort the fixed point on the friction limit. */
contact_solver solver_newton;

#endif
