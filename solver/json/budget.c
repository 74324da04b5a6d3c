#include "json/budget.h"

#include <jansson.h>
#include <malloc.h>
#include <stdlib.h>

/* A step is a few nanoseconds, so a parse is held to some seconds. */
#define WORK_CAP 2e9

/* malloc's and the pool's bookkeeping for one block. */
enum {
    BLOCK_OVERHEAD = 16
};

static _Thread_local struct {
    size_t cap;
    double bytes;
    double steps;
    enum shortage shortage;
} account;

static bool charge(double bytes)
{
    account.bytes += bytes + BLOCK_OVERHEAD;
    if (account.cap > 0 && account.bytes > (double)account.cap) {
        budget_exhaust();
    }
    return account.shortage == BUDGET_SHORT_OF_NOTHING;
}

static void credit(size_t bytes)
{
    account.bytes -= (double)bytes + BLOCK_OVERHEAD;
}

/* Only counts: jansson 2.14's lexer does not check every allocation, so the decoder stops it by
 * withholding input instead. Blocks stay plain malloc's, which callers of json_dumps rely on. */
static void *counting_malloc(size_t size)
{
    void *block = malloc(size);
    if (account.cap > 0) {
        charge((double)malloc_usable_size(block));
    }
    return block;
}

static void counting_free(void *block)
{
    if (account.cap > 0) {
        credit(malloc_usable_size(block));
    }
    free(block);
}

/* Before main, so that no thread is inside jansson while its hooks change. */
__attribute__((constructor)) static void install_hooks(void)
{
    json_set_alloc_funcs(counting_malloc, counting_free);
}

void budget_open(size_t memory_cap)
{
    account.cap = memory_cap;
    account.bytes = 0;
    account.steps = 0;
    account.shortage = BUDGET_SHORT_OF_NOTHING;
}

void budget_close(void)
{
    budget_open(0);
}

enum shortage budget_shortage(void)
{
    return account.shortage;
}

void budget_exhaust(void)
{
    if (account.shortage == BUDGET_SHORT_OF_NOTHING) {
        account.shortage = BUDGET_SHORT_OF_MEMORY;
    }
}

bool budget_work(double steps)
{
    account.steps += steps;
    if (account.cap > 0 && account.steps > WORK_CAP &&
        account.shortage == BUDGET_SHORT_OF_NOTHING) {
        account.shortage = BUDGET_SHORT_OF_TIME;
    }
    return account.shortage == BUDGET_SHORT_OF_NOTHING;
}

void *budget_alloc(struct pool *pool, size_t count, size_t size)
{
    void *block = charge((double)count * (double)size) ? pool_alloc(pool, count, size) : NULL;
    if (!block) {
        budget_exhaust();
    }
    return block;
}

void *budget_grow(struct pool *pool, void *block, size_t *capacity, size_t needed, size_t size)
{
    if (block && needed <= *capacity) {
        return block;
    }
    size_t added = needed > 2 * *capacity ? needed - *capacity : *capacity;
    bool granted = charge((double)added * (double)size);
    void *grown = granted ? pool_grow(pool, block, capacity, needed, size) : NULL;
    if (!grown) {
        budget_exhaust();
    }
    return grown;
}

void budget_free(struct pool *pool, void *block, size_t bytes)
{
    if (block) {
        credit(bytes);
        pool_free(pool, block);
    }
}
