/* What one parse may spend. The account is thread-local, because jansson's allocator hooks are
 * process-wide and take no argument. Outside budget_open and _close nothing is capped. */
#ifndef ABUT_JSON_BUDGET_H
#define ABUT_JSON_BUDGET_H

#include "base/pool.h"

enum shortage {
    BUDGET_SHORT_OF_NOTHING,
    BUDGET_SHORT_OF_MEMORY,
    BUDGET_SHORT_OF_TIME,
};

/* A cap of 0 leaves both memory and work unbounded. */
void budget_open(size_t memory_cap);

void budget_close(void);

/* Once short, a parse stays short. */
enum shortage budget_shortage(void);

/* Records that an allocation made elsewhere has failed. */
void budget_exhaust(void);

/* Asks for loop steps that the input's size does not bound, such as cells times regions. */
bool budget_work(double steps);

/* pool_alloc and pool_grow, charged to the budget. */
void *budget_alloc(struct pool *pool, size_t count, size_t size);
void *budget_grow(struct pool *pool, void *block, size_t *capacity, size_t needed, size_t size);

/* pool_free, crediting a block of that many bytes. */
void budget_free(struct pool *pool, void *block, size_t bytes);

#define BUDGET_ARRAY(pool, pointer, count)                                                         \
    ((pointer) = budget_alloc(pool, (size_t)(count), sizeof(__typeof__(*(pointer)))))

#endif
