#include "mesher/curving/bender.h"

#include "mesh/faces.h"

static bool invert(struct pool *pool, const index_t *nodes, index_t count, int width,
                   index_t node_count, struct incidence *incidence)
{
    size_t uses = (size_t)count * width;
    index_t *start = POOL_ARRAY(pool, incidence->start, node_count + 2);
    if (!start || !POOL_ARRAY(pool, incidence->items, uses)) {
        return false;
    }
    for (size_t use = 0; use < uses; use++) {
        start[nodes[use] + 2]++;
    }
    for (index_t node = 0; node < node_count; node++) {
        start[node + 2] += start[node + 1];
    }
    for (size_t use = 0; use < uses; use++) {
        incidence->items[start[nodes[use] + 1]++] = (index_t)(use / width);
    }
    return true;
}

bool bender_create(struct bender *bender, const struct job *job, const struct shape *shape,
                   struct mesh *mesh)
{
    *bender = (struct bender){.job = job, .shape = shape, .mesh = mesh};
    return invert(&bender->pool, mesh->cells, mesh->cell_count, mesh->dim + 1, mesh->node_count,
                  &bender->cells) &&
           invert(&bender->pool, mesh->facets, mesh->facet_count, mesh->dim, mesh->node_count,
                  &bender->facets);
}

index_list bender_round_edge(struct bender *bender, const struct incidence *incidence,
                             const index_t ends[2])
{
    bender->found.count = 0;
    index_t other = incidence->start[ends[1]];
    index_t other_end = incidence->start[ends[1] + 1];
    for (index_t k = incidence->start[ends[0]]; k < incidence->start[ends[0] + 1]; k++) {
        while (other < other_end && incidence->items[other] < incidence->items[k]) {
            other++;
        }
        if (other < other_end && incidence->items[other] == incidence->items[k]) {
            LIST_ADD(&bender->pool, bender->found, incidence->items[k]);
        }
    }
    return bender->found;
}

/* If two cells share a face, holds a junction in its plane. */
static void hold_shared_face(const struct mesh *mesh, index_t a, index_t b,
                             struct junction *junction)
{
    int corners = mesh->dim + 1;
    index_list others = {&mesh->cells[(size_t)b * corners], corners, 0};
    vec points[4] = {0};
    int count = 0;
    for (int i = 0; i < corners; i++) {
        index_t node = mesh->cells[(size_t)a * corners + i];
        if (list_holds(others, node)) {
            points[count++] = mesh->nodes[node];
        }
    }
    if (count == mesh->dim) {
        directions_add(&junction->flat, vec_unit(faces_normal(mesh->dim, points)),
                       JUNCTION_CROSSING);
    }
}

struct junction bender_junction(struct bender *bender, const index_t ends[2], vec middle)
{
    const struct mesh *mesh = bender->mesh;
    struct junction junction = {0};
    index_list facets = bender_round_edge(bender, &bender->facets, ends);
    for (index_t i = 0; i < facets.count; i++) {
        junction_add(&junction, bender->shape, mesh->facet_surface[facets.items[i]], middle);
    }
    index_list cells = bender_round_edge(bender, &bender->cells, ends);
    for (index_t i = 0; i < cells.count; i++) {
        for (index_t k = 0; k < i; k++) {
            if (mesh->cell_material[cells.items[i]] != mesh->cell_material[cells.items[k]]) {
                hold_shared_face(mesh, cells.items[i], cells.items[k], &junction);
            }
        }
    }
    return junction;
}

index_list bender_list_poor(struct bender *bender, double level)
{
    index_list poor = {0};
    for (index_t cell = 0; cell < bender->mesh->cell_count; cell++) {
        struct simplex_map map = mesh_cell_map(bender->mesh, cell);
        if (simplex_map_validity(&map) < level) {
            LIST_ADD(&bender->pool, poor, cell);
        }
    }
    return poor;
}
