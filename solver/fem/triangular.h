/* Solves with a supernodal Cholesky factor L. Unlike CHOLMOD's own they allocate nothing, may run
 * on several threads at once, and visit only the supernodes that are marked.
 *
 * A load on some unknowns reaches only their ancestors in the elimination tree, and their response
 * depends on nothing else. */
#ifndef ABUT_FEM_TRIANGULAR_H
#define ABUT_FEM_TRIANGULAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A view of CHOLMOD's arrays. Supernode s is a column-major block of values, whose first rows are
 * its own columns. */
struct triangular {
    int64_t count;
    const int64_t *column_start;
    const int64_t *row_start;
    const int64_t *value_start;
    const int64_t *rows;
    const double *values;
    int64_t tallest; /* the most rows in a supernode */
};

/* Marks the ancestors of the marked unknowns, and the supernodes of them all. */
void triangular_mark(const struct triangular *lower, bool *unknowns, bool *supernodes);

/* x = (L L^T)^-1 x. With marks, x must be zero on entry outside those supernodes, and stays so.
 * `work` holds `tallest` numbers. */
void triangular_solve(const struct triangular *lower, const bool *marked, double *x, double *work);

/* x = L^-T x in the marked supernodes, for `width` vectors stored unknown by unknown. `work` holds
 * width times `tallest` numbers. */
void triangular_solve_back(const struct triangular *lower, const bool *marked, int width, double *x,
                           double *work);

/* Copies the last `size` rows and columns into the lower triangle of a zeroed square. */
void triangular_copy_corner(const struct triangular *lower, int64_t size, double *corner);

#endif
