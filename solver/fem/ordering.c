/* Only the vertices are ordered, on a graph that at degree 2 is a tenth of the nodes'. An edge's
 * node then goes just before its earlier end, so a separator of the vertices, with the edges inside
 * it, separates the nodes. */
#include "fem/ordering.h"

#include <string.h>
#include <suitesparse/cholmod.h>

/* The upper triangle of the graph of the vertices. */
static cholmod_sparse *make_graph(const struct space *space, const struct stiffness *stiffness,
                                  const index_t *vertices, index_t count, const index_t *place,
                                  cholmod_common *common)
{
    size_t room = 0;
    for (index_t i = 0; i < count; i++) {
        room += stiffness->row_start[vertices[i] + 1] - stiffness->row_start[vertices[i]];
    }
    cholmod_sparse *graph = cholmod_allocate_sparse((size_t)count, (size_t)count, room / 2 + count,
                                                    false, true, 1, CHOLMOD_PATTERN, common);
    if (!graph) {
        return NULL;
    }
    int *start = graph->p;
    int *rows = graph->i;
    int used = 0;
    for (index_t i = 0; i < count; i++) {
        for (size_t entry = stiffness->row_start[vertices[i]];
             entry < stiffness->row_start[vertices[i] + 1]; entry++) {
            index_t other = stiffness->columns[entry];
            if (other < space->mesh->node_count && place[other] <= i) {
                rows[used++] = place[other];
            }
        }
        start[i + 1] = used;
    }
    return graph;
}

/* Sets each vertex's place in the order. */
static bool rank_vertices(const struct space *space, const struct stiffness *stiffness,
                          const bool *last, const index_t *vertices, index_t count, index_t *place,
                          struct pool *scratch)
{
    int *group = NULL;
    int *order = NULL;
    if (!POOL_ARRAY(scratch, group, count) || !POOL_ARRAY(scratch, order, count)) {
        return false;
    }
    for (index_t i = 0; i < count; i++) {
        place[vertices[i]] = i;
        group[i] = last[vertices[i]];
    }
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    cholmod_sparse *graph = make_graph(space, stiffness, vertices, count, place, &common);
    bool sorted = false;
    /* Constrained minimum degree is quickest in 2D. In 3D nested dissection repays its cost,
     * halving the time to factor. */
    if (graph && space->dim == 3 && count * space->degree * space->degree > 1000) {
        /* METIS draws from the process's one random sequence, which it seeds at each call. */
#pragma omp critical(metis)
        sorted = cholmod_metis(graph, NULL, 0, true, order, &common);
    } else if (graph) {
        sorted = cholmod_camd(graph, NULL, 0, group, order, &common);
    }
    for (index_t i = 0; sorted && i < count; i++) {
        place[vertices[order[i]]] = i;
    }
    cholmod_free_sparse(&graph, &common);
    cholmod_finish(&common);
    return sorted;
}

static index_t earlier_end(const struct space *space, index_t node, const index_t *place)
{
    index_t cell = space->node_cells[space->node_cell_start[node]];
    const index_t *nodes = space_cell_nodes(space, cell);
    int local = space_local_node(space, cell, node);
    index_t one = place[nodes[basis_end(space->dim, local, 0)]];
    index_t other = place[nodes[basis_end(space->dim, local, 1)]];
    return one < other ? one : other;
}

bool ordering_sort(const struct space *space, const struct stiffness *stiffness, const bool *last,
                   index_t *nodes, index_t count, index_t *place)
{
    index_t vertex_count = 0;
    while (vertex_count < count && nodes[vertex_count] < space->mesh->node_count) {
        vertex_count++;
    }
    struct pool scratch = {0};
    index_t *sorted = NULL;
    index_t *keys = NULL;
    index_t *ends = NULL;
    bool ok = POOL_ARRAY(&scratch, sorted, count) && POOL_ARRAY(&scratch, keys, count) &&
              POOL_ARRAY(&scratch, ends, 2 * (size_t)vertex_count) &&
              rank_vertices(space, stiffness, last, nodes, vertex_count, place, &scratch);
    if (ok) {
        /* A counting sort that fills each key's range from its end, where the vertex goes. */
        for (index_t i = 0; i < count; i++) {
            keys[i] = (i < vertex_count ? place[nodes[i]] : earlier_end(space, nodes[i], place)) +
                      (last[nodes[i]] ? vertex_count : 0);
            ends[keys[i]]++;
        }
        for (index_t key = 1; key < 2 * vertex_count; key++) {
            ends[key] += ends[key - 1];
        }
        for (index_t i = 0; i < count; i++) {
            sorted[--ends[keys[i]]] = nodes[i];
        }
        memcpy(nodes, sorted, (size_t)count * sizeof *nodes);
    }
    pool_release(&scratch);
    return ok;
}
