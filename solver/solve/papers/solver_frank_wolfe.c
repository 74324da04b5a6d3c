/* Frank and Wolfe's method for the frictionless problem, min f . W f / 2 + q . f over f >= 0
 * (Coorevits, Hild and Pelle, 2000, section 4.3).
 *
 * Each iteration finds the edge of that orthant on which the linearised energy falls fastest: the
 * multiplier that penetrates most. The plain method would search toward it, and converge as 1 / n.
 * This is the fully corrective form, which minimises over all the edges found so far, and ends.
 *
 * Floating bodies hang on stiff springs, W + spring G G^T, whose ends move until they carry
 * nothing. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/pool.h"
#include "solve/admissible.h"
#include "solve/solvers.h"

/* The springs' compliance over the bodies' own. */
static const double SPRING = 1e3;
/* The least pivot, relative, so that repeated constraints leave the factor regular. */
static const double REGULARITY = 1e-13;

struct hull {
    struct pool pool;
    const struct condensed *problem;
    double *forces;
    double spring;
    double *anchors; /* the motions are anchors + spring imbalance */
    double *motions;
    double *gaps;
    double *step;
    double *column; /* of W */
    int count;
    int *edges;
    double *factor; /* Cholesky's, of the edges' matrix; its rows are `size` apart */
};

static void find_column(struct hull *hull, int edge)
{
    size_t bytes = (size_t)hull->problem->size * sizeof(double);
    memset(hull->step, 0, bytes);
    memset(hull->column, 0, bytes);
    hull->step[edge] = 1;
    condensed_add_response(hull->problem, hull->step, NULL, hull->column);
}

/* After find_column(i). */
static double matrix_entry(const struct hull *hull, int i, int j)
{
    const struct condensed *problem = hull->problem;
    return hull->column[j] + hull->spring * cblas_ddot(problem->motion_count,
                                                       &problem->motion_gaps[i], problem->size,
                                                       &problem->motion_gaps[j], problem->size);
}

static void measure(struct hull *hull)
{
    const struct condensed *problem = hull->problem;
    condensed_imbalance(problem, hull->forces, hull->motions);
    for (int k = 0; k < problem->motion_count; k++) {
        hull->motions[k] = hull->anchors[k] + hull->spring * hull->motions[k];
    }
    condensed_gaps(problem, hull->forces, hull->motions, hull->gaps);
}

/* The edge not yet found with the steepest fall, or -1 if the energy falls on none. */
static int steepest_edge(const struct hull *hull)
{
    int best = -1;
    double steepest = 0;
    for (int c = 0; c < hull->problem->cone_count; c++) {
        const struct cone *cone = &hull->problem->cones[c];
        double slope = hull->gaps[cone->first] * sqrt(cone->stiffness);
        if (hull->forces[cone->first] == 0 && slope < steepest) {
            steepest = slope;
            best = cone->first;
        }
    }
    return best;
}

static void add_edge(struct hull *hull, int edge)
{
    int size = hull->problem->size;
    double *row = &hull->factor[(size_t)hull->count * size];
    find_column(hull, edge);
    for (int i = 0; i < hull->count; i++) {
        row[i] = matrix_entry(hull, edge, hull->edges[i]);
    }
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, hull->count, hull->factor,
                size, row, 1);
    double diagonal = matrix_entry(hull, edge, edge);
    row[hull->count] =
        sqrt(fmax(diagonal - cblas_ddot(hull->count, row, 1, row, 1), REGULARITY * diagonal));
    hull->edges[hull->count++] = edge;
}

/* Removes a row of the factor, and rotates the rest back to a triangle. */
static void drop_edge(struct hull *hull, int index)
{
    int size = hull->problem->size;
    hull->forces[hull->edges[index]] = 0;
    hull->count--;
    for (int i = index; i < hull->count; i++) {
        double *row = &hull->factor[(size_t)i * size];
        memcpy(row, &row[size], (size_t)(i + 2) * sizeof *row);
        hull->edges[i] = hull->edges[i + 1];
    }
    for (int i = index; i < hull->count; i++) {
        double *corner = &hull->factor[(size_t)i * size + i];
        double length = hypot(corner[0], corner[1]);
        cblas_drot(hull->count - i, corner, size, &corner[1], size, corner[0] / length,
                   corner[1] / length);
    }
}

