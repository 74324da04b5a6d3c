#include "solve/admissible.h"

#include <math.h>
#include <string.h>

#include "base/pool.h"

/* The round-off in a gap, relative to the gap under no contact force. */
static const double GAP_NOISE = 1e-13;

double admissible_tangential(const struct cone *cone, const double *values)
{
    double sum = 0;
    for (int i = cone->first + cone->has_pressure; i < cone->first + cone->size; i++) {
        sum += values[i] * values[i];
    }
    return sqrt(sum);
}

double admissible_residual(const struct condensed *problem, const double *forces,
                           const double *gaps)
{
    double residual = 0;
    double noise = 0;
    double size = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        const double *force = &forces[cone->first];
        double trial[3] = {0};
        double projected[3];
        double slope[3][3];
        for (int i = 0; i < cone->size; i++) {
            trial[i] = force[i] - cone->stiffness * gaps[cone->first + i];
        }
        cone_project(cone, trial, 0, projected, slope);
        for (int i = 0; i < cone->size; i++) {
            double slack = GAP_NOISE * problem->free_gaps[cone->first + i];
            residual += (force[i] - projected[i]) * (force[i] - projected[i]) / cone->stiffness;
            noise += slack * slack * cone->stiffness;
            size += force[i] * force[i] / cone->stiffness;
        }
    }
    return residual <= noise ? 0 : sqrt(residual / fmax(size, residual));
}

double admissible_misfit(const struct condensed *problem, const double *forces, const double *gaps)
{
    double sum = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        const double *force = &forces[cone->first];
        double clipped[3] = {0};
        double slope[3][3];
        cone_project(cone, force, 0, clipped, slope);
        double work =
            (cone->limit + cone->friction * clipped[0]) * admissible_tangential(cone, gaps);
        for (int i = 0; i < cone->size; i++) {
            double gap = gaps[cone->first + i];
            double depth = i < cone->has_pressure ? fmax(-gap, 0) : 0;
            work += clipped[i] * (gap + depth);
            sum +=
                cone->stiffness * depth * depth + pow(force[i] - clipped[i], 2) / cone->stiffness;
        }
        sum += 2 * fmax(work, 0);
    }
    return sum;
}

bool admissible_restore(const struct condensed *problem, double *forces, const double *gaps,
                        struct error *error)
{
    struct pool scratch = {0};
    double *centre = NULL;
    double *motions = NULL;
    if (!POOL_ARRAY(&scratch, centre, problem->size) ||
        !POOL_ARRAY(&scratch, motions, problem->motion_count)) {
        pool_release(&scratch);
        return error_no_memory(error);
    }
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double slope[3][3];
        cone_project(cone, &forces[cone->first], 0, &centre[cone->first], slope);
    }
    memcpy(forces, centre, (size_t)problem->size * sizeof *forces);
    /* So that no pressure is put where the sides are apart. */
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        if (cone->has_pressure && centre[cone->first] == 0) {
            centre[cone->first] = -cone->ratio * fmax(gaps[cone->first], 0);
        }
    }
    bool ok =
        problem->motion_count == 0 || condensed_project(problem, centre, forces, motions, error);
    pool_release(&scratch);
    return ok;
}
