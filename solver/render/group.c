#include "render/group.h"

bool group_by_key(struct pool *pool, const int32_t *keys, size_t stride, index_t count,
                  int32_t key_count, struct groups *groups)
{
    if (!POOL_ARRAY(pool, groups->start, key_count + 2) ||
        !POOL_ARRAY(pool, groups->items, count)) {
        return false;
    }
    for (index_t i = 0; i < count; i++) {
        groups->start[keys[i * stride] + 2]++;
    }
    for (int32_t key = 0; key < key_count; key++) {
        groups->start[key + 2] += groups->start[key + 1];
    }
    for (index_t i = 0; i < count; i++) {
        groups->items[groups->start[keys[i * stride] + 1]++] = i;
    }
    return true;
}

bool group_memberships(struct pool *pool, const struct snapshot *snapshot, struct groups *groups)
{
    const index_t *boundaries = snapshot->membership_count > 0 ? snapshot->memberships + 1 : NULL;
    return group_by_key(pool, boundaries, 2, snapshot->membership_count, snapshot->boundaries.count,
                        groups);
}
