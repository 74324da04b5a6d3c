/* Nodes and elements to and from Gmsh. */
#include "mesher/draft.h"

static const int element_types[4] = {CAD_POINT, CAD_SEGMENT, CAD_TRIANGLE, CAD_TETRAHEDRON};

static size_t *tags_of(struct pool *pool, index_list nodes)
{
    size_t *tags = pool_alloc(pool, (size_t)nodes.count, sizeof(*tags));
    for (index_t i = 0; tags && i < nodes.count; i++) {
        tags[i] = (size_t)nodes.items[i] + 1;
    }
    return tags;
}

void draft_send_nodes(struct draft *draft, struct entity entity, index_list nodes,
                      double *parameters)
{
    size_t count = (size_t)nodes.count;
    size_t *tags = tags_of(&draft->pool, nodes);
    vec *points = pool_alloc(&draft->pool, count, sizeof(*points));
    if (tags && points) {
        for (size_t i = 0; i < count; i++) {
            points[i] = draft->nodes.items[nodes.items[i]];
        }
        gmshModelMeshAddNodes(entity.dim, entity.tag, tags, count, (double *)points, 3 * count,
                              parameters, parameters ? count * entity.dim : 0, cad_status());
    }
    pool_free(&draft->pool, tags);
    pool_free(&draft->pool, points);
}

void draft_send_elements(struct draft *draft, struct entity entity, index_list elements)
{
    size_t *tags = tags_of(&draft->pool, elements);
    if (tags && elements.count > 0) {
        gmshModelMeshAddElementsByType(entity.tag, element_types[entity.dim], NULL, 0, tags,
                                       (size_t)elements.count, cad_status());
    }
    pool_free(&draft->pool, tags);
}

/* The draft's numbers, plus one, of the nodes whose tags start at `first`. */
struct renumbering {
    size_t first;
    size_t count;
    index_t *nodes;
};

static struct renumbering collect_nodes(struct draft *draft, struct entity entity)
{
    size_t *tags = NULL;
    size_t count = 0;
    double *numbers[2] = {NULL, NULL};
    size_t lengths[2] = {0, 0};
    gmshModelMeshGetNodes(&tags, &count, &numbers[0], &lengths[0], &numbers[1], &lengths[1],
                          entity.dim, entity.tag, 0, 0, cad_status());
    struct renumbering result = {.first = SIZE_MAX};
    size_t last = 0;
    for (size_t i = 0; i < count; i++) {
        result.first = tags[i] < result.first ? tags[i] : result.first;
        last = tags[i] > last ? tags[i] : last;
    }
    if (count > 0 && POOL_ARRAY(&draft->pool, result.nodes, last - result.first + 1)) {
        result.count = last - result.first + 1;
        for (size_t i = 0; i < count; i++) {
            const double *at = &numbers[0][3 * i];
            LIST_ADD(&draft->pool, draft->nodes, ((vec){{at[0], at[1], at[2]}}));
            result.nodes[tags[i] - result.first] = draft->nodes.count;
        }
    }
    gmshFree(tags);
    gmshFree(numbers[0]);
    gmshFree(numbers[1]);
    return result;
}

bool draft_collect(struct draft *draft, struct entity entity, index_t known, index_list *elements)
{
    struct renumbering inner = collect_nodes(draft, entity);
    size_t *element_tags = NULL;
    size_t element_count = 0;
    size_t *tags = NULL;
    size_t count = 0;
    gmshModelMeshGetElementsByType(element_types[entity.dim], &element_tags, &element_count, &tags,
                                   &count, entity.tag, 0, 1, cad_status());
    bool ok = count > 0 && count < INT32_MAX;
    for (size_t i = 0; ok && i < count; i++) {
        size_t place = tags[i] - inner.first;
        index_t node = tags[i] <= (size_t)known ? (index_t)tags[i] - 1 : -1;
        if (place < inner.count && inner.nodes[place] > 0) {
            node = inner.nodes[place] - 1;
        }
        LIST_ADD(&draft->pool, *elements, node);
        ok = node >= 0;
    }
    gmshFree(element_tags);
    gmshFree(tags);
    pool_free(&draft->pool, inner.nodes);
    return ok && !draft->pool.failed;
}
