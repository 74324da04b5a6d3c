#include "solve/condensed.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "base/pool.h"

bool condensed_keep_watch(const struct contact_iterate *iterate, int done)
{
    watch_advance(iterate->watch, done / (done + 8.0));
    return !watch_late(iterate->watch, 0);
}

bool condensed_is_convex(const struct condensed *problem)
{
    bool convex = true;
    for (int c = 0; c < problem->cone_count; c++) {
        convex &= problem->cones[c].friction == 0;
    }
    return convex;
}

void condensed_add_response(const struct condensed *problem, const double *forces,
                            const double *motions, double *gaps)
{
    int size = problem->size;
    compliance_apply(&problem->compliance, forces, gaps);
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int i = cone->first; cone->spring > 0 && i < cone->first + cone->size; i++) {
            gaps[i] += cone->spring * forces[i];
        }
    }
    for (int k = 0; motions && k < problem->motion_count; k++) {
        cblas_daxpy(size, motions[k], &problem->motion_gaps[(size_t)k * size], 1, gaps, 1);
    }
}

void condensed_trial(const struct condensed *problem, const struct contact_iterate *iterate,
                     double *trial)
{
    condensed_gaps(problem, iterate->forces, iterate->motions, trial);
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            trial[i] = iterate->forces[i] - cone->ratio * trial[i];
        }
    }
}

void condensed_gaps(const struct condensed *problem, const double *forces, const double *motions,
                    double *gaps)
{
    cblas_dcopy(problem->size, problem->free_gaps, 1, gaps, 1);
    condensed_add_response(problem, forces, motions, gaps);
}

void condensed_imbalance(const struct condensed *problem, const double *forces, double *imbalance)
{
    for (int k = 0; k < problem->motion_count; k++) {
        const double *column = &problem->motion_gaps[(size_t)k * problem->size];
        imbalance[k] = problem->motion_loads[k] + cblas_ddot(problem->size, column, 1, forces, 1);
    }
}

/* The least-norm problem is solved through its dual, which has one unknown y for each motion: with
 * z = -mass G y and force = nearest(z), minimise
 *
 *     sum (z . force - force^2 / 2) / mass  -  e . y  +  softness y^2 / 2.
 *
 * At the minimum the imbalance is softness y. As the softness falls, that vanishes if and only if
 * the loads can be balanced. */
struct dual {
    const struct condensed *problem;
    double softness;
    /* To project, z = centre - r G y and r stands for the mass. Damping changes only the steps. */
    const double *centre;
    double damping;
    double *forces;
    double *hessian;
};

static double weight(const struct dual *dual, const struct cone *cone)
{
    return dual->centre ? cone->ratio : cone->mass;
}

static void add_curvature(const struct dual *dual, const struct cone *cone, double slope[3][3])
{
    const struct condensed *problem = dual->problem;
    int count = problem->motion_count;
    for (int k = 0; k < count; k++) {
        const double *left = &problem->motion_gaps[(size_t)k * problem->size + cone->first];
        double weighted[3] = {0};
        for (int i = 0; i < cone->size; i++) {
            for (int j = 0; j < cone->size; j++) {
                weighted[j] += weight(dual, cone) * left[i] * slope[i][j];
            }
        }
        for (int l = 0; l <= k; l++) {
            const double *right = &problem->motion_gaps[(size_t)l * problem->size + cone->first];
            for (int j = 0; j < cone->size; j++) {
                dual->hessian[k * count + l] += weighted[j] * right[j];
            }
        }
    }
}

/* Sets the forces and the Hessian at y, and minus the gradient. */
static void evaluate(const struct dual *dual, const double *y, double *descent, bool curvature)
{
    const struct condensed *problem = dual->problem;
    int count = problem->motion_count;
    for (int k = 0; curvature && k < count * count; k++) {
        dual->hessian[k] = k / count == k % count ? dual->softness + dual->damping : 0;
    }
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double trial[3] = {0};
        double slope[3][3];
        for (int i = 0; dual->centre && i < cone->size; i++) {
            trial[i] = dual->centre[cone->first + i];
        }
        for (int k = 0; k < count; k++) {
            for (int i = 0; i < cone->size; i++) {
                trial[i] -= weight(dual, cone) * y[k] *
                            problem->motion_gaps[(size_t)k * problem->size + cone->first + i];
            }
        }
        cone_nearest(cone, trial, &dual->forces[cone->first], slope);
        if (curvature) {
            add_curvature(dual, cone, slope);
        }
    }
    condensed_imbalance(problem, dual->forces, descent);
    cblas_daxpy(count, -dual->softness, y, 1, descent, 1);
}

