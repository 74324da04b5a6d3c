#include "fem/loads.h"

#include "fem/cell_stress.h"
#include "fem/face.h"

void loads_add_traction(struct loads *loads, const struct space *space, index_t face,
                        loads_traction *traction, const void *context)
{
    struct face_geometry geometry = face_get(space, face);
    vec *moments = &loads->face_moments[(size_t)face * space->face_size];
    struct quadrature rule;
    face_rule(space, &rule);
    for (int q = 0; q < rule.count; q++) {
        struct face_plane plane = face_tangent(&geometry, rule.points[q]);
        vec here = traction(context, face_position(&geometry, rule.points[q]), plane.normal);
        double values[BASIS_MAX];
        basis_values(space->dim - 1, space->degree, rule.points[q], values);
        for (int i = 0; i < space->face_size; i++) {
            vec moment = vec_scale(rule.weights[q] * plane.area * values[i], here);
            vec *on_node = &loads->external[space_face_node(space, face, i)];
            moments[i] = vec_add(moments[i], moment);
            *on_node = vec_add(*on_node, moment);
        }
    }
}

static vec uniform_traction(const void *context, vec point, vec normal)
{
    (void)point;
    (void)normal;
    return *(const vec *)context;
}

static vec given_traction(const void *context, vec point, vec normal)
{
    const struct job_load *load = context;
    if (load->kind == JOB_PRESSURE) {
        return vec_scale(-job_field_at(load->pressure, point), normal);
    }
    return (vec){{job_field_at(load->traction[0], point), job_field_at(load->traction[1], point),
                  job_field_at(load->traction[2], point)}};
}

/* The mesh's area, not the true one, so that a total force arrives whole. */
static double loaded_area(const struct space *space, struct job_selection on)
{
    struct quadrature rule;
    face_rule(space, &rule);
    double area = 0;
    for (index_t k = 0; k < space->outer_count; k++) {
        if (space_face_selected(space, space->outer_faces[k], on)) {
            struct face_geometry geometry = face_get(space, space->outer_faces[k]);
            area += space->job->thickness * face_area(&geometry, &rule);
        }
    }
    return area;
}

static void add_load(struct loads *loads, const struct space *space, const struct job_load *load)
{
    bool is_total = load->kind == JOB_FORCE;
    vec spread = vec_scale(is_total ? 1 / loaded_area(space, load->on) : 0, load->force);
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        if (space_face_selected(space, face, load->on)) {
            loads_add_traction(loads, space, face, is_total ? uniform_traction : given_traction,
                               is_total ? (const void *)&spread : load);
        }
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
    struct cell_stress restrained;
    cell_stress_get(&element, NULL, true, &restrained);
    vec forces[BASIS_MAX];
    double weights[BASIS_MAX];
    restrained.integrals->forces(&restrained, forces);
    element_weights(&element, weights);
    for (int i = 0; i < space->cell_size; i++) {
        index_t node = space_cell_nodes(space, cell)[i];

        loads->external[node] =
            vec_step(loads->external[node], weights[i], element_body_force(&element));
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
    struct face_geometry geometry = face_get(space, face);
    struct quadrature rule;
    face_rule(space, &rule);
    vec traction = vec_scale(face_sliver(space, face).outside / face_area(&geometry, &rule), force);
    loads_add_traction(loads, space, face, uniform_traction, &traction);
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
