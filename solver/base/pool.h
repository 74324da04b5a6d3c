/* Checked allocation. A pool owns every block taken from it, so an object with many arrays needs
 * one test for failure and one release. A zeroed pool is empty and ready. Not thread-safe. */
#ifndef ABUT_BASE_POOL_H
#define ABUT_BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

struct pool {
    struct pool_block *blocks;
    bool failed; /* some allocation has returned NULL */
};

/* Zeroed room for count items, or NULL on overflow or exhaustion. A count of 0 is valid. */
void *pool_alloc(struct pool *pool, size_t count, size_t size);

/* As pool_alloc but not zeroed, for a large array that is about to be filled. */
void *pool_reserve(struct pool *pool, size_t count, size_t size);

/* Makes room for `needed` items in a block of this pool (or NULL), doubling *capacity. New room is
 * not zeroed. Returns the block, which may have moved, or NULL, leaving the old one in the pool. */
void *pool_grow(struct pool *pool, void *block, size_t *capacity, size_t needed, size_t size);

char *pool_strdup(struct pool *pool, const char *text);

/* Returns one block early. Accepts NULL. */
void pool_free(struct pool *pool, void *block);

/* Frees every block and leaves the pool empty. The pool may live inside one of its own blocks. */
void pool_release(struct pool *pool);

/* Points `pointer` at a zeroed array of its own type. */
#define POOL_ARRAY(pool, pointer, count)                                                           \
    ((pointer) = pool_alloc(pool, (size_t)(count), sizeof(__typeof__(*(pointer)))))

#endif
