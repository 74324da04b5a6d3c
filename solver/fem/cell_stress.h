/* The stress that a displacement causes in one cell, and its integrals. In a straight cell it is
 * linear and they have closed forms; in a curved one they are taken by quadrature. */
#ifndef ABUT_FEM_CELL_STRESS_H
#define ABUT_FEM_CELL_STRESS_H

#include "fem/element.h"

struct cell_stress {
    const struct element *element;
    const vec *displacement; /* NULL is none */
    bool heated;             /* less the stress of free thermal expansion */
    const struct stress_integrals *integrals;
    /* At the corners of a straight cell; in a curved one at the points of its rule, where the
     * cell's gradients and weights are kept too. */
    tensor values[QUADRATURE_MAX];
    vec gradients[QUADRATURE_MAX][4];
    double weights[QUADRATURE_MAX];
};

/* The element and the displacement must outlive it. */
void cell_stress_get(const struct element *element, const vec *displacement, bool heated,
                     struct cell_stress *stress);

tensor cell_stress_at(const struct cell_stress *stress, bary at);

/* The same, given the tangent cell there. */
tensor cell_stress_tangent(const struct cell_stress *stress, const struct element *tangent,
                           bary at);

/* Body force + div stress, which varies only in a curved cell. */
struct cell_load {
    vec mean;         /* for each unit of the straight cell's volume */
    double variation; /* the integral of the square of the rest */
};

struct stress_integrals {
    /* The integral of stress : C^-1 stress. */
    double (*energy)(const struct cell_stress *stress);
    /* The integral of stress . grad phi_i for each node i. */
    void (*forces)(const struct cell_stress *stress, vec *forces);
    /* The coefficients of the nearest polynomial of the space's degree. */
    void (*project)(const struct cell_stress *stress, tensor *coefficients);
    /* The integrals of its tractions times the basis functions, [face][node]. The load's variation
     * goes into them too, so that for every node
     *
     *     moments - mean load volume / nodes = integral (stress . grad phi - body force phi). */
    struct cell_load (*tractions)(const struct cell_stress *stress, vec body_force, vec *moments);
};

/* The two kinds of cell. */
extern const struct stress_integrals stress_straight;
extern const struct stress_integrals stress_curved;

/* How many of a cell's faces hold one of its nodes. */
static inline int faces_at_node(int dim, int node)
{
    return node <= dim ? dim : dim - 1;
}

#endif
