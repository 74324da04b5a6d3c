/* A cell with two faces on one smooth surface opens to 180 degrees once they are curved, and no
 * bending helps. A node on the inner edge between them gives each face a cell of its own. */
#include <string.h>

#include "mesher/curving/bender.h"

struct split {
    index_t ends[2];
};

typedef LIST(struct split) split_list;

static bool is_on_a_facet(const struct bender *bender, index_t node)
{
    return bender->facets.start[node + 1] > bender->facets.start[node];
}

/* The longest inner edge that joins two nodes of the surface. False if there is none. */
static bool choose_edge(struct bender *bender, index_t cell, struct split *split)
{
    const struct mesh *mesh = bender->mesh;
    double longest = 0;
    for (int edge = 0; edge < simplex_edge_count(mesh->dim); edge++) {
        index_t ends[2];
        bender_edge_ends(mesh, cell, edge, ends);
        double length = vec_distance(mesh->nodes[ends[0]], mesh->nodes[ends[1]]);
        if (length > longest && is_on_a_facet(bender, ends[0]) && is_on_a_facet(bender, ends[1]) &&
            bender_round_edge(bender, &bender->facets, ends).count == 0) {
            longest = length;
            *split = (struct split){{ends[0], ends[1]}};
        }
    }
    return longest > 0;
}

/* No cell is split twice at once. Returns how many cells the splits add. */
static index_t choose_splits(struct bender *bender, index_list cells, split_list *splits)
{
    bool *taken = NULL;
    index_t added = 0;
    POOL_ARRAY(&bender->pool, taken, bender->mesh->cell_count);
    for (index_t i = 0; taken && i < cells.count; i++) {
        struct split split;
        if (!choose_edge(bender, cells.items[i], &split)) {
            continue;
        }
        index_list round = bender_round_edge(bender, &bender->cells, split.ends);
        bool free = true;
        for (index_t k = 0; k < round.count; k++) {
            free &= !taken[round.items[k]];
        }
        for (index_t k = 0; free && k < round.count; k++) {
            taken[round.items[k]] = true;
            added++;
        }
        if (free) {
            LIST_ADD(&bender->pool, *splits, split);
        }
    }
    return added;
}

/* The new node is the chord's middle, so that both halves of each straight cell stay positive. */
static void apply_split(struct bender *bender, struct split split, struct mesh *mesh)
{
    size_t width = (size_t)mesh->dim + 1;
    const index_t *ends = split.ends;
    index_t middle = mesh->node_count++;
    mesh->nodes[middle] = vec_scale(0.5, vec_add(mesh->nodes[ends[0]], mesh->nodes[ends[1]]));
    if (mesh->node_temperature) {
        mesh->node_temperature[middle] =
            (mesh->node_temperature[ends[0]] + mesh->node_temperature[ends[1]]) / 2;
    }
    bends_set(&mesh->bends, &mesh->pool, ends[0], ends[1], (vec){{0}});
    index_list round = bender_round_edge(bender, &bender->cells, ends);
    for (index_t k = 0; k < round.count; k++) {
        index_t cell = round.items[k];
        index_t half = mesh->cell_count++;
        mesh->cell_body[half] = mesh->cell_body[cell];
        mesh->cell_material[half] = mesh->cell_material[cell];
        for (size_t i = 0; i < width; i++) {
            index_t node = mesh->cells[cell * width + i];
            mesh->cells[cell * width + i] = node == ends[0] ? middle : node;
            mesh->cells[half * width + i] = node == ends[1] ? middle : node;
            bends_divide(&mesh->bends, &mesh->pool, ends[0], ends[1], middle, node);
        }
    }
}

struct mesh *bender_split(struct bender *bender, index_list cells)
{
    split_list splits = {0};
    index_t added = choose_splits(bender, cells, &splits);
    struct mesh *mesh = splits.count > 0 ? mesh_copy(bender->mesh, splits.count, added) : NULL;
    bender->pool.failed |= splits.count > 0 && !mesh;
    for (index_t i = 0; mesh && i < splits.count; i++) {
        apply_split(bender, splits.items[i], mesh);
    }
    return mesh;
}
