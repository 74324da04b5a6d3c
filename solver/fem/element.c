#include "fem/element.h"

struct law law_make(const struct job *job, int material)
{
    const struct job_material *given = &job->materials[material];
    double nu = given->poisson;
    double squeeze = job->model == JOB_PLANE_STRESS ? 1 - nu : 1 - 2 * nu;
    struct law law = {
        .lame = given->young * nu / ((1 + nu) * squeeze),
        .shear = given->young / (2 * (1 + nu)),
        .thermal = given->young * given->expansion / squeeze,
    };
    law.dilation = law.lame / (job->dim * law.lame + 2 * law.shear);
    return law;
}

static inline void measure(struct element *element, int dim)
{
    vec a = vec_sub(element->corners[1], element->corners[0]);
    vec b = vec_sub(element->corners[2], element->corners[0]);
    vec c = dim == 3 ? vec_sub(element->corners[3], element->corners[0]) : vec_axis(2);
    double determinant = vec_dot(a, vec_cross(b, c));
    double inverse = 1 / determinant;
    vec *gradients = element->gradients;
    gradients[1] = vec_scale(inverse, vec_cross(b, c));
    gradients[2] = vec_scale(inverse, vec_cross(c, a));
    gradients[3] = vec_scale(dim == 3 ? inverse : 0, vec_cross(a, b));
    gradients[0] = vec_scale(-1, vec_add(gradients[1], vec_add(gradients[2], gradients[3])));
    element->volume = determinant * (dim == 3 ? 1.0 / 6 : 0.5);
}

void element_get(const struct space *space, index_t cell, struct element *element)
{
    const index_t *nodes = space_cell_nodes(space, cell);
    element->space = space;
    element->cell = cell;
    element->curved = space_cell_is_curved(space, cell);
    element->law = law_make(space->job, space->mesh->cell_material[cell]);
    for (int i = 0; i < 4; i++) {
        element->corners[i] = space->points[nodes[i <= space->dim ? i : 0]];
    }
    measure(element, space->dim);
}

struct simplex_map element_map(const struct element *element)
{
    const struct space *space = element->space;
    const index_t *nodes = space_cell_nodes(space, element->cell);
    struct simplex_map map = {.dim = space->dim, .bent = element->curved};
    for (int i = 0; i <= space->dim; i++) {
        map.corners[i] = space->points[nodes[i]];
    }
    for (int edge = 0; map.bent && edge < simplex_edge_count(space->dim); edge++) {
        map.bends[edge] = space->bends[nodes[space->dim + 1 + edge]];
    }
    return map;
}

struct element element_tangent(const struct element *element, const struct simplex_map *map,
                               bary at)
{
    struct element tangent = *element;
    if (map->bent) {
        simplex_map_tangent(map, at.c, tangent.corners);
        measure(&tangent, map->dim);
    }
    return tangent;
}

void element_weights(const struct element *element, double *weights)
{
    const struct space *space = element->space;
    /* On a straight cell every Bernstein function has the same integral. */
    for (int i = 0; i < space->cell_size; i++) {
        weights[i] = element->curved ? 0 : element->volume / space->cell_size;
    }
    if (!element->curved) {
        return;
    }
    struct simplex_map map = element_map(element);
    const struct quadrature *rule = &space->rules->cell;
    for (int q = 0; q < rule->count; q++) {
        double values[BASIS_MAX];
        basis_values(space->dim, space->degree, rule->points[q], values);
        double volume = rule->weights[q] * element_tangent(element, &map, rule->points[q]).volume;
        for (int i = 0; i < space->cell_size; i++) {
            weights[i] += volume * values[i];
        }
    }
}

double element_true_volume(const struct element *element)
{
    double weights[BASIS_MAX];
    element_weights(element, weights);
    double volume = 0;
    for (int i = 0; i < element->space->cell_size; i++) {
        volume += weights[i];
    }
    return volume;
}

double element_size(const struct element *element)
{
    return element->space->dim == 2 ? sqrt(element->volume * 4 / sqrt(3))
                                    : cbrt(element->volume * 6 * sqrt(2));
}

bary element_locate(const struct element *element, vec point)
{
    vec offset = vec_sub(point, element->corners[0]);
    bary at = {{1}};
    for (int i = 0; i <= element->space->dim; i++) {
        at.c[i] += vec_dot(element->gradients[i], offset);
    }
    return at;
}

static const struct job_body *body_of(const struct element *element)
{
    return &element->space->job->bodies[element->space->mesh->cell_body[element->cell]];
}

vec element_body_force(const struct element *element)
{
    return body_of(element)->body_force;
}

double element_temperature(const struct element *element, bary at)
{
    const struct space *space = element->space;
    struct job_field field = body_of(element)->temperature;
    double temperature = field.value;
    if (!vec_is_zero(field.gradient)) {
        struct simplex_map map = element_map(element);
        temperature = job_field_at(field, bary_map(&map, at));
    }
    for (int i = 0; space->mesh->node_temperature && i <= space->dim; i++) {
        temperature +=
            at.c[i] * space->mesh->node_temperature[space_cell_nodes(space, element->cell)[i]];
    }
    return temperature;
}

tensor element_complete_stress(const struct element *element, tensor stress, bary at)
{
    const struct space *space = element->space;
    if (space->job->model == JOB_PLANE_STRAIN) {
        const struct job_material *material =
            &space->job->materials[space->mesh->cell_material[element->cell]];
        double temperature = element_temperature(element, at);
        stress.c[2] = material->poisson * (stress.c[0] + stress.c[1]) -
                      material->young * material->expansion * temperature;
    }
    return stress;
}
