/* The admissible contact forces at one multiplier, and projections on them. */
#ifndef ABUT_SOLVE_CONE_H
#define ABUT_SOLVE_CONE_H

#include <stdbool.h>

#include "base/vec.h"

/* Pressure, if there is one, is not negative; shear is at most friction times it, plus `limit`. */
struct cone {
    int first; /* its unknowns, pressure first */
    int size;
    bool has_pressure;
    double friction;
    double limit;     /* a force, like the unknowns */
    double mass;      /* force / mass is a traction */
    double ratio;     /* r in force - r gap: a stiffness */
    double stiffness; /* of the two sides' nodes in series */
    double spring;    /* a compliance that the penalty methods add to W's diagonal */
    vec position;
};

/* Alart and Curnier (1991): pressure on the half line, then shear on the disc that it allows. Every
 * |x| in it is rounded to sqrt(x^2 + 4 smoothing^2). slope[i][j] is d projected[i] / d trial[j]. */
void cone_project(const struct cone *cone, const double *trial, double smoothing, double *projected,
                  double slope[3][3]);

/* The nearest admissible force. */
void cone_nearest(const struct cone *cone, const double *trial, double *nearest,
                  double slope[3][3]);

#endif
