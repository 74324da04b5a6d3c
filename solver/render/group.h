/* Lists items by a small key, in linear time. */
#ifndef ABUT_RENDER_GROUP_H
#define ABUT_RENDER_GROUP_H

#include "result/snapshot.h"

/* Key k has items[start[k]] to items[start[k + 1] - 1], ascending. */
struct groups {
    index_t *start;
    index_t *items;
};

/* Item i has the key keys[i * stride], in [0, key_count). The arrays belong to the pool. Fails only
 * for want of memory. */
bool group_by_key(struct pool *pool, const int32_t *keys, size_t stride, index_t count,
                  int32_t key_count, struct groups *groups);

/* Lists the snapshot's memberships by boundary. */
bool group_memberships(struct pool *pool, const struct snapshot *snapshot, struct groups *groups);

#endif
