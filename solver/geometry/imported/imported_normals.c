/* Smooth normals on an imported mesh: faces that meet gently share a normal at their common nodes.
 */
#include <stdlib.h>

#include "base/sets.h"
#include "geometry/imported/imported.h"
#include "mesh/faces.h"

/* cos 31 degrees: a regular polygon of twelve sides or more counts as a circle. */
static const double crease_cosine = 0.857167;

/* Normals closer than this are the same, given coordinates of about ten digits. */
static const double flat_tolerance = 1e-8;

/* Where a facet meets the next: a node in 2D, an edge in 3D. Corners index mesh->facets. */
struct ridge {
    index_t nodes[2]; /* sorted; equal in 2D */
    index_t corners[2];
};

static int compare_ridges(const void *a, const void *b)
{
    const index_t *first = ((const struct ridge *)a)->nodes;
    const index_t *second = ((const struct ridge *)b)->nodes;
    int at = first[0] == second[0];
    return (first[at] > second[at]) - (first[at] < second[at]);
}

/* From the given corner round. */
static void facet_points(const struct mesh *mesh, index_t corner, vec points[3])
{
    index_t first = corner - corner % mesh->dim;
    for (int i = 0; i < 3; i++) {
        points[i] = mesh->nodes[mesh->facets[first + (corner + i) % mesh->dim]];
    }
}

static struct ridge *list_ridges(const struct mesh *mesh, struct pool *pool)
{
    int dim = mesh->dim;
    index_t count = mesh->facet_count * dim;
    struct ridge *ridges = pool_alloc(pool, (size_t)count, sizeof(*ridges));
    if (!ridges) {
        return NULL;
    }
    for (index_t corner = 0; corner < count; corner++) {
        index_t next = dim == 2 ? corner : corner - corner % 3 + (corner + 1) % 3;
        bool swap = mesh->facets[next] < mesh->facets[corner];
        ridges[corner].corners[swap] = corner;
        ridges[corner].corners[!swap] = next;
        ridges[corner].nodes[swap] = mesh->facets[corner];
        ridges[corner].nodes[!swap] = mesh->facets[next];
    }
    qsort(ridges, (size_t)count, sizeof(*ridges), compare_ridges);
    return ridges;
}

/* Joins corners across gentle ridges. In 2D, marks the facets that continue a straight line. */
static void join_gentle(const struct imported *imported, const struct ridge *ridges, index_t *sets,
                        bool *is_straight)
{
    int dim = imported->mesh->dim;
    for (index_t i = 0; i + 1 < imported->mesh->facet_count * dim; i++) {
        if (compare_ridges(&ridges[i], &ridges[i + 1]) != 0) {
            continue;
        }
        index_t facets[2] = {ridges[i].corners[0] / dim, ridges[i + 1].corners[0] / dim};
        const struct imported_face *a = &imported->faces[facets[0]];
        const struct imported_face *b = &imported->faces[facets[1]];
        if (a->names == b->names && vec_dot(a->normal, b->normal) > crease_cosine) {
            set_join(sets, ridges[i].corners[0], ridges[i + 1].corners[0]);
            set_join(sets, ridges[i].corners[1], ridges[i + 1].corners[1]);
        }
        if (dim == 2 && vec_distance(a->normal, b->normal) < flat_tolerance) {
            is_straight[facets[0]] = true;
            is_straight[facets[1]] = true;
        }
    }
}

/* Max (1999): these weights give the exact normal at the nodes of a polygon inscribed in a circle,
 * or of a polyhedron inscribed in a sphere, however uneven. */
static double corner_weight(const struct mesh *mesh, index_t corner)
{
    vec points[3];
    facet_points(mesh, corner, points);
    double first = vec_distance(points[0], points[1]);
    if (mesh->dim == 2) {
        return 1 / first;
    }
    double second = vec_distance(points[0], points[2]);
    return vec_norm(faces_normal(3, points)) / (first * second) / (first * second);
}

/* A curve that ends, as at a plane of symmetry, goes on turning along its last facet. */
static void continue_turn(struct imported_face *face, int end)
{
    vec other = face->corner_normals[!end];
    face->corner_normals[end] =
        vec_sub(vec_scale(2 * vec_dot(other, face->normal), face->normal), other);
}

struct fan {
    vec sums[2]; /* of weighted normals: of all its facets, and of the straight ones */
    int size;
};

static void assign_normals(struct imported *imported, index_t *sets, const bool *is_straight,
                           const struct fan *fans)
{
    int dim = imported->mesh->dim;
    for (index_t facet = 0; facet < imported->mesh->facet_count; facet++) {
        struct imported_face *face = &imported->faces[facet];
        int lone_corner = -1;
        for (int i = 0; i < dim; i++) {
            const struct fan *fan = &fans[set_leader(sets, facet * dim + i)];
            /* Where a straight line runs into a curve, the line has the true normal. */
            face->corner_normals[i] = vec_unit(fan->sums[vec_norm(fan->sums[1]) > 0]);
            face->is_faceted |=
                vec_distance(face->corner_normals[i], face->normal) > flat_tolerance;
            lone_corner = fan->size == 1 ? i : lone_corner;
        }
        if (dim == 2 && lone_corner >= 0 && !is_straight[facet]) {
            continue_turn(face, lone_corner);
        }
    }
}

bool imported_smooth(struct imported *imported)
{
    const struct mesh *mesh = imported->mesh;
    index_t corner_count = mesh->facet_count * mesh->dim;
    struct pool pool = {0};
    struct ridge *ridges = list_ridges(mesh, &pool);
    index_t *sets = set_singletons(&pool, corner_count);
    bool *is_straight = pool_alloc(&pool, (size_t)mesh->facet_count, sizeof(*is_straight));
    struct fan *fans = pool_alloc(&pool, (size_t)corner_count, sizeof(*fans));
    bool ok = ridges && sets && is_straight && fans;
    if (ok) {
        for (index_t facet = 0; facet < mesh->facet_count; facet++) {
            vec points[3];
            facet_points(mesh, facet * mesh->dim, points);
            imported->faces[facet].normal = vec_unit(faces_normal(mesh->dim, points));
        }
        join_gentle(imported, ridges, sets, is_straight);
        for (index_t corner = 0; corner < corner_count; corner++) {
            struct fan *fan = &fans[set_leader(sets, corner)];
            index_t facet = corner / mesh->dim;
            for (int i = 0; i <= is_straight[facet]; i++) {
                fan->sums[i] = vec_step(fan->sums[i], corner_weight(mesh, corner),
                                        imported->faces[facet].normal);
            }
            fan->size++;
        }
        assign_normals(imported, sets, is_straight, fans);
    }
    pool_release(&pool);
    return ok;
}

struct shape_point imported_project(const struct imported *imported, index_t face, vec near)
{
    const struct imported_face *own = &imported->faces[face];
    int dim = imported->mesh->dim;
    vec points[3];
    facet_points(imported->mesh, face * dim, points);
    vec position = vec_step(near, -vec_dot(vec_sub(near, points[0]), own->normal), own->normal);
    if (!own->is_faceted) {
        return (struct shape_point){position, own->normal};
    }
    /* Barycentric weights, up to a factor; none negative, so that the normal stays sane outside. */
    vec normal = {{0}};
    for (int i = 0; i < dim; i++) {
        vec part[3] = {points[0], points[1], points[2]};
        part[i] = position;
        double weight = vec_dot(faces_normal(dim, part), own->normal);
        normal = vec_step(normal, fmax(weight, 0), own->corner_normals[i]);
    }
    return (struct shape_point){position, vec_unit(normal)};
}
