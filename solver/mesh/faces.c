#include "mesh/faces.h"

struct face_entry {
    index_t higher[2]; /* the other nodes, sorted */
    index_t side;
};

void faces_corners(int dim, index_t side, index_t corners[3])
{
    static const int outward[2][4][3] = {{{1, 2, 0}, {2, 0, 0}, {0, 1, 0}},
                                         {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}};
    int opposite = dim == 2 ? side % 3 : side % 4;
    for (int i = 0; i < 3; i++) {
        corners[i] = side - opposite + outward[dim == 3][opposite][i];
    }
}

vec faces_normal(int dim, const vec points[3])
{
    return vec_cross(vec_sub(points[1], points[0]),
                     dim == 2 ? vec_axis(2) : vec_sub(points[2], points[0]));
}

static inline void side_nodes(const struct mesh *mesh, index_t side, index_t sorted[3])
{
    index_t corners[3];
    faces_corners(mesh->dim, side, corners);
    index_t nodes[3] = {mesh->cells[corners[0]], mesh->cells[corners[1]], mesh->cells[corners[2]]};
    faces_sort(mesh->dim, nodes, sorted);
}

static index_t search(const struct faces *faces, const index_t sorted[3], index_t from, index_t to)
{
    for (index_t i = from; i < to; i++) {
        if (faces->entries[i].higher[0] == sorted[1] && faces->entries[i].higher[1] == sorted[2]) {
            return faces->entries[i].side;
        }
    }
    return -1;
}

index_t faces_find(const struct faces *faces, const index_t *nodes)
{
    index_t sorted[3];
    faces_sort(faces->mesh->dim, nodes, sorted);
    return search(faces, sorted, faces->start[sorted[0]], faces->start[sorted[0] + 1]);
}

bool faces_make(struct pool *pool, const struct mesh *mesh, struct faces *faces)
{
    index_t side_count = mesh->cell_count * (mesh->dim + 1);
    *faces = (struct faces){.mesh = mesh};
    index_t *end = pool_alloc(pool, (size_t)mesh->node_count + 1, sizeof(*end));
    if (!end || !POOL_ARRAY(pool, faces->start, mesh->node_count + 1) ||
        !POOL_ARRAY(pool, faces->entries, side_count) ||
        !POOL_ARRAY(pool, faces->across, side_count)) {
        return false;
    }
    index_t sorted[3];
    for (index_t side = 0; side < side_count; side++) {
        side_nodes(mesh, side, sorted);
        faces->start[sorted[0] + 1]++;
    }
    for (index_t node = 0; node < mesh->node_count; node++) {
        faces->start[node + 1] += faces->start[node];
        end[node] = faces->start[node];
    }
    for (index_t side = 0; side < side_count; side++) {
        side_nodes(mesh, side, sorted);
        index_t other = search(faces, sorted, faces->start[sorted[0]], end[sorted[0]]);
        faces->across[side] = other;
        if (other >= 0) {
            faces->across[other] = side;
        } else {
            faces->entries[end[sorted[0]]++] = (struct face_entry){{sorted[1], sorted[2]}, side};
        }
    }
    return true;
}
