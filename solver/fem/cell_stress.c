#include "fem/cell_stress.h"

/* The slope toward corner b is the degree times the mean step between coefficients that way. */
static inline tensor strain_at(const struct element *tangent, const vec *displacement, bary at)
{
    const struct space *space = tangent->space;
    const index_t *nodes = space_cell_nodes(space, tangent->cell);
    int dim = space->dim;
    tensor strain = {{0}};
    for (int b = 1; b <= dim; b++) {
        vec slope = space->degree == 1 ? vec_sub(displacement[nodes[b]], displacement[nodes[0]])
                                       : (vec){{0}};
        for (int a = 0; space->degree == 2 && a <= dim; a++) {
            if (at.c[a] != 0) {
                slope = vec_step(slope, 2 * at.c[a],
                                 vec_sub(displacement[nodes[basis_node_between(dim, a, b)]],
                                         displacement[nodes[basis_node_between(dim, a, 0)]]));
            }
        }
        strain = tensor_step(strain, 1, tensor_outer(slope, tangent->gradients[b]));
    }
    return strain;
}

static inline tensor stress_at(const struct cell_stress *stress, const struct element *tangent,
                               bary at)
{
    const struct law *law = &tangent->law;
    tensor strain =
        stress->displacement ? strain_at(tangent, stress->displacement, at) : (tensor){{0}};
    double mean = law->lame * tensor_trace(strain);
    if (stress->heated && law->thermal != 0) {
        mean -= law->thermal * element_temperature(stress->element, at);
    }
    tensor isotropic = {{mean, mean, tangent->space->dim == 3 ? mean : 0}};
    return tensor_step(isotropic, 2 * law->shear, strain);
}

void cell_stress_get(const struct element *element, const vec *displacement, bool heated,
                     struct cell_stress *stress)
{
    const struct space *space = element->space;
    stress->element = element;
    stress->displacement = displacement;
    stress->heated = heated;
    stress->integrals = element->curved ? &stress_curved : &stress_straight;
    if (!element->curved) {
        bool uniform = space->degree == 1 && (!heated || element->law.thermal == 0);
        for (int corner = 0; corner <= space->dim; corner++) {
            stress->values[corner] = uniform && corner > 0
                                         ? stress->values[0]
                                         : stress_at(stress, element, BARY_CORNERS[corner]);
        }
        return;
    }
    struct simplex_map map = element_map(element);
    const struct quadrature *rule = &space->rules->cell;
    for (int q = 0; q < rule->count; q++) {
        struct element tangent = element_tangent(element, &map, rule->points[q]);
        stress->values[q] = stress_at(stress, &tangent, rule->points[q]);
        stress->weights[q] = rule->weights[q] * tangent.volume;
        for (int i = 0; i <= space->dim; i++) {
            stress->gradients[q][i] = tangent.gradients[i];
        }
    }
}

tensor cell_stress_tangent(const struct cell_stress *stress, const struct element *tangent, bary at)
{
    return stress_at(stress, tangent, at);
}

tensor cell_stress_at(const struct cell_stress *stress, bary at)
{
    struct simplex_map map = element_map(stress->element);
    struct element tangent = element_tangent(stress->element, &map, at);
    return stress_at(stress, &tangent, at);
}
