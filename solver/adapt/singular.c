#include "adapt/singular.h"

#include <string.h>

/* A hash of the conditions on an outer face. */
static unsigned conditions_on(const struct space *space, index_t face, bool in_contact)
{
    const struct job *job = space->job;
    unsigned hash = 1 + in_contact;
    for (int i = 0; i < job->support_count; i++) {
        hash = 31 * hash + space_face_selected(space, face, job->supports[i].on);
    }
    for (int i = 0; i < job->load_count; i++) {
        hash = 31 * hash + space_face_selected(space, face, job->loads[i].on);
    }
    return hash;
}

struct first_face {
    bool seen;
    unsigned conditions;
    vec normal;
};

/* A singularity needs a cause: a corner, or a change of condition or of material on the boundary.
 */
static bool find_candidates(const struct solution *solution, struct pool *pool, bool *candidate)
{
    const struct space *space = &solution->space;
    bool *in_contact = NULL;
    struct first_face *first = NULL;
    if (!POOL_ARRAY(pool, in_contact, space->face_count) ||
        !POOL_ARRAY(pool, first, space->mesh->node_count)) {
        return false;
    }
    pairing_mark_faces(&solution->pairing, in_contact);
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        struct first_face here = {
            .seen = true,
            .conditions = 31 * conditions_on(space, face, in_contact[face]) +
                          (unsigned)space->mesh->cell_material[space_face_cell(space, face)],
        };
        for (int i = 0; i < space->dim; i++) {
            index_t node = space_face_node(space, face, i);
            here.normal =
                shape_project(space->shape, space->face_surface[face], space->points[node]).normal;
            if (!first[node].seen) {
                first[node] = here;
            }
            candidate[node] |= first[node].conditions != here.conditions ||
                               vec_dot(first[node].normal, here.normal) < 0.98;
        }
    }
    return true;
}

struct ring {
    double volume;
    double energy;
    double error;
};

static void add_cells(const struct space *space, const struct estimate *estimate, index_t node,
                      index_t mark, index_t *marks, struct ring *ring)
{
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        index_t cell = space->node_cells[k];
        if (marks[cell] != mark) {
            marks[cell] = mark;
            ring->volume += mesh_cell_volume(space->mesh, cell);
            ring->energy += estimate->cell_energy[cell] + estimate->cell_bulk[cell];
            ring->error += estimate->cell_bulk[cell] + estimate->cell_contact[cell];
        }
    }
}

/* Compares the cells at a vertex with those within two layers: the mean energy density within a
 * distance r goes as r^(2a - 2). */
static double exponent_at(const struct space *space, const struct estimate *estimate, index_t node,
                          index_t *marks)
{
    struct ring inner = {0};
    add_cells(space, estimate, node, node, marks, &inner);
    struct ring both = inner;
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        for (int i = 0; i <= space->dim; i++) {
            add_cells(space, estimate, space_cell_nodes(space, space->node_cells[k])[i], node,
                      marks, &both);
        }
    }
    double growth = both.volume / inner.volume;
    if (growth < 1.5 || !(inner.error * growth > 1.5 * both.error) || !(inner.energy > 0)) {
        return 0;
    }
    double exponent = 1 - space->dim * log(growth * inner.energy / both.energy) / (2 * log(growth));
    /* Coarse meshes blur the growth. Erring low costs a few cells; erring high costs steps. */
    return fmin(fmax(0.9 * exponent, 0.45), 1);
}

bool singular_exponents(const struct solution *solution, const struct estimate *estimate,
                        double *exponents)
{
    const struct space *space = &solution->space;
    const struct mesh *mesh = space->mesh;
    struct pool scratch = {0};
    bool *candidate = NULL;
    index_t *marks = NULL;
    bool ok = POOL_ARRAY(&scratch, candidate, mesh->node_count) &&
              POOL_ARRAY(&scratch, marks, mesh->cell_count) &&
              find_candidates(solution, &scratch, candidate);
    if (ok) {
        memset(marks, -1, (size_t)mesh->cell_count * sizeof *marks);
    }
    for (index_t node = 0; ok && node < mesh->node_count; node++) {
        exponents[node] = candidate[node] ? exponent_at(space, estimate, node, marks) : 0;
    }
    pool_release(&scratch);
    return ok;
}
