#include "mesh/mesh.h"

#include <string.h>

enum {
    DIGIT_BITS = 11,
    DIGIT_VALUES = 1 << DIGIT_BITS
};

struct ranked_cell {
    uint64_t key;
    index_t cell;
};

struct mesh *mesh_allocate(int dim, index_t node_count, index_t cell_count, index_t facet_count,
                           bool with_temperature)
{
    struct pool pool = {0};
    struct mesh *mesh = pool_alloc(&pool, 1, sizeof(*mesh));
    if (!mesh) {
        return NULL;
    }
    *mesh = (struct mesh){.pool = pool,
                          .dim = dim,
                          .node_count = node_count,
                          .cell_count = cell_count,
                          .facet_count = facet_count};
    POOL_ARRAY(&mesh->pool, mesh->nodes, node_count);
    if (with_temperature) {
        POOL_ARRAY(&mesh->pool, mesh->node_temperature, node_count);
    }
    POOL_ARRAY(&mesh->pool, mesh->cells, (size_t)cell_count * (dim + 1));
    POOL_ARRAY(&mesh->pool, mesh->cell_body, cell_count);
    POOL_ARRAY(&mesh->pool, mesh->cell_material, cell_count);
    POOL_ARRAY(&mesh->pool, mesh->facets, (size_t)facet_count * dim);
    POOL_ARRAY(&mesh->pool, mesh->facet_surface, facet_count);
    if (mesh->pool.failed) {
        mesh_destroy(mesh);
        return NULL;
    }
    return mesh;
}

struct mesh *mesh_copy(const struct mesh *mesh, index_t spare_nodes, index_t spare_cells)
{
    size_t dim = mesh->dim;
    struct mesh *copy =
        mesh_allocate(mesh->dim, mesh->node_count + spare_nodes, mesh->cell_count + spare_cells,
                      mesh->facet_count, mesh->node_temperature != NULL);
    if (!copy || !bends_merge(&copy->bends, &copy->pool, &mesh->bends, NULL, 0)) {
        mesh_destroy(copy);
        return NULL;
    }
    copy->node_count = mesh->node_count;
    copy->cell_count = mesh->cell_count;
    memcpy(copy->nodes, mesh->nodes, mesh->node_count * sizeof(vec));
    if (mesh->node_temperature) {
        memcpy(copy->node_temperature, mesh->node_temperature, mesh->node_count * sizeof(double));
    }
    memcpy(copy->cells, mesh->cells, (dim + 1) * mesh->cell_count * sizeof(index_t));
    memcpy(copy->cell_body, mesh->cell_body, mesh->cell_count * sizeof(int));
    memcpy(copy->cell_material, mesh->cell_material, mesh->cell_count * sizeof(int));
    memcpy(copy->facets, mesh->facets, dim * mesh->facet_count * sizeof(index_t));
    memcpy(copy->facet_surface, mesh->facet_surface, mesh->facet_count * sizeof(index_t));
    return copy;
}

void mesh_destroy(struct mesh *mesh)
{
    if (mesh) {
        pool_release(&mesh->pool);
    }
}

struct simplex_map mesh_cell_map(const struct mesh *mesh, index_t cell)
{
    const index_t *nodes = &mesh->cells[(size_t)cell * (mesh->dim + 1)];
    struct simplex_map map = {.dim = mesh->dim};
    for (int i = 0; i <= mesh->dim; i++) {
        map.corners[i] = mesh->nodes[nodes[i]];
    }
    for (int edge = 0; edge < simplex_edge_count(mesh->dim); edge++) {
        map.bends[edge] =
            bends_get(&mesh->bends, nodes[SIMPLEX_EDGES[edge][0]], nodes[SIMPLEX_EDGES[edge][1]]);
        map.bent |= !vec_is_zero(map.bends[edge]);
    }
    return map;
}

double mesh_cell_volume(const struct mesh *mesh, index_t cell)
{
    const index_t *corners = &mesh->cells[(size_t)cell * (mesh->dim + 1)];
    vec origin = mesh->nodes[corners[0]];
    vec area = vec_cross(vec_sub(mesh->nodes[corners[1]], origin),
                         vec_sub(mesh->nodes[corners[2]], origin));
    if (mesh->dim == 2) {
        return area.c[2] / 2;
    }
    return vec_dot(area, vec_sub(mesh->nodes[corners[3]], origin)) / 6;
}

static void orient_cells(struct mesh *mesh)
{
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        if (mesh_cell_volume(mesh, cell) < 0) {
            index_t *pair = &mesh->cells[(size_t)cell * (mesh->dim + 1) + mesh->dim - 1];
            index_t first = pair[0];
            pair[0] = pair[1];
            pair[1] = first;
        }
    }
}

/* Puts dim - 1 zero bits after each bit. */
static uint64_t spread_bits(uint64_t bits, int dim)
{
    if (dim == 2) {
        bits = (bits | bits << 16) & 0x0000ffff0000ffffU;
        bits = (bits | bits << 8) & 0x00ff00ff00ff00ffU;
        bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0fU;
        bits = (bits | bits << 2) & 0x3333333333333333U;
        return (bits | bits << 1) & 0x5555555555555555U;
    }
    bits = (bits | bits << 32) & 0x001f00000000ffffU;
    bits = (bits | bits << 16) & 0x001f0000ff0000ffU;
    bits = (bits | bits << 8) & 0x100f00f00f00f00fU;
    bits = (bits | bits << 4) & 0x10c30c30c30c30c3U;
    return (bits | bits << 2) & 0x1249249249249249U;
}

