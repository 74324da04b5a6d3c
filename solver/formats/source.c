/* The shapes of elements, and the lists that a reader fills. */
#include <inttypes.h>
#include <string.h>

#include "formats/import.h"
#include "json/budget.h"

#define LINE(a, b)                                                                                 \
    {                                                                                              \
        IMPORT_LINE,                                                                               \
        {                                                                                          \
            a, b                                                                                   \
        }                                                                                          \
    }
#define TRIANGLE(a, b, c)                                                                          \
    {                                                                                              \
        IMPORT_TRIANGLE,                                                                           \
        {                                                                                          \
            a, b, c                                                                                \
        }                                                                                          \
    }
#define QUAD(a, b, c, d)                                                                           \
    {                                                                                              \
        IMPORT_QUADRILATERAL,                                                                      \
        {                                                                                          \
            a, b, c, d                                                                             \
        }                                                                                          \
    }

const struct import_shape import_shapes[] = {
    [IMPORT_POINT] = {.dim = 0, .corner_count = 1},
    [IMPORT_LINE] = {.dim = 1, .corner_count = 2},
    [IMPORT_TRIANGLE] = {2, 3, 3, {LINE(0, 1), LINE(1, 2), LINE(2, 0)}},
    [IMPORT_QUADRILATERAL] = {2, 4, 4, {LINE(0, 1), LINE(1, 2), LINE(2, 3), LINE(3, 0)}},
    [IMPORT_TETRAHEDRON] =
        {3, 4, 4, {TRIANGLE(0, 1, 2), TRIANGLE(0, 3, 1), TRIANGLE(1, 3, 2), TRIANGLE(2, 3, 0)}},
    [IMPORT_PYRAMID] = {3,
                        5,
                        5,
                        {QUAD(0, 1, 2, 3), TRIANGLE(0, 4, 1), TRIANGLE(1, 4, 2), TRIANGLE(2, 4, 3),
                         TRIANGLE(3, 4, 0)}},
    [IMPORT_PRISM] = {3,
                      6,
                      5,
                      {TRIANGLE(0, 1, 2), TRIANGLE(3, 5, 4), QUAD(0, 3, 4, 1), QUAD(1, 4, 5, 2),
                       QUAD(2, 5, 3, 0)}},
    [IMPORT_HEXAHEDRON] = {3,
                           8,
                           6,
                           {QUAD(0, 1, 2, 3), QUAD(4, 7, 6, 5), QUAD(0, 4, 5, 1), QUAD(1, 5, 6, 2),
                            QUAD(2, 6, 7, 3), QUAD(3, 7, 4, 0)}},
};

/* Room for one more item, up to `most`. */
static void *extend(struct pool *pool, void *block, size_t *capacity, size_t count, size_t most,
                    size_t size)
{
    if (count >= most) {
        budget_exhaust();
        return NULL;
    }
    return budget_grow(pool, block, capacity, count + 1, size);
}

bool import_list_add(struct pool *pool, struct import_list *list, index_t item)
{
    if (list->count == list->capacity) {
        index_t *items = extend(pool, list->items, &list->capacity, list->count,
                                (size_t)IMPORT_MAX_ITEMS * IMPORT_MAX_CORNERS, sizeof *items);
        if (!items) {
            return false;
        }
        list->items = items;
    }
    list->items[list->count++] = item;
    return true;
}

bool import_add_node(struct import_source *source, vec written, vec placed)
{
    vec *nodes = extend(&source->pool, source->nodes, &source->node_capacity,
                        (size_t)source->node_count, IMPORT_MAX_ITEMS, sizeof *nodes);
    if (!nodes) {
        return false;
    }
    source->nodes = nodes;
    nodes[source->node_count++] = placed;
    rounding_note(&source->digits, written, placed);
    return true;
}

bool import_add_element(struct import_source *source, struct import_element element,
                        const index_t *nodes)
{
    element.first = source->corners.count;
    for (int i = 0; i < import_shapes[element.kind].corner_count + element.middle_count; i++) {
        if (!import_list_add(&source->pool, &source->corners, nodes[i])) {
            return false;
        }
    }
    struct import_element *elements =
        extend(&source->pool, source->elements, &source->element_capacity,
               (size_t)source->element_count, IMPORT_MAX_ITEMS, sizeof *elements);
    if (!elements) {
        return false;
    }
    source->elements = elements;
    elements[source->element_count++] = element;
    source->has_cubic_elements |= element.is_cubic;
    return true;
}

int import_add_set(struct import_source *source, const char *name)
{
    int index = job_names_exact(&source->set_names, name);
    if (index >= 0) {
        return index;
    }
    char *copy = budget_alloc(&source->pool, strlen(name) + 1, 1);
    struct import_set *sets = copy
                                  ? extend(&source->pool, source->sets, &source->set_capacity,
                                           (size_t)source->set_count, IMPORT_MAX_SETS, sizeof *sets)
                                  : NULL;
    if (!sets) {
        return -1;
    }
    source->sets = sets;
    sets[source->set_count] = (struct import_set){.name = memcpy(copy, name, strlen(name) + 1)};
    job_names_add(&source->set_names, name, source->set_count);
    return source->set_count++;
}

void import_element_error(const struct import_source *source, index_t element, const char *problem,
                          struct error *error)
{
    const struct import_element *own = &source->elements[element];
    if (own->line > 0) {
        error_set(error, ERROR_INVALID_JOB, "line %d: element %" PRId64 " %s", own->line,
                  own->label, problem);
    } else {
        error_set(error, ERROR_INVALID_JOB, "element %" PRId64 " %s", own->label, problem);
    }
}

void import_source_release(struct import_source *source)
{
    job_names_release(&source->set_names);
    pool_release(&source->pool);
}
