/* An approximate inverse of W plus springs among the axes that are closed: U U^T, with U sparse and
 * triangular (Vecchia, 1988; Schaefer, Katzfuss and Owhadi, 2021).
 *
 * The cones are ordered from coarse to fine, and taken in small groups. A group's columns of U are
 * those of the exact inverse factor on the group and its nearest predecessors. Near ones screen far
 * ones, and the coarse levels carry the long waves, so the quality depends little on the mesh or on
 * how thin the bodies are. It needs only small blocks of W, and tolerates estimates of them. */
#ifndef ABUT_SOLVE_SPARSE_INVERSE_H
#define ABUT_SOLVE_SPARSE_INVERSE_H

#include "solve/condensed.h"

/* Each cone has as many of these as unknowns, at the same places. They are orthonormal. */
struct sprung_axis {
    int first; /* the cone's unknowns */
    int size;
    double direction[3];
    bool closed;
    double spring; /* a compliance */
};

struct sparse_inverse {
    struct pool pool;
    const struct condensed *problem;
    struct sprung_axis *fitted; /* the axes that the columns were computed for */
    bool *stale;                /* by cone */
    bool *member;               /* the cones that are grouped */
    int member_count;
    int width; /* of the groups, as a place in a table */
    int grouped_width;
    double *work;

    struct pool group_pool;
    struct inverse_group *groups;
    int group_count;
};

/* False when out of memory. The caller calls sparse_inverse_release, on failure too. */
bool sparse_inverse_create(struct sparse_inverse *inverse, const struct condensed *problem);

/* Follows the axes, recomputing only where they have changed much. False when out of memory. */
bool sparse_inverse_fit(struct sparse_inverse *inverse, const struct sprung_axis *axes);

/* Makes the groups larger (1) or smaller (-1) from the next fit on. False if they cannot be. */
bool sparse_inverse_widen(struct sparse_inverse *inverse, int change);

/* answer = U U^T right. It is zero on the open axes. */
void sparse_inverse_apply(const struct sparse_inverse *inverse, const double *right,
                          double *answer);

/* The most memory that it takes for so many unknowns. */
double sparse_inverse_bytes(int size);

void sparse_inverse_release(struct sparse_inverse *inverse);

#endif