/* Moves y along the step to near the minimum on that line, by bisection on the slope, which unlike
 * the value keeps its digits. */
static void search_line(const struct dual *dual, double *y, const double *step, double *descent)
{
    int count = dual->problem->motion_count;
    double first_slope = cblas_ddot(count, step, 1, descent, 1);
    double low = 0;
    double high = 1;
    double length = 0;
    for (int trial = 0; trial < 80; trial++) {
        double next = trial == 0 ? 1 : 0.5 * (low + high);
        cblas_daxpy(count, next - length, step, 1, y, 1);
        length = next;
        evaluate(dual, y, descent, false);
        double slope = cblas_ddot(count, step, 1, descent, 1);
        if (slope > -1e-3 * first_slope && (trial == 0 || slope < 0.5 * first_slope)) {
            return;
        }
        *(slope > 0 ? &low : &high) = length;
    }
}

bool condensed_balance(const struct condensed *problem, double *forces, double *imbalance,
                       bool *balanced, struct error *error)
{
    int count = problem->motion_count;
    struct pool scratch = {0};
    struct dual dual = {.problem = problem, .forces = forces};
    double *y = NULL;
    double *step = NULL;
    POOL_ARRAY(&scratch, dual.hessian, (size_t)count * count);
    POOL_ARRAY(&scratch, y, count);
    POOL_ARRAY(&scratch, step, count);
    if (scratch.failed) {
        pool_release(&scratch);
        return error_no_memory(error);
    }
    memset(forces, 0, (size_t)problem->size * sizeof *forces);
    double load = cblas_dnrm2(count, problem->motion_loads, 1);
    for (int stage = 0; load > 0 && stage <= 6; stage++) {
        dual.softness = pow(0.01, stage);
        for (int iteration = 0; iteration < 50; iteration++) {
            evaluate(&dual, y, imbalance, true);
            if (cblas_dnrm2(count, imbalance, 1) < 1e-14 * (load + cblas_dnrm2(count, y, 1)) ||
                !dense_cholesky(count, dual.hessian)) {
                break;
            }
            memcpy(step, imbalance, (size_t)count * sizeof *step);
            dense_cholesky_solve(count, dual.hessian, step);
            search_line(&dual, y, step, imbalance);
        }
    }
    condensed_imbalance(problem, forces, imbalance);
    *balanced = cblas_dnrm2(count, imbalance, 1) <= 1e-5 * load;
    pool_release(&scratch);
    return true;
}

double condensed_traction_norm(const struct condensed *problem, const double *forces)
{
    double sum = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        sum +=
            cblas_ddot(cone->size, &forces[cone->first], 1, &forces[cone->first], 1) / cone->mass;
    }
    return sqrt(sum);
}

bool condensed_project(const struct condensed *problem, const double *centre, double *forces,
                       double *motions, struct error *error)
{
    int count = problem->motion_count;
    struct pool scratch = {0};
    struct dual dual = {.problem = problem, .forces = forces, .centre = centre};
    if (!POOL_ARRAY(&scratch, dual.hessian, (size_t)count * (count + 2))) {
        return error_no_memory(error);
    }
    double *imbalance = &dual.hessian[(size_t)count * count];
    double *step = &imbalance[count];
    for (int c = 0; c < problem->cone_count; c++) {
        dual.damping = fmax(dual.damping, 1e-13 * problem->cones[c].ratio / problem->cones[c].mass);
    }
    memset(motions, 0, (size_t)count * sizeof *motions);
    double last = INFINITY;
    int stalls = 0;
    for (int iteration = 0; iteration < 50; iteration++) {
        evaluate(&dual, motions, imbalance, true);
        double left = cblas_dnrm2(count, imbalance, 1);
        /* Round-off in the centre can stall it a little short. */
        stalls += left > 0.5 * last;
        double enough = (stalls > 2 ? 1e-11 : 1e-14) * condensed_traction_norm(problem, forces);
        if (left <= enough || !dense_cholesky(count, dual.hessian)) {
            break;
        }
        last = left;
        memcpy(step, imbalance, (size_t)count * sizeof *step);
        dense_cholesky_solve(count, dual.hessian, step);
        search_line(&dual, motions, step, imbalance);
    }
    pool_release(&scratch);
    return true;
}
