/* The error of the stress at one point, from the errors of the cells.
 *
 * It is the sum of e_K z_K, with z_K the cell's error in the problem whose load reads the stress at
 * that point. In place of that problem's solution stands Kelvin's: for a cell of size h at a
 * distance r, z_K e_K is the cell's root mean square stress error times (h / (h + r))^(k + d). */
#ifndef ABUT_ADAPT_PEAKS_INFLUENCE_H
#define ABUT_ADAPT_PEAKS_INFLUENCE_H

#include "estimate/estimate.h"
#include "fem/locator.h"

struct influence {
    const struct space *space; /* borrowed */
    double relative;           /* the error of the whole */
    struct influence_cell {
        vec centre;
        double size;
        double young;
        double stress_error; /* root mean square */
        bool at_cusp;        /* it touches a face on which sticking ends */
    } * cells;
    bool *on_surface; /* by vertex: on an outer face that no support holds */
    bool *linked;     /* by pair of bodies: they are one, or press on each other */
};

/* It lives in the pool. False when out of memory. */
bool influence_create(struct influence *influence, struct pool *pool,
                      const struct solution *solution, const struct estimate *estimate);

enum reading_kind {
    READING_STRESS,
    READING_PRESSURE
};

struct reading {
    enum reading_kind kind;
    double value;
    vec at;
    index_t cell; /* one at that point, whose material the value is in */
    /* From 0 to 1. Inside a body the averages cancel most of the cells' errors. At a surface they
     * do not, and a peak picks the worst. */
    double exposure;
};

/* That of a stress at a point. */
double influence_exposure(const struct influence *influence, struct location location);

/* The estimated plus or minus. */
double influence_error(const struct influence *influence, struct reading reading);

/* What one cell's own error alone can hide in it. */
double influence_local(const struct influence *influence, struct reading reading, index_t cell);

/* Lowers each cell's factor on its size, as far as the fewest cells need for that error. */
void influence_limit_sizes(const struct influence *influence, struct reading reading, double error,
                           double *factors);

#endif