/* Minimises over the edges found, dropping each whose force falls to zero on the way. */
static void correct(struct hull *hull)
{
    int size = hull->problem->size;
    for (bool blocked = true; blocked;) {
        for (int i = 0; i < hull->count; i++) {
            hull->step[i] = -hull->gaps[hull->edges[i]];
        }
        cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, hull->count,
                    hull->factor, size, hull->step, 1);
        cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, hull->count, hull->factor,
                    size, hull->step, 1);
        double length = 1;
        int first_zero = -1;
        for (int i = 0; i < hull->count; i++) {
            if (hull->forces[hull->edges[i]] + length * hull->step[i] < 0) {
                length = -hull->forces[hull->edges[i]] / hull->step[i];
                first_zero = i;
            }
        }
        for (int i = hull->count - 1; i >= 0; i--) {
            hull->forces[hull->edges[i]] += length * hull->step[i];
            hull->gaps[hull->edges[i]] *= 1 - length;
            if (i == first_zero || hull->forces[hull->edges[i]] <= 0) {
                drop_edge(hull, i);
            }
        }
        blocked = first_zero >= 0;
    }
    measure(hull);
}

/* Moves the springs' ends to the bodies. Returns how far the loads were from balance, relative. */
static double move_anchors(struct hull *hull)
{
    const struct condensed *problem = hull->problem;
    condensed_imbalance(problem, hull->forces, hull->step);
    double imbalance = cblas_dnrm2(problem->motion_count, hull->step, 1);
    double size = imbalance * imbalance;
    for (int c = 0; c < problem->cone_count; c++) {
        size += pow(hull->forces[problem->cones[c].first], 2) / problem->cones[c].mass;
    }
    memcpy(hull->anchors, hull->motions, (size_t)problem->motion_count * sizeof *hull->anchors);
    return imbalance > 0 ? imbalance / sqrt(size) : 0;
}

static void run(struct hull *hull, const struct job_method *method, struct contact_iterate *iterate)
{
    const struct condensed *problem = hull->problem;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double own = 0;
        double work[COMPLIANCE_SAMPLES];
        compliance_block(&problem->compliance, &cone->first, 1, &own, work);
        hull->spring += SPRING * cone->mass * (own + 1 / cone->stiffness) / problem->cone_count;
    }
    memset(hull->forces, 0, (size_t)problem->size * sizeof *hull->forces);
    measure(hull);
    iterate->exhausted = true;
    while (solver_goes_on(method, iterate, iterate->iterations)) {
        if (admissible_residual(problem, hull->forces, hull->gaps) <= method->tolerance) {
            if (move_anchors(hull) <= 1e-3 * method->tolerance + 1e-14) {
                iterate->exhausted = false;
                return;
            }
            measure(hull);
        }
        int edge = steepest_edge(hull);
        if (edge >= 0) {
            add_edge(hull, edge);
        }
        correct(hull);
        iterate->iterations++;
    }
}

bool solver_frank_wolfe(const struct condensed *problem, const struct job_method *method,
                        struct contact_iterate *iterate, struct error *error)
{
    struct hull hull = {.problem = problem, .forces = iterate->forces, .motions = iterate->motions};
    POOL_ARRAY(&hull.pool, hull.anchors, problem->motion_count);
    POOL_ARRAY(&hull.pool, hull.gaps, problem->size);
    POOL_ARRAY(&hull.pool, hull.step, problem->size);
    POOL_ARRAY(&hull.pool, hull.column, problem->size);
    POOL_ARRAY(&hull.pool, hull.edges, problem->size);
    POOL_ARRAY(&hull.pool, hull.factor, (size_t)problem->size * problem->size);
    bool ok = !hull.pool.failed || error_no_memory(error);
    if (ok) {
        run(&hull, method, iterate);
        ok = admissible_restore(problem, hull.forces, hull.gaps, error);
    }
    pool_release(&hull.pool);
    return ok;
}
