#include "fem/ordering.h"

#include <string.h>
#include <suitesparse/cholmod.h>

/* The upper triangle of the graph of the nodes that have a place. */
static cholmod_sparse *make_graph(const struct stiffness *stiffness, const index_t *nodes,
                                  index_t count, const index_t *place, cholmod_common *common)
{
    size_t room = 0;
    for (index_t i = 0; i < count; i++) {
        room += stiffness->row_start[nodes[i] + 1] - stiffness->row_start[nodes[i]];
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
        for (size_t entry = stiffness->row_start[nodes[i]];
             entry < stiffness->row_start[nodes[i] + 1]; entry++) {
            index_t other = place[stiffness->columns[entry]];
            if (other >= 0 && other <= i) {
                rows[used++] = other;
            }
        }
        start[i + 1] = used;
    }
    return graph;
}

bool ordering_sort(const struct space *space, const struct stiffness *stiffness, const bool *last,
                   index_t *nodes, index_t count, index_t *place)
{
    struct pool scratch = {0};
    index_t *grouped = NULL;
    int *group = NULL;
    int *order = NULL;
    POOL_ARRAY(&scratch, grouped, count);
    POOL_ARRAY(&scratch, group, count);
    POOL_ARRAY(&scratch, order, count);
    if (scratch.failed) {
        pool_release(&scratch);
        return false;
    }
    index_t leading = 0;
    index_t trailing = count;
    for (index_t i = 0; i < count; i++) {
        index_t at = last[nodes[i]] ? --trailing : leading++;
        grouped[at] = nodes[i];
        group[at] = last[nodes[i]];
    }
    memcpy(nodes, grouped, (size_t)count * sizeof *nodes);

    /* Constrained minimum degree is quickest in 2D. In 3D nested dissection of the leading nodes
     * repays its cost, halving the time to factor. */
    bool dissect = space->dim == 3 && leading > 1000;
    index_t ordered = dissect ? leading : count;
    for (index_t i = 0; i < ordered; i++) {
        place[grouped[i]] = i;
    }
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    cholmod_sparse *graph =
        leading ? make_graph(stiffness, grouped, ordered, place, &common) : NULL;
    bool sorted = graph && (dissect ? cholmod_metis(graph, NULL, 0, true, order, &common)
                                    : cholmod_camd(graph, NULL, 0, group, order, &common));
    for (index_t i = 0; i < ordered; i++) {
        nodes[i] = grouped[sorted ? order[i] : i];
        place[grouped[i]] = -1;
    }
    cholmod_free_sparse(&graph, &common);
    cholmod_finish(&common);
    pool_release(&scratch);
    return sorted || leading == 0;
}
