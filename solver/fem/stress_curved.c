/* The integrals of a stress in a curved cell, by quadrature. */
#include "fem/cell_stress.h"

static const struct curved_rules *rules_of(const struct cell_stress *stress)
{
    return stress->element->space->rules;
}

static double energy(const struct cell_stress *stress)
{
    double total = 0;
    for (int q = 0; q < rules_of(stress)->cell.count; q++) {
        total += stress->weights[q] *
                 law_energy(&stress->element->law, stress->values[q], stress->values[q]);
    }
    return total;
}

/* Less those of a body force. */
static void net_forces(const struct cell_stress *stress, vec body_force, vec *nodal)
{
    const struct space *space = stress->element->space;
    const struct quadrature *rule = &space->rules->cell;
    for (int i = 0; i < space->cell_size; i++) {
        nodal[i] = (vec){{0}};
    }
    for (int q = 0; q < rule->count; q++) {
        /* The functions' gradients are linear in the corners', so the stress may go in first. */
        vec pulls[4];
        for (int i = 0; i <= space->dim; i++) {
            pulls[i] = tensor_apply(stress->values[q], stress->gradients[q][i]);
        }
        vec on_nodes[BASIS_MAX];
        double values[BASIS_MAX];
        basis_gradients(space->dim, space->degree, rule->points[q], pulls, on_nodes);
        basis_values(space->dim, space->degree, rule->points[q], values);
        for (int i = 0; i < space->cell_size; i++) {
            nodal[i] = vec_step(nodal[i], stress->weights[q],
                                vec_step(on_nodes[i], -values[i], body_force));
        }
    }
}

static void forces(const struct cell_stress *stress, vec *nodal)
{
    net_forces(stress, (vec){{0}}, nodal);
}

static void project(const struct cell_stress *stress, tensor *coefficients)
{
    const struct curved_rules *rules = rules_of(stress);
    for (int i = 0; i < stress->element->space->cell_size; i++) {
        coefficients[i] = (tensor){{0}};
        for (int q = 0; q < rules->cell.count; q++) {
            coefficients[i] =
                tensor_step(coefficients[i], rules->projection[i][q], stress->values[q]);
        }
    }
}

static void face_moments(const struct cell_stress *stress, const struct simplex_map *map, int face,
                         vec *moments)
{
    const struct space *space = stress->element->space;
    const struct quadrature *rule = &space->rules->face;
    for (int i = 0; i < space->face_size; i++) {
        moments[i] = (vec){{0}};
    }
    for (int q = 0; q < rule->count; q++) {
        bary at = bary_on_face(space->dim, face, rule->points[q]);
        struct element tangent = element_tangent(stress->element, map, at);
        vec area =
            vec_scale(-space->dim * tangent.volume * rule->weights[q], tangent.gradients[face]);
        vec force = tensor_apply(cell_stress_tangent(stress, &tangent, at), area);
        double values[BASIS_MAX];
        basis_values(space->dim - 1, space->degree, rule->points[q], values);
        for (int i = 0; i < space->face_size; i++) {
            moments[i] = vec_step(moments[i], values[i], force);
        }
    }
}

static struct cell_load tractions(const struct cell_stress *stress, vec body_force, vec *moments)
{
    const struct element *element = stress->element;
    const struct space *space = element->space;
    struct simplex_map map = element_map(element);
    vec unmatched[BASIS_MAX]; /* minus the integral of (body force + div stress) phi */
    net_forces(stress, body_force, unmatched);
    for (int face = 0; face <= space->dim; face++) {
        face_moments(stress, &map, face, &moments[face * space->face_size]);
        for (int i = 0; i < space->face_size; i++) {
            int node = space->face_node[face][i];
            unmatched[node] = vec_sub(unmatched[node], moments[face * space->face_size + i]);
        }
    }
    vec mean = {{0}};
    for (int i = 0; i < space->cell_size; i++) {
        mean = vec_step(mean, 1.0 / space->cell_size, unmatched[i]);
    }
    for (int k = 0; k < (space->dim + 1) * space->face_size; k++) {
        int node = space->face_node[k / space->face_size][k % space->face_size];
        moments[k] = vec_step(moments[k], 1.0 / faces_at_node(space->dim, node),
                              vec_sub(unmatched[node], mean));
    }
    struct cell_load load = {.mean = vec_scale(-space->cell_size / element->volume, mean)};
    for (int q = 0; q < space->rules->cell.count; q++) {
        vec force = {{0}};
        for (int i = 0; i < space->cell_size; i++) {
            force = vec_step(force, space->rules->projection[i][q], vec_sub(unmatched[i], mean));
        }
        load.variation += vec_dot(force, force) / stress->weights[q];
    }
    return load;
}

const struct stress_integrals stress_curved = {energy, forces, project, tractions};
