/* Uzawa's method (Kestranek, 2001, section 3.4): force <- nearest(force - step r w), the nearest
 * being taken among the admissible forces in balance, so that every iterate is one.
 *
 * The step is the inverse of W's curvature along the last move (Barzilai and Borwein, 1988). With
 * Coulomb friction, friction times |slip| is added to the gap, which turns the law into the nearest
 * point of a fixed cone (De Saxce, 1992). That term is held while the convex problem is solved. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/pool.h"
#include "solve/admissible.h"
#include "solve/solvers.h"

enum {
    MEMORY = 20
};

struct uzawa {
    struct pool pool;
    const struct condensed *problem;
    struct contact_iterate *iterate;
    double *gaps;
    double *dilation; /* friction times |slip|, at each pressure */
    double *centre;
    double *move;
    double *move_gaps;
    double *motions;
    double step;
    double excess[MEMORY]; /* by how much the energy was higher at the last iterates */
};

static void add_motions(struct uzawa *uzawa, double scale)
{
    const struct condensed *problem = uzawa->problem;
    for (int k = 0; k < problem->motion_count; k++) {
        uzawa->iterate->motions[k] += scale * uzawa->motions[k];
        cblas_daxpy(problem->size, scale * uzawa->motions[k],
                    &problem->motion_gaps[(size_t)k * problem->size], 1, uzawa->gaps, 1);
    }
}

/* Sets the move to the projection, and returns its square in the norm of 1 / r. */
static bool find_move(struct uzawa *uzawa, double *square, struct error *error)
{
    const struct condensed *problem = uzawa->problem;
    const double *forces = uzawa->iterate->forces;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            uzawa->centre[i] =
                forces[i] - uzawa->step * cone->ratio * (uzawa->gaps[i] + uzawa->dilation[i]);
        }
    }
    if (!condensed_project(problem, uzawa->centre, uzawa->move, uzawa->motions, error)) {
        return false;
    }
    add_motions(uzawa, 1 / uzawa->step);
    cblas_daxpy(problem->size, -1, forces, 1, uzawa->move, 1);
    *square = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        const double *move = &uzawa->move[cone->first];
        *square += cblas_ddot(cone->size, move, 1, move, 1) / cone->ratio;
    }
    return true;
}

/* Takes the whole move unless the energy would pass its highest recent value, which could cycle. */
static void take_move(struct uzawa *uzawa, double square)
{
    const struct condensed *problem = uzawa->problem;
    int size = problem->size;
    memset(uzawa->move_gaps, 0, (size_t)size * sizeof *uzawa->move_gaps);
    condensed_add_response(problem, uzawa->move, NULL, uzawa->move_gaps);
    double curvature = cblas_ddot(size, uzawa->move, 1, uzawa->move_gaps, 1);
    /* The slope is at most -square / step, a bound that keeps its digits near the solution. */
    double slope = fmin(cblas_ddot(size, uzawa->move, 1, uzawa->gaps, 1) +
                            cblas_ddot(size, uzawa->move, 1, uzawa->dilation, 1),
                        -square / uzawa->step);
    double room = 0;
    for (int i = 0; i < MEMORY; i++) {
        room = fmax(room, uzawa->excess[i]);
    }
    double length = slope + 0.5 * curvature <= room ? 1 : -slope / curvature;
    cblas_daxpy(size, length, uzawa->move, 1, uzawa->iterate->forces, 1);
    cblas_daxpy(size, length, uzawa->move_gaps, 1, uzawa->gaps, 1);
    uzawa->excess[uzawa->iterate->iterations % MEMORY] = 0;
    for (int i = 0; i < MEMORY; i++) {
        uzawa->excess[i] -= length * (slope + 0.5 * length * curvature);
    }
    if (curvature > 0) {
        uzawa->step = fmin(square / curvature, 1e3 * uzawa->step);
    }
}

/* Renews the dilation once it is further off than the convex problem is from its solution. */
static void update_dilation(struct uzawa *uzawa, double distance)
{
    const struct condensed *problem = uzawa->problem;
    double lag = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double change = cone->friction * admissible_tangential(cone, uzawa->gaps) -
                        uzawa->dilation[cone->first];
        bool bears = uzawa->iterate->forces[cone->first] > 0 || uzawa->gaps[cone->first] < 0;
        lag += bears ? cone->ratio * change * change : 0;
    }
    if (distance > 0.1 * sqrt(lag)) {
        return;
    }
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double *dilation = &uzawa->dilation[cone->first];
        *dilation += 0.7 * (cone->friction * admissible_tangential(cone, uzawa->gaps) - *dilation);
    }
    for (int i = 0; i < MEMORY; i++) {
        uzawa->excess[i] = 0;
    }
}

bool solver_uzawa(const struct condensed *problem, const struct job_method *method,
                  struct contact_iterate *iterate, struct error *error)
{
    struct uzawa uzawa = {.problem = problem, .iterate = iterate, .step = 1};
    double **arrays[] = {&uzawa.gaps, &uzawa.dilation, &uzawa.centre, &uzawa.move,
                         &uzawa.move_gaps};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        POOL_ARRAY(&uzawa.pool, *arrays[i], problem->size);
    }
    POOL_ARRAY(&uzawa.pool, uzawa.motions, problem->motion_count);
    bool ok = !uzawa.pool.failed || error_no_memory(error);
    if (ok) {
        condensed_gaps(problem, iterate->forces, iterate->motions, uzawa.gaps);
    }
    iterate->exhausted = true;
    while (ok && solver_goes_on(method, iterate, iterate->iterations)) {
        double square = 0;
        ok = find_move(&uzawa, &square, error);
        double distance = sqrt(square) / uzawa.step;
        take_move(&uzawa, square);
        update_dilation(&uzawa, distance);
        iterate->iterations++;
        iterate->exhausted =
            admissible_residual(problem, iterate->forces, uzawa.gaps) > method->tolerance;
    }
    pool_release(&uzawa.pool);
    return ok;
}
