/* Stresses on the reference simplex, split at its centroid, that match any balanced face tractions.
 *
 * They are symmetric, of degree k on each piece, with continuous tractions between the pieces and a
 * constant divergence (k = 1: Johnson and Mercier, 1978; Krizek, 1982). A field maps to a cell with
 * edge matrix B as B stress B^T / det B; its face moments then map as B moment. */
#ifndef ABUT_ESTIMATE_SPLIT_STRESS_H
#define ABUT_ESTIMATE_SPLIT_STRESS_H

#include "base/pool.h"
#include "fem/basis.h"

enum {
    SPLIT_MOMENTS_MAX = 72,
    SPLIT_FIELDS_MAX = 87,
    SPLIT_COEFFICIENTS_MAX = 240,
};

struct split_sizes {
    int dim;
    int components; /* of a stress; also the number of rigid motions */
    int nodes;
    int face_size;
    int moments; /* [face][node][axis]; face f is opposite corner f */
    /* The basis: fields with no moment and no divergence; then one for each free moment, which has
     * that moment 1 and the other free ones 0; then one with a divergence of -1 along each axis. */
    int bubbles;
    int free;
    int fields;
    int coefficients; /* [piece][node][component]; piece p has the centroid in place of corner p */
};

static inline struct split_sizes split_sizes(int dim, int degree)
{
    struct split_sizes sizes = {
        .dim = dim,
        .components = dim * (dim + 1) / 2,
        .nodes = basis_size(dim, degree),
        .face_size = basis_size(dim - 1, degree),
        .bubbles = degree == 1 ? 0 : (dim == 2 ? 3 : 18),
    };
    sizes.moments = (dim + 1) * sizes.face_size * dim;
    sizes.free = sizes.moments - sizes.components;
    sizes.fields = sizes.bubbles + sizes.free + dim;
    sizes.coefficients = (dim + 1) * sizes.nodes * sizes.components;
    return sizes;
}

/* The row (end 0) or column (end 1) of a stress component: xx, yy, xy, or xx, yy, zz, xy, yz, xz.
 */
static inline int split_axis(int dim, int component, int end)
{
    return component < dim ? component : (component - dim + end) % 3;
}

struct split {
    int free_moment[SPLIT_MOMENTS_MAX];
    int tied_moment[6];               /* those that balance fixes, */
    double tied[6][SPLIT_FIELDS_MAX]; /* and their values in each field */
    double stress[SPLIT_COEFFICIENTS_MAX][SPLIT_FIELDS_MAX];
    double mass[BASIS_MAX][BASIS_MAX]; /* basis_mass */
    /* The nearest stress of degree k on the whole simplex: [node][piece * nodes + node]. */
    double projection[BASIS_MAX][4 * BASIS_MAX];
    /* For fields j <= i and components q <= p, in that nesting: the integral of field i's component
     * p times field j's component q, and of the same with p and q swapped if they differ. Zeros
     * follow, up to a multiple of three fields. */
    double products[];
};

/* Built once for each dimension and degree, and kept. NULL when out of memory. Not thread-safe. */
const struct split *split_get(int dim, int degree);

/* A corner of a piece. */
bary split_corner(int dim, int piece, int corner);

#endif
