/* From what a solver leaves to what the error bound needs: a traction that lies in the cones and
 * balances the loads, however early the solver stopped and whichever the discretisation. */
#ifndef ABUT_SOLVE_SETTLE_H
#define ABUT_SOLVE_SETTLE_H

#include "solve/solution.h"

/* Keeps the solver's forces as `solved_forces`, and sets `forces`, `equilibrium` and `unconverged`.
 * `applied` holds the nodal forces that gave the displacement. It and the problem are spoilt. */
bool settle_forces(struct solution *solution, struct pool *pool, struct condensed *problem,
                   vec *applied, struct error *error);

#endif
