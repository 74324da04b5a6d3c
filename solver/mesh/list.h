/* Growing arrays in a pool. A zeroed list is empty. */
#ifndef ABUT_MESH_LIST_H
#define ABUT_MESH_LIST_H

#include "base/pool.h"
#include "base/vec.h"

#define LIST(type)                                                                                 \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        index_t count;                                                                             \
        size_t capacity;                                                                           \
    }

/* Appends a value. When memory is short the list stays as it was, and the pool says `failed`. */
#define LIST_ADD(pool, list, value)                                                                \
    ({                                                                                             \
        __typeof__(*(list).items) item_ = (value);                                                 \
        void *room_ = pool_grow(pool, (list).items, &(list).capacity, (size_t)(list).count + 1,    \
                                sizeof(item_));                                                    \
        if (room_) {                                                                               \
            (list).items = room_;                                                                  \
            (list).items[(list).count++] = item_;                                                  \
        }                                                                                          \
    })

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
