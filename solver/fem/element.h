/* One cell: its geometry, its material law and the stress that a displacement causes in it. */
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

struct element {
    const struct space *space;
    index_t cell;
    vec corners[4];
    vec gradients[4]; /* of the barycentric coordinates */
    double volume;
    struct law law;
};

/* A stress that is linear in a cell, by its values at the corners. */
struct linear_stress {
    tensor corner[4];
};

void element_get(const struct space *space, index_t cell, struct element *element);

/* The edge of a regular simplex with the same volume. */
double element_size(const struct element *element);

bary element_locate(const struct element *element, vec point);

vec element_body_force(const struct element *element);

double element_temperature(const struct element *element, int corner);

/* A displacement's stress; with `heated`, less that of free thermal expansion. NULL is no
 * displacement. */
struct linear_stress element_stress(const struct element *element, const vec *displacement,
                                    bool heated);

tensor element_stress_at(const struct element *element, const struct linear_stress *stress,
                         bary at);

vec element_divergence(const struct element *element, const struct linear_stress *stress);

/* The integral of stress : C^-1 stress. */
double element_energy(const struct element *element, const struct linear_stress *stress);

/* The integral of stress . grad phi_i for each node i. */
void element_forces(const struct element *element, const struct linear_stress *stress, vec *forces);

/* Adds the stress across the plane, in plane strain. */
tensor element_complete_stress(const struct element *element, tensor stress, bary at);

#endif
