#include "mesher/bisect/blocks.h"

#include <stdlib.h>

const double DOME_RADIUS = 3.5;

double random_fraction(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return ldexp((double)(*seed >> 11), -53);
}

static double thickness_of(const struct shape *blocks)
{
    return blocks->thickness > 0 ? blocks->thickness : 1;
}

enum shape_form shape_form(const struct shape *shape, index_t surface)
{
    return shape->bent && (surface % 6 < 2 || surface % 6 == 5) ? SHAPE_CURVED : SHAPE_FLAT;
}

bool shape_in_boundary(const struct shape *shape, index_t surface, int boundary)
{
    return surface == boundary && surface < 6 * shape->count;
}

struct shape_point shape_project(const struct shape *shape, index_t surface, vec near)
{
    int axis = surface % 6 / 2;
    double level =
        shape->origins[surface / 6].c[axis] + (surface % 2) * (axis == 0 ? thickness_of(shape) : 1);
    vec normal = vec_axis(axis);
    if (shape->bent && axis == 0) {
        normal = vec_unit(vec_reject(near, vec_axis(2)));
    } else if (shape->bent && axis == 1) {
        normal = (vec){{-sin(level), cos(level), 0}};
        level = 0;
    } else if (shape->bent && surface % 6 == 5) {
        normal = vec_unit(near);
        level = DOME_RADIUS;
    }
    return (struct shape_point){vec_step(near, level - vec_dot(near, normal), normal),
                                vec_scale(surface % 2 ? 1 : -1, normal)};
}

static int nodes_per_block(const struct shape *blocks)
{
    const int *n = blocks->divisions;
    return (n[0] + 1) * (n[1] + 1) * (blocks->dim == 3 ? n[2] + 1 : 1);
}

static index_t node_at(const struct shape *blocks, int body, const int at[3])
{
    const int *n = blocks->divisions;
    int count = nodes_per_block(blocks);
    int plain = at[0] + (n[0] + 1) * (at[1] + (n[1] + 1) * at[2]);
    return body * count + ((body % 2 ? count - 1 - plain : plain) + 7 * body) % count;
}

/* The jitter repeats from block to block, so that their faces match. */
static vec position_at(const struct shape *blocks, int body, const int at[3])
{
    const int *n = blocks->divisions;
    uint64_t seed = 1;
    for (int axis = 0; axis < blocks->dim; axis++) {
        seed = seed * 1000003 + at[axis] % n[axis];
        random_fraction(&seed);
        seed ^= seed >> 29;
    }
    vec point = blocks->origins[body];
    for (int axis = 0; axis < blocks->dim; axis++) {
        bool fixed = at[axis] % n[axis] == 0 || (blocks->layered && axis == 1);
        double shift = fixed ? 0 : blocks->jitter * (2 * random_fraction(&seed) - 1);
        point.c[axis] += (at[axis] + shift) / n[axis] * (axis == 0 ? thickness_of(blocks) : 1);
    }
    if (!blocks->bent) {
        return point;
    }
    double radius = point.c[0];
    return (vec){{radius * cos(point.c[1]), radius * sin(point.c[1]),
                  point.c[2] * sqrt(DOME_RADIUS * DOME_RADIUS - radius * radius)}};
}

static void add_facets(const struct shape *blocks, int body, int corners[4][3], struct mesh *mesh)
{
    for (int side = 0; side < 2 * mesh->dim; side++) {
        index_t nodes[4];
        int count = 0;
        for (int k = 0; k <= mesh->dim; k++) {
            if (corners[k][side / 2] == side % 2 * blocks->divisions[side / 2]) {
                nodes[count++] = node_at(blocks, body, corners[k]);
            }
        }
        if (count == mesh->dim) {
            for (int k = 0; k < count; k++) {
                mesh->facets[mesh->facet_count * count + k] = nodes[(k + body) % count];
            }
            mesh->facet_surface[mesh->facet_count++] = 6 * body + side;
        }
    }
}

/* Kuhn's simplices: each walks across a box, along the axes in some order. */
static void add_box(const struct shape *blocks, int body, const int low[3], struct mesh *mesh)
{
    static const int ORDERS[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                     {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    int dim = blocks->dim == 2 ? 2 : 3;
    for (int order = 0; order < (dim == 2 ? 2 : 6); order++) {
        int corners[4][3] = {{0}};
        for (int k = 0; k <= dim; k++) {
            for (int axis = 0; axis < 3; axis++) {
                corners[k][axis] =
                    k == 0 ? low[axis] : corners[k - 1][axis] + (axis == ORDERS[order][k - 1]);
            }
            index_t node = node_at(blocks, body, corners[k]);
            mesh->nodes[node] = position_at(blocks, body, corners[k]);
            mesh->cells[mesh->cell_count * (dim + 1) + k] = node;
        }
        mesh->cell_material[mesh->cell_count] =
            blocks->layered && 2 * low[1] >= blocks->divisions[1];
        mesh->cell_body[mesh->cell_count++] = body;
        add_facets(blocks, body, corners, mesh);
    }
}

struct mesh *mesh_blocks(const struct shape *blocks)
{
    const int *n = blocks->divisions;
    int boxes = n[0] * n[1] * (blocks->dim == 3 ? n[2] : 1);
    struct mesh *mesh = mesh_allocate(blocks->dim, blocks->count * nodes_per_block(blocks),
                                      6 * blocks->count * boxes, 12 * blocks->count * boxes, true);
    if (!mesh) {
        abort();
    }
    mesh->cell_count = 0;
    mesh->facet_count = 0;
    for (int body = 0; body < blocks->count; body++) {
        for (int box = 0; box < boxes; box++) {
            add_box(blocks, body, (int[]){box % n[0], box / n[0] % n[1], box / n[0] / n[1]}, mesh);
        }
    }
    struct error error;
    if (!mesh_finish(mesh, NULL, NULL, &error)) {
        abort();
    }
    return mesh;
}
