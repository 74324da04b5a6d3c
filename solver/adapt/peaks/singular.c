#include "adapt/peaks/singular.h"

#include <string.h>

#include "adapt/peaks/corners.h"
#include "solve/contact_sample.h"

/* A relative error round a vertex that is worth a name. */
static const double NOTABLE = 5e-3;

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
static void examine(const struct space *space, const struct estimate *estimate, index_t node,
                    enum corner corner, index_t *marks, struct singularities *found)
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
    if (!(inner.energy > 0) || estimate->stress_free) {
        return;
    }
    /* At a singularity the relative error of the nearest cells is the same on every mesh. */
    double relative = sqrt(inner.error / inner.energy);
    found->singular[node] = corner == CORNER_SINGULAR && relative > 0.4 * NOTABLE;
    double growth = both.volume / inner.volume;
    double gathering = inner.error * growth / both.error;
    if (growth < 1.5 || !(gathering > 1.5)) {
        return;
    }
    double exponent = 1 - space->dim * log(growth * inner.energy / both.energy) / (2 * log(growth));
    /* Coarse meshes blur the growth. Erring low costs a few cells; erring high costs steps. */
    found->exponents[node] = fmin(fmax(0.9 * exponent, 0.45), 1);
    found->singular[node] |= corner >= CORNER_DOUBTFUL && relative > NOTABLE &&
                             (exponent < 0.97 || corner == CORNER_JUMP || gathering > 2.5);
}

/* The vertex of a face at some coordinates, or nearest to them. */
static index_t nearest_vertex(const struct space *space, index_t face, bary at, bool *coincides)
{
    int nearest = 0;
    for (int i = 1; i < space->dim; i++) {
        nearest = at.c[i] > at.c[nearest] ? i : nearest;
    }
    *coincides = at.c[nearest] > 0.99;
    return space_face_node(space, face, nearest);
}

/* A corner of a piece that presses: the vertex nearest it on each side, and whether that is at it.
 */
struct touch {
    index_t vertices[2];
    bool coincides[2];
};

typedef LIST(struct touch) touch_list;

static touch_list list_touches(const struct solution *solution, struct pool *pool, bool *pressed)
{
    const struct space *space = &solution->space;
    touch_list touches = {0};
    for (index_t k = 0; k < solution->pairing.piece_count * space->dim; k++) {
        const struct piece *piece = &solution->pairing.pieces[k / space->dim];
        double values[BASIS_MAX];
        basis_values(space->dim - 1, space->degree, piece->corners[k % space->dim], values);
        bool presses = false;
        for (int i = 0; i < space->face_size; i++) {
            presses |=
                values[i] > 0.01 && contact_sample_at(solution, piece->multipliers[i]).pressure > 0;
        }
        struct touch touch = {0};
        for (int side = 0; presses && side < 1 + (piece->other >= 0); side++) {
            touch.vertices[side] =
                nearest_vertex(space, side ? piece->other : piece->face,
                               (side ? piece->other_corners : piece->corners)[k % space->dim],
                               &touch.coincides[side]);
            pressed[touch.vertices[side]] |= touch.coincides[side];
        }
        if (presses && piece->other >= 0) {
            LIST_ADD(pool, touches, touch);
        }
    }
    return touches;
}

/* A solid's singular edge has the same cause all along it, though not every vertex shows it. */
static void follow_edges(const struct space *space, const enum corner *corners, bool *singular)
{
    for (int pass = 0; space->dim == 3 && pass < 2; pass++) {
        for (index_t k = 0; k < 3 * space->outer_count; k++) {
            index_t a = space_face_node(space, space->outer_faces[k / 3], k % 3);
            index_t b = space_face_node(space, space->outer_faces[k / 3], (k + 1) % 3);
            if (corners[a] >= CORNER_DOUBTFUL && corners[b] >= CORNER_DOUBTFUL) {
                singular[a] = singular[b] = singular[a] || singular[b];
            }
        }
    }
}

bool singular_find(struct singularities *found, struct pool *pool, const struct solution *solution,
                   const struct estimate *estimate)
{
    const struct space *space = &solution->space;
    const struct mesh *mesh = space->mesh;
    struct pool scratch = {0};
    bool *pressed = NULL;
    enum corner *corners = NULL;
    index_t *marks = NULL;
    touch_list touches = {0};
    bool ok = POOL_ARRAY(pool, found->exponents, mesh->node_count) &&
              POOL_ARRAY(pool, found->singular, mesh->node_count) &&
              POOL_ARRAY(&scratch, pressed, mesh->node_count) &&
              POOL_ARRAY(&scratch, corners, mesh->node_count) &&
              POOL_ARRAY(&scratch, marks, mesh->cell_count);
    if (ok) {
        memset(marks, -1, (size_t)mesh->cell_count * sizeof *marks);
        touches = list_touches(solution, &scratch, pressed);
        ok = !scratch.failed && corners_classify(solution, pressed, corners);
    }
    for (index_t node = 0; ok && node < mesh->node_count; node++) {
        if (corners[node] != CORNER_NONE) {
            examine(space, estimate, node, corners[node], marks, found);
        }
    }
    if (ok) {
        follow_edges(space, corners, found->singular);
    }
    /* An unbounded pressure acts on both sides. */
    for (index_t k = 0; ok && k < 2 * touches.count; k++) {
        const struct touch *touch = &touches.items[k / 2];
        index_t from = touch->vertices[k % 2];
        found->singular[touch->vertices[1 - k % 2]] |=
            touch->coincides[k % 2] && corners[from] >= CORNER_DOUBTFUL && found->singular[from];
    }
    pool_release(&scratch);
    return ok;
}
