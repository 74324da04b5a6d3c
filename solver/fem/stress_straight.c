/* The integrals of a linear stress in a straight cell. */
#include "fem/cell_stress.h"

static tensor combine(const struct cell_stress *stress, bary weights)
{
    tensor sum = {{0}};
    for (int i = 0; i <= stress->element->space->dim; i++) {
        sum = tensor_step(sum, weights.c[i], stress->values[i]);
    }
    return sum;
}

/* The mean of L_a L_b is (1 + [a = b]) / ((d + 1) (d + 2)). */
static double energy(const struct cell_stress *stress)
{
    const struct element *element = stress->element;
    int dim = element->space->dim;
    tensor sum = combine(stress, (bary){{1, 1, 1, 1}});
    double total = law_energy(&element->law, sum, sum);
    for (int i = 0; i <= dim; i++) {
        total += law_energy(&element->law, stress->values[i], stress->values[i]);
    }
    return total * element->volume / ((dim + 1) * (dim + 2));
}

static void forces(const struct cell_stress *stress, vec *nodal)
{
    const struct element *element = stress->element;
    const struct space *space = element->space;
    int dim = space->dim;
    tensor sum = combine(stress, (bary){{1, 1, 1, 1}});
    if (space->degree == 1) {
        for (int i = 0; i <= dim; i++) {
            nodal[i] =
                vec_scale(element->volume / (dim + 1), tensor_apply(sum, element->gradients[i]));
        }
        return;
    }
    /* grad phi = 2 L_a grad L_b + 2 L_b grad L_a on an edge, half that at a corner. */
    double weight = element->volume / ((dim + 1) * (dim + 2));
    for (int i = 0; i < space->cell_size; i++) {
        int a = basis_end(dim, i, 0);
        int b = basis_end(dim, i, 1);
        vec force =
            vec_add(tensor_apply(tensor_step(sum, 1, stress->values[a]), element->gradients[b]),
                    tensor_apply(tensor_step(sum, 1, stress->values[b]), element->gradients[a]));
        nodal[i] = vec_scale(a == b ? weight : 2 * weight, force);
    }
}

static void project(const struct cell_stress *stress, tensor *coefficients)
{
    const struct space *space = stress->element->space;
    for (int i = 0; i < space->cell_size; i++) {
        coefficients[i] = combine(stress, basis_point(space->dim, i));
    }
}

static struct cell_load tractions(const struct cell_stress *stress, vec body_force, vec *moments)
{
    const struct element *element = stress->element;
    const struct space *space = element->space;
    int dim = space->dim;
    /* The mean over a face of L_a times a basis function is (1 + its power of L_a) / (size (dim +
     * k)). */
    double weight = 1.0 / (space->face_size * (dim + space->degree));
    for (int face = 0; face <= dim; face++) {
        vec area = vec_scale(-dim * element->volume * weight, element->gradients[face]);
        vec at_corner[4];
        vec sum = {{0}};
        for (int corner = 0; corner <= dim; corner++) {
            at_corner[corner] = tensor_apply(stress->values[corner], area);
            sum = vec_step(sum, corner != face, at_corner[corner]);
        }
        for (int i = 0; i < space->face_size; i++) {
            vec moment = sum;
            for (int end = 0; end < space->degree; end++) {
                moment = vec_add(moment, at_corner[basis_end(dim, space->face_node[face][i], end)]);
            }
            moments[face * space->face_size + i] = moment;
        }
    }
    vec divergence = {{0}};
    for (int i = 1; i <= dim; i++) {
        tensor change = tensor_step(stress->values[i], -1, stress->values[0]);
        divergence = vec_add(divergence, tensor_apply(change, element->gradients[i]));
    }
    return (struct cell_load){.mean = vec_add(body_force, divergence)};
}

const struct stress_integrals stress_straight = {energy, forces, project, tractions};
