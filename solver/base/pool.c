#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* Sits before each block; its size keeps malloc's alignment. */
struct pool_block {
    _Alignas(max_align_t) struct pool_block *previous;
    struct pool_block *next;
};

static bool block_bytes(size_t count, size_t size, size_t *bytes)
{
    return !__builtin_mul_overflow(count, size, bytes) &&
           !__builtin_add_overflow(*bytes, sizeof(struct pool_block), bytes) &&
           *bytes <= PTRDIFF_MAX;
}

static void *attach(struct pool *pool, struct pool_block *block)
{
    block->previous = NULL;
    block->next = pool->blocks;
    if (block->next) {
        block->next->previous = block;
    }
    pool->blocks = block;
    return block + 1;
}

static struct pool_block *detach(struct pool *pool, void *data)
{
    struct pool_block *block = (struct pool_block *)data - 1;
    if (block->previous) {
        block->previous->next = block->next;
    } else {
        pool->blocks = block->next;
    }
    if (block->next) {
        block->next->previous = block->previous;
    }
    return block;
}

static void *adopt(struct pool *pool, struct pool_block *block)
{
    pool->failed |= !block;
    return block ? attach(pool, block) : NULL;
}

void *pool_alloc(struct pool *pool, size_t count, size_t size)
{
    size_t bytes = 0;
    return adopt(pool, block_bytes(count, size, &bytes) ? memory_allocate_zeroed(bytes) : NULL);
}

void *pool_reserve(struct pool *pool, size_t count, size_t size)
{
    size_t bytes = 0;
    return adopt(pool, block_bytes(count, size, &bytes) ? memory_allocate(bytes) : NULL);
}

void *pool_grow(struct pool *pool, void *block, size_t *capacity, size_t needed, size_t size)
{
    if (block && needed <= *capacity) {
        return block;
    }
    size_t count = needed > 2 * *capacity ? needed : 2 * *capacity;
    size_t bytes = 0;
    struct pool_block *old = block ? detach(pool, block) : NULL;
    struct pool_block *grown = block_bytes(count, size, &bytes) ? realloc(old, bytes) : NULL;
    if (!grown) {
        if (old) {
            attach(pool, old);
        }
        pool->failed = true;
        return NULL;
    }
    *capacity = count;
    return attach(pool, grown);
}

char *pool_strdup(struct pool *pool, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = pool_alloc(pool, size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

void pool_free(struct pool *pool, void *block)
{
    if (block) {
        free(detach(pool, block));
    }
}

void pool_release(struct pool *pool)
{
    struct pool_block *block = pool->blocks;
    *pool = (struct pool){0};
    while (block) {
        struct pool_block *next = block->next;
        free(block);
        block = next;
    }
}
