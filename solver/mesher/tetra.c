#include "mesher/tetra.h"

#include <string.h>

#include "mesh/faces.h"

/* A slot of the hash table in which the faces of a change find each other. */
struct tetra_link {
    index_t nodes[3]; /* sorted; nodes[2] is 0 in an empty slot */
    index_t side;
};

bool tetra_load(struct tetra *tetra, const struct mesh *mesh)
{
    *tetra = (struct tetra){0};
    struct faces faces;
    if (!faces_make(&tetra->pool, mesh, &faces)) {
        return false;
    }
    for (index_t i = 0; i < mesh->node_count; i++) {
        LIST_ADD(&tetra->pool, tetra->nodes, ((struct tetra_node){.at = mesh->nodes[i]}));
    }
    for (index_t i = 0; i < mesh->cell_count && !tetra->pool.failed; i++) {
        struct tetra_cell cell = {0};
        memcpy(cell.nodes, &mesh->cells[(size_t)4 * i], sizeof(cell.nodes));
        memcpy(cell.across, &faces.across[(size_t)4 * i], sizeof(cell.across));
        LIST_ADD(&tetra->pool, tetra->cells, cell);
        for (int side = 0; side < 4; side++) {
            tetra->nodes.items[cell.nodes[side]].is_used = true;
            for (int k = 0; cell.across[side] < 0 && k < 3; k++) {
                tetra->nodes.items[cell.nodes[tetra_sides[side][k]]].is_fixed = true;
            }
        }
    }
    return !tetra->pool.failed;
}

/* The slot that holds a side's face, or else the empty one where it belongs. */
static struct tetra_link *find_link(struct tetra *tetra, const struct tetra_cell *cell, int side,
                                    struct tetra_link *key)
{
    faces_sort(3, tetra_cone(cell, side, 0).nodes, key->nodes);
    uint32_t hash = (uint32_t)key->nodes[0] * 0x9e3779b1U + (uint32_t)key->nodes[1] * 0x85ebca6bU +
                    (uint32_t)key->nodes[2] * 0xc2b2ae35U;
    uint32_t mask = (uint32_t)tetra->links.count - 1;
    for (uint32_t slot = hash >> 10;; slot++) {
        struct tetra_link *link = &tetra->links.items[slot & mask];
        if (link->nodes[2] == 0 || memcmp(link->nodes, key->nodes, sizeof(key->nodes)) == 0) {
            return link;
        }
    }
}

/* Allocates all that the change needs, so that it cannot fail halfway. */
static bool make_room(struct tetra *tetra)
{
    size_t slots = 16;
    while (slots < (size_t)8 * tetra->added.count) {
        slots *= 2;
    }
    struct pool *pool = &tetra->pool;
    if (pool->failed || tetra->cells.count > INT32_MAX / 4 - tetra->added.count ||
        !LIST_RESERVE(pool, tetra->links, slots) ||
        !LIST_RESERVE(pool, tetra->cells, (size_t)tetra->cells.count + tetra->added.count) ||
        !LIST_RESERVE(pool, tetra->vacant, (size_t)tetra->vacant.count + tetra->removed.count)) {
        pool->failed = true;
        return false;
    }
    tetra->links.count = (index_t)slots;
    memset(tetra->links.items, 0, slots * sizeof(struct tetra_link));
    return true;
}

/* Leaves the faces round the hole in the table. */
static void remove_cells(struct tetra *tetra)
{
    struct tetra_cell *cells = tetra->cells.items;
    tetra->visit++;
    for (index_t i = 0; i < tetra->removed.count; i++) {
        cells[tetra->removed.items[i]].visit = tetra->visit;
    }
    for (index_t i = 0; i < tetra->removed.count; i++) {
        struct tetra_cell *cell = &cells[tetra->removed.items[i]];
        for (int side = 0; side < 4; side++) {
            struct tetra_link key = {.side = cell->across[side]};
            if (key.side < 0 || cells[key.side / 4].visit != tetra->visit) {
                struct tetra_link *link = find_link(tetra, cell, side, &key);
                *link = key;
            }
        }
        cell->nodes[0] = -1;
        tetra->vacant.items[tetra->vacant.count++] = tetra->removed.items[i];
    }
}

void tetra_replace(struct tetra *tetra)
{
    if (!make_room(tetra)) {
        return;
    }
    remove_cells(tetra);
    for (index_t i = 0; i < tetra->added.count; i++) {
        index_t place = tetra->vacant.count > 0 ? tetra->vacant.items[--tetra->vacant.count]
                                                : tetra->cells.count++;
        struct tetra_cell *cell = &tetra->cells.items[place];
        *cell = (struct tetra_cell){.across = {-1, -1, -1, -1}};
        memcpy(cell->nodes, tetra->added.items[i].nodes, sizeof(cell->nodes));
        for (int side = 0; side < 4; side++) {
            struct tetra_link key = {.side = 4 * place + side};
            struct tetra_link *link = find_link(tetra, cell, side, &key);
            if (link->nodes[2] == 0) {
                *link = key;
            } else if (link->side >= 0) {
                cell->across[side] = link->side;
                tetra->cells.items[link->side / 4].across[link->side % 4] = key.side;
            }
        }
    }
}
