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

#endif
