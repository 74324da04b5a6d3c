/* One cell: its geometry, its material law and its loads. */
#ifndef ABUT_FEM_ELEMENT_H
#define ABUT_FEM_ELEMENT_H

#include "fem/space.h"

/* Symmetric: xx, yy, zz, xy, yz, xz. In 2D only the in-plane components are used. */
typedef struct {
    double c[6];
} tensor;

static inline tensor tensor_step(tensor a, double s, tensor b)
{
    for (int i = 0; i < 6; i++) {
        a.c[i] += s * b.c[i];
    }
    return a;
}

static inline vec tensor_apply(tensor t, vec v)
{
    return (vec){{t.c[0] * v.c[0] + t.c[3] * v.c[1] + t.c[5] * v.c[2],
                  t.c[3] * v.c[0] + t.c[1] * v.c[1] + t.c[4] * v.c[2],
                  t.c[5] * v.c[0] + t.c[4] * v.c[1] + t.c[2] * v.c[2]}};
}

/* The symmetric part of a b^T. */
static inline tensor tensor_outer(vec a, vec b)
{
    return (tensor){{a.c[0] * b.c[0], a.c[1] * b.c[1], a.c[2] * b.c[2],
                     0.5 * (a.c[0] * b.c[1] + a.c[1] * b.c[0]),
                     0.5 * (a.c[1] * b.c[2] + a.c[2] * b.c[1]),
                     0.5 * (a.c[0] * b.c[2] + a.c[2] * b.c[0])}};
}

static inline double tensor_trace(tensor t)
{
    return t.c[0] + t.c[1] + t.c[2];
}

static inline double tensor_contract(tensor a, tensor b)
{
    return a.c[0] * b.c[0] + a.c[1] * b.c[1] + a.c[2] * b.c[2] +
           2 * (a.c[3] * b.c[3] + a.c[4] * b.c[4] + a.c[5] * b.c[5]);
}

/* stress = 2 shear strain + (lame tr strain - thermal dT) I, in the model's dimension. */
struct law {
    double lame;
    double shear;
    double thermal;
    double dilation; /* C^-1 stress = (stress - dilation tr stress I) / (2 shear) */
};

struct law law_make(const struct job *job, int material);

/* a : C^-1 b */
static inline double law_energy(const struct law *law, tensor a, tensor b)
{
    return (tensor_contract(a, b) - law->dilation * tensor_trace(a) * tensor_trace(b)) /
           (2 * law->shear);
}

/* The corners, gradients and volume are those of a straight cell: the one with the same corners, or
 * after element_tangent the one that is tangent to the cell's map at a point. */
struct element {
    const struct space *space;
    index_t cell;
    bool curved;
    vec corners[4];
    vec gradients[4]; /* of the barycentric coordinates */
    double volume;
    struct law law;
};

void element_get(const struct space *space, index_t cell, struct element *element);

struct simplex_map element_map(const struct element *element);

/* At a point of a quadrature rule its volume is the point's weight, and its gradients the true
 * ones. */
struct element element_tangent(const struct element *element, const struct simplex_map *map,
                               bary at);

/* The integral of each basis function. */
void element_weights(const struct element *element, double *weights);

/* Of the cell itself, curved or not. */
double element_true_volume(const struct element *element);

/* The edge of a regular simplex with the same volume. */
double element_size(const struct element *element);

bary element_locate(const struct element *element, vec point);

vec element_body_force(const struct element *element);

double element_temperature(const struct element *element, bary at);

/* Adds the stress across the plane, in plane strain. */
tensor element_complete_stress(const struct element *element, tensor stress, bary at);

/* Turns the coefficients of a stress in a cell into its values at the nodes. */
static inline void tensors_to_values(const struct space *space, tensor *stress)
{
    for (int i = space->dim + 1; i < space->cell_size; i++) {
        tensor ends = tensor_step(stress[basis_end(space->dim, i, 0)], 1,
                                  stress[basis_end(space->dim, i, 1)]);
        stress[i] = tensor_step(tensor_step((tensor){{0}}, 0.5, stress[i]), 0.25, ends);
    }
}

#endif
