#include "fem/loads.h"

#include "fem/element.h"

void loads_add_traction(struct loads *loads, const struct space *space, index_t face,
                        const vec *coefficients)
{
    double area = space_face_geometry(space, face).area;
    for (int i = 0; i < space->face_size; i++) {
        vec moment = {{0}};
        for (int j = 0; j < space->face_size; j++) {
            moment = vec_step(moment, area * basis_mass(space->dim - 1, space->degree, i, j),
                              coefficients[j]);
        }
        vec *on_face = &loads->face_moments[(size_t)face * space->face_size + i];
        vec *on_node = &loads->external[space_face_node(space, face, i)];
        *on_face = vec_add(*on_face, moment);
        *on_node = vec_add(*on_node, moment);
    }
}

static vec traction_at(const struct job_load *load, vec point, vec normal, double loaded_area)
{
    if (load->kind == JOB_PRESSURE) {
        return vec_scale(-job_field_at(load->pressure, point), normal);
    }
    if (load->kind == JOB_FORCE) {
        return vec_scale(1 / loaded_area, load->force);
    }
    return (vec){{job_field_at(load->traction[0], point), job_field_at(load->traction[1], point),
                  job_field_at(load->traction[2], point)}};
}

static void add_load(struct loads *loads, const struct space *space, const struct job_load *load)
{
    /* The facets' area, not the true one, so that a total force arrives whole. */
    double loaded_area = 0;
    for (index_t k = 0; k < space->outer_count; k++) {
        if (space_face_selected(space, space->outer_faces[k], load->on)) {
            loaded_area +=
                space->job->thickness * space_face_geometry(space, space->outer_faces[k]).area;
        }
    }
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        if (!space_face_selected(space, face, load->on)) {
            continue;
        }
        vec normal = space_face_geometry(space, face).normal;
        vec coefficients[BASIS_FACE_MAX];
        for (int i = 0; i < space->face_size; i++) {
            vec point = space->points[space_face_node(space, face, i)];
            coefficients[i] = traction_at(load, point, normal, loaded_area);
        }
        loads_add_traction(loads, space, face, coefficients);
    }
}

static bool has_volume_loads(const struct space *space, index_t cell)
{
    const struct job_body *body = &space->job->bodies[space->mesh->cell_body[cell]];
    return space->mesh->node_temperature || body->temperature.value != 0 ||
           vec_norm(body->temperature.gradient) > 0 || vec_norm(body->body_force) > 0;
}

static void add_volume_loads(struct loads *loads, const struct space *space, index_t cell)
{
    struct element element;
    element_get(space, cell, &element);
    struct linear_stress restrained = element_stress(&element, NULL, true);
    vec forces[BASIS_MAX];
    element_forces(&element, &restrained, forces);
    for (int i = 0; i < space->cell_size; i++) {
        index_t node = space_cell_nodes(space, cell)[i];
        /* Every Bernstein function has the same integral. */
        loads->external[node] = vec_step(loads->external[node], element.volume / space->cell_size,
                                         element_body_force(&element));
        loads->thermal[node] = vec_sub(loads->thermal[node], forces[i]);
    }
}

/* What the facets cut off a curved body still weighs on them, so that its whole weight arrives. */
static void add_sliver_weight(struct loads *loads, const struct space *space, index_t face)
{
    vec force = space->job->bodies[space->mesh->cell_body[space_face_cell(space, face)]].body_force;
    if (vec_norm(force) == 0 ||
        shape_form(space->shape, space->face_surface[face]) != SHAPE_CURVED) {
        return;
    }
    double thickness =
        space_face_sliver(space, face).outside / space_face_geometry(space, face).area;
    vec coefficients[BASIS_FACE_MAX];
    for (int i = 0; i < BASIS_FACE_MAX; i++) {
        coefficients[i] = vec_scale(thickness, force);
    }
    loads_add_traction(loads, space, face, coefficients);
}

bool loads_create(struct loads *loads, const struct space *space, struct error *error)
{
    *loads = (struct loads){0};
    POOL_ARRAY(&loads->pool, loads->face_moments, (size_t)space->face_count * space->face_size);
    POOL_ARRAY(&loads->pool, loads->external, space->node_count);
    POOL_ARRAY(&loads->pool, loads->thermal, space->node_count);
    if (loads->pool.failed) {
        return error_no_memory(error);
    }
    for (int i = 0; i < space->job->load_count; i++) {
        add_load(loads, space, &space->job->loads[i]);
    }
    for (index_t k = 0; k < space->outer_count; k++) {
        add_sliver_weight(loads, space, space->outer_faces[k]);
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        if (has_volume_loads(space, cell)) {
            add_volume_loads(loads, space, cell);
        }
    }
    return true;
}
