/* The Bernstein basis of degree 1 or 2 on a simplex of dimension 1 to 3, in barycentric
 * coordinates. Its functions are non-negative and sum to 1, so a sign or cone condition on the
 * coefficients holds at every point. Nodes are the corners, then the edges 01, 12, 20, 03, 13, 23.
 */
#ifndef ABUT_FEM_BASIS_H
#define ABUT_FEM_BASIS_H

#include "base/vec.h"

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
    static const int edges[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    return node <= dim ? node : edges[node - dim - 1][end];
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

/* Physical gradients, from those of the barycentric coordinates. */
void basis_gradients(int dim, int degree, bary at, const vec *corner_gradients, vec *gradients);

/* The mean over the simplex of the product of two basis functions. */
double basis_mass(int dim, int degree, int i, int j);

/* The sum of at[i] corners[i]. */
vec bary_position(int dim, bary at, const vec *corners);

/* A point of the simplex near one that may be outside it. */
bary bary_clamp(bary at);

/* A point of a sub-simplex, in the coordinates in which its corners are given. */
bary bary_compose(int dim, bary at, const bary *corners);

/* Halves a sub-simplex across the edge between corners a and b, keeping b's half. */
void bary_halve(int dim, const bary *corners, int a, int b, bary *half);

enum {
    QUADRATURE_MAX = 48
};

struct quadrature {
    int count;
    bary points[QUADRATURE_MAX];
    double weights[QUADRATURE_MAX]; /* positive; they sum to 1 */
};

/* Exact for polynomials of that degree, at most 4 in 3D, 6 in 2D and 7 in 1D. */
void quadrature_make(int dim, int degree, struct quadrature *rule);

#endif
