/* The Bernstein basis of degree 1 or 2 on a simplex of dimension 1 to 3, in barycentric
 * coordinates. Its functions are non-negative and sum to 1, so a sign or cone condition on the
 * coefficients holds at every point. Nodes are the corners, then the edges 01, 12, 20, 03, 13, 23.
 */
#ifndef ABUT_FEM_BASIS_H
#define ABUT_FEM_BASIS_H

#include "mesh/bends.h"

enum {
    BASIS_MAX = 10,
    BASIS_FACE_MAX = 6,
};

typedef struct {
    double c[4];
} bary;

/* The corners of a simplex in its own coordinates. */
static const bary BARY_CORNERS[4] = {
    {{1, 0, 0, 0}}, {{0, 1, 0, 0}}, {{0, 0, 1, 0}}, {{0, 0, 0, 1}}};

static inline int basis_size(int dim, int degree)
{
    return degree == 1 ? dim + 1 : (dim + 1) * (dim + 2) / 2;
}

/* The corner at one end (0 or 1) of a node's edge; for a corner node, that corner. */
static inline int basis_end(int dim, int node, int end)
{

    return node <= dim ? node : SIMPLEX_EDGES[node - dim - 1][end];
}

/* The node between two corners, or at one. */
int basis_node_between(int dim, int a, int b);

/* The cell's node that is node `node` of its face opposite corner `face`. */
int basis_face_node(int dim, int face, int node);

/* Where a node sits. A linear field's coefficients are its values there. */
bary basis_point(int dim, int node);

bary basis_centroid(int dim);

void basis_values(int dim, int degree, bary at, double *values);

/* Lagrange's functions: the weights of values at the nodes, rather than of coefficients. */
void basis_interpolation(int dim, int degree, bary at, double *weights);

/* What the value at node `value` adds to the coefficient of node `node`. */
static inline double basis_coefficient_weight(int dim, int node, int value)
{
    if (node <= dim) {
        return node == value;
    }
    bool is_end = value == basis_end(dim, node, 0) || value == basis_end(dim, node, 1);
    return node == value ? 2 : -0.5 * is_end;
}

/* Physical gradients, from those of the barycentric coordinates. */
void basis_gradients(int dim, int degree, bary at, const vec *corner_gradients, vec *gradients);

/* The mean over the simplex of the product of two basis functions. */
double basis_mass(int dim, int degree, int i, int j);

/* The sum of at[i] corners[i]. */
vec bary_position(int dim, bary at, const vec *corners);

vec bary_map(const struct simplex_map *map, bary at);

/* Negative outside the simplex. */
static inline double bary_least(int dim, bary at)
{
    double least = at.c[0];
    for (int i = 1; i <= dim; i++) {
        least = at.c[i] < least ? at.c[i] : least;
    }
    return least;
}

/* A point of the simplex near one that may be outside it. */
bary bary_clamp(bary at);

/* A point of the face opposite a corner, in the cell's coordinates. */
static inline bary bary_on_face(int dim, int face, bary at)
{
    bary point = {{0}};
    for (int i = 0; i < dim; i++) {
        point.c[i + (i >= face)] = at.c[i];
    }
    return point;
}

/* A point of a sub-simplex, in the coordinates in which its corners are given. */
bary bary_compose(int dim, bary at, const bary *corners);

/* Halves a sub-simplex across the edge between corners a and b, keeping b's half. */
void bary_halve(int dim, const bary *corners, int a, int b, bary *half);

enum {
    QUADRATURE_MAX = 16
};

struct quadrature {
    int count;
    bary points[QUADRATURE_MAX];
    double weights[QUADRATURE_MAX]; /* positive; they sum to 1 */
};

/* Exact for polynomials of that degree, at most 4 in 3D, 6 in 2D and 7 in 1D. */
void quadrature_make(int dim, int degree, struct quadrature *rule);

#endif
