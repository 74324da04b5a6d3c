#include "solve/cone.h"

#include <math.h>
#include <string.h>

static double rounded_abs(double x, double smoothing)
{
    return smoothing > 0 ? sqrt(x * x + 4 * smoothing * smoothing) : fabs(x);
}

static double quotient(double x, double y)
{
    return y > 0 ? x / y : 0;
}

static double shear_length(const struct cone *cone, const double *trial)
{
    double sum = 0;
    for (int i = cone->has_pressure; i < cone->size; i++) {
        sum += trial[i] * trial[i];
    }
    return sqrt(sum);
}

/* Scales the shear by `shrink`; its length then changes by `along` per unit of the trial's length,
 * and by `by_pressure` per unit of trial pressure. */
static void scale_shear(const struct cone *cone, const double *trial, double shrink, double along,
                        double by_pressure, double *projected, double slope[3][3])
{
    double length = shear_length(cone, trial);
    for (int i = cone->has_pressure; i < cone->size; i++) {
        double unit = quotient(trial[i], length);
        projected[i] = shrink * trial[i];
        for (int j = cone->has_pressure; j < cone->size; j++) {
            double parallel = unit * quotient(trial[j], length);
            slope[i][j] = shrink * ((i == j) - parallel) + along * parallel;
        }
        if (cone->has_pressure) {
            slope[i][0] = by_pressure * unit;
        }
    }
}

void cone_project(const struct cone *cone, const double *trial, double smoothing, double *projected,
                  double slope[3][3])
{
    memset(slope, 0, 9 * sizeof(double));
    double radius = cone->limit;
    if (cone->has_pressure) {
        /* (x + |x|) / 2, in a form that does not cancel for x < 0. */
        double size = rounded_abs(trial[0], smoothing);
        projected[0] = trial[0] > 0 ? 0.5 * (trial[0] + size)
                                    : quotient(2 * smoothing * smoothing, size - trial[0]);
        slope[0][0] = quotient(projected[0], size);
        radius += cone->friction * projected[0];
    }
    /* min(t, radius) = (|t + radius| - |t - radius|) / 2 = 2 t radius / (|..| + |..|) */
    double length = shear_length(cone, trial);
    double outer = rounded_abs(length + radius, smoothing);
    double inner = rounded_abs(length - radius, smoothing);
    double outer_slope = quotient(length + radius, outer);
    double inner_slope = quotient(length - radius, inner);
    double shrink = smoothing == 0 && length < radius ? 1 : quotient(2 * radius, outer + inner);
    scale_shear(cone, trial, shrink, 0.5 * (outer_slope - inner_slope),
                0.5 * (outer_slope + inner_slope) * cone->friction * slope[0][0], projected, slope);
}

void cone_nearest(const struct cone *cone, const double *trial, double *nearest, double slope[3][3])
{
    double mu = cone->friction;
    double length = shear_length(cone, trial);
    /* The two projections agree but where the nearest force is on the mantle of Coulomb's cone. */
    if (mu == 0 || !cone->has_pressure || length <= mu * trial[0] || trial[0] + mu * length <= 0) {
        cone_project(cone, trial, 0, nearest, slope);
        return;
    }
    memset(slope, 0, 9 * sizeof(double));
    slope[0][0] = 1 / (1 + mu * mu);
    nearest[0] = (trial[0] + mu * length) * slope[0][0];
    scale_shear(cone, trial, mu * nearest[0] / length, mu * mu * slope[0][0], mu * slope[0][0],
                nearest, slope);
    for (int i = 1; i < cone->size; i++) {
        slope[0][i] = slope[i][0];
    }
}
