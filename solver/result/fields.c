#include "result/fields.h"

#include <stdio.h>
#include <string.h>

#include "estimate/nodal_stress.h"

static void fill_node(struct snapshot *snapshot, const struct loop_step *step, index_t node)
{
    const struct space *space = &step->solution->space;
    index_t cell = space->node_cells[space->node_cell_start[node]];
    bary at = basis_point(space->dim, space_local_node(space, cell, node));
    snapshot->nodes[node] = space_node_position(space, node);
    snapshot->displacement[node] = space_cell_value(space, cell, at, step->estimate->displacement);
}

static void fill_cell(struct snapshot *snapshot, const struct loop_step *step, index_t cell)
{
    const struct space *space = &step->solution->space;
    const struct estimate *estimate = step->estimate;
    tensor mean = {{0}};
    for (int i = 0; i < space->cell_size; i++) {
        mean = tensor_step(mean, 1.0 / space->cell_size,
                           estimate->cell_stress[(size_t)cell * space->cell_size + i]);
    }
    mean = nodal_stress_complete(space, cell, mean, basis_centroid(space->dim));
    memcpy(&snapshot->cell_stress[6 * (size_t)cell], mean.c, sizeof mean.c);
    snapshot->cell_error[cell] = estimate_relative(estimate, estimate_cell(estimate, cell));
}

int fields_face_order(const struct space *space, index_t face, int node)
{
    if (space->face_sides[face][0].corner % 2 == 0) {
        return node;
    }
    /* Swaps corners 0 and 1. */
    int a = basis_end(space->dim - 1, node, 0);
    int b = basis_end(space->dim - 1, node, 1);
    return basis_node_between(space->dim - 1, a < 2 ? 1 - a : a, b < 2 ? 1 - b : b);
}

static bool add_faces(struct snapshot *snapshot, const struct space *space)
{
    snapshot->face_count = space->outer_count;
    if (!POOL_ARRAY(&snapshot->pool, snapshot->faces,
                    (size_t)space->outer_count * space->face_size) ||
        !POOL_ARRAY(&snapshot->pool, snapshot->face_cell, space->outer_count)) {
        return false;
    }
    size_t capacity = 0;
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        snapshot->face_cell[k] = space_face_cell(space, face);
        for (int i = 0; i < space->face_size; i++) {
            snapshot->faces[(size_t)k * space->face_size + i] =
                space_face_node(space, face, fields_face_order(space, face, i));
        }
        for (int boundary = 0; boundary < space->job->boundary_count; boundary++) {
            if (!shape_in_boundary(space->shape, space->face_surface[face], boundary)) {
                continue;
            }
            size_t used = 2 * (size_t)snapshot->membership_count++;
            snapshot->memberships = pool_grow(&snapshot->pool, snapshot->memberships, &capacity,
                                              used + 2, sizeof(index_t));
            if (!snapshot->memberships) {
                return false;
            }
            snapshot->memberships[used] = k;
            snapshot->memberships[used + 1] = boundary;
        }
    }
    return true;
}

static bool add_names(struct snapshot *snapshot, const struct job *job)
{
    struct snapshot_names *lists[] = {&snapshot->bodies, &snapshot->materials, &snapshot->contacts,
                                      &snapshot->boundaries};
    int counts[] = {job->body_count, job->material_count, job->contact_count, job->boundary_count};
    for (int i = 0; i < 4; i++) {
        lists[i]->count = counts[i];
        if (!POOL_ARRAY(&snapshot->pool, lists[i]->names, counts[i])) {
            return false;
        }
    }
    for (int i = 0; i < job->body_count; i++) {
        snapshot->bodies.names[i] = job->bodies[i].name;
    }
    for (int i = 0; i < job->material_count; i++) {
        snapshot->materials.names[i] = job->materials[i].name;
    }
    for (int i = 0; i < job->contact_count; i++) {
        snapshot->contacts.names[i] = job->contacts[i].name;
    }
    for (int i = 0; i < job->boundary_count; i++) {
        const char *body = job->bodies[job->boundaries[i].body].name;
        size_t size = strlen(body) + strlen(job->boundaries[i].name) + 2;
        char *name = pool_alloc(&snapshot->pool, size, 1);
        if (!name) {
            return false;
        }
        (void)snprintf(name, size, "%s.%s", body, job->boundaries[i].name);
        snapshot->boundaries.names[i] = name;
    }
    return true;
}

bool fields_snapshot(struct snapshot *snapshot, const struct loop_step *step, struct error *error)
{
    const struct space *space = &step->solution->space;
    const struct mesh *mesh = space->mesh;
    *snapshot = (struct snapshot){
        .dim = space->dim,
        .degree = space->degree,
        .step = step->index,
        .job_name = space->job->name,
        .relative_error = step->error,
        .guaranteed = step->estimate->caveats == 0,
        .node_count = space->node_count,

        .cell_count = mesh->cell_count,
        .node_stress = (double *)step->peaks->stresses,
        .cells = space->cell_nodes,
        .cell_body = mesh->cell_body,
        .cell_material = mesh->cell_material,
    };
    POOL_ARRAY(&snapshot->pool, snapshot->nodes, space->node_count);
    POOL_ARRAY(&snapshot->pool, snapshot->displacement, space->node_count);

    POOL_ARRAY(&snapshot->pool, snapshot->cell_stress, 6 * (size_t)mesh->cell_count);
    POOL_ARRAY(&snapshot->pool, snapshot->cell_error, mesh->cell_count);
    if (snapshot->pool.failed || !add_names(snapshot, space->job) || !add_faces(snapshot, space) ||
        !fields_add_contacts(snapshot, step)) {
        return error_no_memory(error);
    }
#pragma omp parallel for schedule(static) if (space->node_count > SPACE_PARALLEL_SIZE)
    for (index_t node = 0; node < space->node_count; node++) {
        fill_node(snapshot, step, node);
    }
#pragma omp parallel for schedule(static) if (mesh->cell_count > SPACE_PARALLEL_SIZE)
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        fill_cell(snapshot, step, cell);
    }
    return true;
}