/* Each key is the body's number followed by the Morton code of the centroid. Returns its bits. */
static int rank_cells(const struct mesh *mesh, struct ranked_cell *ranked)
{
    int dim = mesh->dim;
    struct box box = box_empty();
    for (index_t node = 0; node < mesh->node_count; node++) {
        box_include(&box, mesh->nodes[node]);
    }
    int axis_bits = 42 / dim;
    double steps_per_length = (ldexp(1, axis_bits) - 1) / box_diagonal(box);
    uint64_t all_keys = 1;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        vec sum = {{0}};
        for (int i = 0; i <= dim; i++) {
            vec corner = mesh->nodes[mesh->cells[(size_t)cell * (dim + 1) + i]];
            sum = vec_add(sum, vec_sub(corner, box.min));
        }
        uint64_t key = (uint64_t)mesh->cell_body[cell] << (axis_bits * dim);
        for (int axis = 0; axis < dim; axis++) {
            double steps = sum.c[axis] / (dim + 1) * steps_per_length;
            key |= spread_bits(steps > 0 ? (uint64_t)steps : 0, dim) << axis;
        }
        ranked[cell] = (struct ranked_cell){key, cell};
        all_keys |= key;
    }
    return 64 - __builtin_clzll(all_keys);
}

/* A stable radix sort. Returns whichever of the two arrays holds the result. */
static struct ranked_cell *sort_cells(struct ranked_cell *from, struct ranked_cell *to,
                                      index_t count, int key_bits)
{
    for (int shift = 0; shift < key_bits; shift += DIGIT_BITS) {
        index_t start[DIGIT_VALUES + 1] = {0};
        for (index_t i = 0; i < count; i++) {
            start[(from[i].key >> shift) % DIGIT_VALUES + 1]++;
        }
        for (int digit = 0; digit < DIGIT_VALUES; digit++) {
            start[digit + 1] += start[digit];
        }
        for (index_t i = 0; i < count; i++) {
            to[start[(from[i].key >> shift) % DIGIT_VALUES]++] = from[i];
        }
        struct ranked_cell *sorted = to;
        to = from;
        from = sorted;
    }
    return from;
}

/* Moves item i to place[i], or drops it if that is -1. */
static inline void permute(void *items, size_t size, const index_t *place, index_t count,
                           void *scratch)
{
    memcpy(scratch, items, (size_t)count * size);
    for (index_t i = 0; i < count; i++) {
        if (place[i] >= 0) {
            memcpy((char *)items + place[i] * size, (char *)scratch + i * size, size);
        }
    }
}

static void renumber_nodes(struct mesh *mesh, index_t *new_node, void *scratch)
{
    memset(new_node, -1, (size_t)mesh->node_count * sizeof(*new_node));
    index_t used = 0;
    for (size_t i = 0; i < (size_t)mesh->cell_count * (mesh->dim + 1); i++) {
        index_t *number = &new_node[mesh->cells[i]];
        if (*number < 0) {
            *number = used++;
        }
        mesh->cells[i] = *number;
    }
    for (size_t i = 0; i < (size_t)mesh->facet_count * mesh->dim; i++) {
        mesh->facets[i] = new_node[mesh->facets[i]];
    }
    permute(mesh->nodes, sizeof(vec), new_node, mesh->node_count, scratch);
    if (mesh->node_temperature) {
        permute(mesh->node_temperature, sizeof(double), new_node, mesh->node_count, scratch);
    }
    mesh->node_count = used;
}

bool mesh_finish(struct mesh *mesh, index_t *new_node, index_t *new_cell, struct error *error)
{
    struct pool pool = {0};
    index_t count = mesh->cell_count;
    /* Twice the longer list: room for the sort, and then for any one of the mesh's arrays. */
    size_t longer = (size_t)(count > mesh->node_count ? count : mesh->node_count);
    struct ranked_cell *scratch = pool_alloc(&pool, 2 * longer, sizeof(*scratch));
    if (!new_node) {
        POOL_ARRAY(&pool, new_node, mesh->node_count);
    }
    if (!new_cell) {
        POOL_ARRAY(&pool, new_cell, count);
    }
    if (!scratch || !new_node || !new_cell) {
        pool_release(&pool);
        return error_no_memory(error);
    }

    orient_cells(mesh);
    int key_bits = rank_cells(mesh, scratch);
    const struct ranked_cell *sorted = sort_cells(scratch, scratch + count, count, key_bits);
    for (index_t i = 0; i < count; i++) {
        new_cell[sorted[i].cell] = i;
    }
    permute(mesh->cells, (size_t)(mesh->dim + 1) * sizeof(index_t), new_cell, count, scratch);
    permute(mesh->cell_body, sizeof(int), new_cell, count, scratch);
    permute(mesh->cell_material, sizeof(int), new_cell, count, scratch);
    renumber_nodes(mesh, new_node, scratch);
    struct bends old = mesh->bends;
    mesh->bends = (struct bends){0};
    bool ok = bends_merge(&mesh->bends, &mesh->pool, &old, new_node, 0);
    pool_free(&mesh->pool, old.slots);
    pool_release(&pool);
    return ok || error_no_memory(error);
}
