/* Growing arrays in a pool. A zeroed list is empty. */
#ifndef ABUT_BASE_LIST_H
#define ABUT_BASE_LIST_H

#include <string.h>

#include "base/pool.h"
#include "base/vec.h"

#define LIST(type)                                                                                 \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        index_t count;                                                                             \
        size_t capacity;                                                                           \
    }

/* Makes room for this many items in all. False, and the pool says `failed`, when memory is short.
 */
#define LIST_RESERVE(pool, list, needed)                                                           \
    list_reserve(pool, &(list).items, &(list).capacity, needed, sizeof(*(list).items))

/* Appends a value. When memory is short the list stays as it was, and the pool says `failed`. */
#define LIST_ADD(pool, list, value)                                                                \
    ({                                                                                             \
        __typeof__(*(list).items) item_ = (value);                                                 \
        if (LIST_RESERVE(pool, list, (size_t)(list).count + 1)) {                                  \
            (list).items[(list).count++] = item_;                                                  \
        }                                                                                          \
    })

static inline bool list_reserve(struct pool *pool, void *items_address, size_t *capacity,
                                size_t needed, size_t size)
{
    void *items = NULL;
    memcpy(&items, items_address, sizeof(items));
    if (items && needed <= *capacity) {
        return true;
    }
    items = pool_grow(pool, items, capacity, needed, size);
    if (items) {
        memcpy(items_address, &items, sizeof(items));
    }
    return items != NULL;
}

typedef LIST(index_t) index_list;

static inline bool list_holds(index_list list, index_t value)
{
    for (index_t i = 0; i < list.count; i++) {
        if (list.items[i] == value) {
            return true;
        }
    }
    return false;
}

/* Disjoint sets: parent[i] starts as i, and the lowest member leads each set. */
static inline index_t set_leader(index_t *parent, index_t member)
{
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

static inline void set_join(index_t *parent, index_t a, index_t b)
{
    a = set_leader(parent, a);
    b = set_leader(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
}

/* `count` sets of one member each, or NULL. */
static inline index_t *set_singletons(struct pool *pool, index_t count)
{
    index_t *parent = pool_alloc(pool, (size_t)count, sizeof(*parent));
    for (index_t i = 0; parent && i < count; i++) {
        parent[i] = i;
    }
    return parent;
}

#endif
