/* Two bodies overlap if some point lies clearly inside both. The points tried are the middles
 * of the parts of one's edges and medians that lie in the other's cells. */
#include "geometry/collision.h"

#include <stdio.h>

#include "base/boxtree.h"
#include "mesh/faces.h"

struct body_index {
    index_t first_cell;
    index_t end_cell;
    struct box box;
    struct boxtree facets; /* each widened by its slack */
    bool is_indexed;
};

struct search {
    struct pool pool;
    const struct shape *shape;
    const struct mesh *mesh;
    struct body_index *bodies;
    double *slack; /* by facet: how far the true surface may be from it */
    double tolerance;
    int pair[2];
    index_t cell; /* of the first body */
    vec point;
};

static struct box box_of(const struct mesh *mesh, const index_t *nodes, int count, double margin)
{
    struct box box = box_empty();
    for (int i = 0; i < count; i++) {
        box_include(&box, mesh->nodes[nodes[i]]);
    }
    vec widen = {{margin, margin, margin}};
    return (struct box){vec_sub(box.min, widen), vec_add(box.max, widen)};
}

static struct box cell_box(const struct mesh *mesh, index_t cell)
{
    return box_of(mesh, &mesh->cells[(size_t)cell * (mesh->dim + 1)], mesh->dim + 1, 0);
}

static void facet_points(const struct mesh *mesh, index_t facet, vec points[3])
{
    for (int i = 0; i < 3; i++) {
        points[i] = mesh->nodes[mesh->facets[facet * mesh->dim + i % mesh->dim]];
    }
}

/* A chord of length h whose ends' normals are t apart sags by h t / 8, and a triangle by h t / 6.
 */
static double facet_sag(const struct search *search, index_t facet)
{
    index_t surface = search->mesh->facet_surface[facet];
    if (shape_form(search->shape, surface) == SHAPE_FLAT) {
        return 0;
    }
    vec points[3];
    vec normals[3];
    facet_points(search->mesh, facet, points);
    double sag = 0;
    for (int i = 0; i < 3; i++) {
        normals[i] = shape_project(search->shape, surface, points[i]).normal;
        for (int k = 0; k < i; k++) {
            sag = fmax(sag,
                       vec_distance(points[i], points[k]) * vec_distance(normals[i], normals[k]));
        }
    }
    return sag / 5;
}

static double distance_to_facet(const struct mesh *mesh, index_t facet, vec point)
{
    vec points[3];
    facet_points(mesh, facet, points);
    vec normal = vec_unit(faces_normal(3, points));
    bool above = mesh->dim == 3;
    double distance = INFINITY;
    for (int i = 0; i < 2 * mesh->dim - 3; i++) {
        vec along = vec_sub(points[(i + 1) % 3], points[i]);
        vec offset = vec_sub(point, points[i]);
        double fraction = fmin(fmax(vec_dot(offset, along) / vec_dot(along, along), 0), 1);
        distance = fmin(distance, vec_norm(vec_step(offset, -fraction, along)));
        above = above && vec_dot(vec_cross(along, offset), normal) > 0;
    }
    return above ? fabs(vec_dot(vec_sub(point, points[0]), normal)) : distance;
}

static bool is_within_slack(void *context, index_t facet)
{
    const struct search *search = context;
    return distance_to_facet(search->mesh, facet, search->point) <= search->slack[facet];
}

/* A point of both meshes is in both true bodies if it is clear of every facet's slack. */
static bool is_in_both(struct search *search, vec point)
{
    search->point = point;
    for (int i = 0; i < 2; i++) {
        if (boxtree_any(&search->bodies[search->pair[i]].facets, (struct box){point, point},
                        is_within_slack, search)) {
            return false;
        }
    }
    return true;
}

/* Tries the middle of the part of a segment that lies in a cell. */
static bool segment_enters(struct search *search, vec start, vec end, index_t cell)
{
    const struct mesh *mesh = search->mesh;
    double from = 0;
    double to = 1;
    for (int side = 0; side <= mesh->dim && from < to; side++) {
        index_t corners[3];
        faces_corners(mesh->dim, cell * (mesh->dim + 1) + side, corners);
        vec points[3];
        for (int i = 0; i < 3; i++) {
            points[i] = mesh->nodes[mesh->cells[corners[i]]];
        }
        vec normal = faces_normal(mesh->dim, points);
        double first = vec_dot(vec_sub(start, points[0]), normal);
        double last = vec_dot(vec_sub(end, points[0]), normal);
        if (first > 0 && last > 0) {
            return false;
        }
        from = first > 0 ? fmax(from, first / (first - last)) : from;
        to = last > 0 ? fmin(to, first / (first - last)) : to;
    }
    return from < to && is_in_both(search, vec_step(start, (from + to) / 2, vec_sub(end, start)));
}

static bool cells_overlap(void *context, index_t other)
{
    struct search *search = context;
    const struct mesh *mesh = search->mesh;
    const index_t *nodes = &mesh->cells[(size_t)search->cell * (mesh->dim + 1)];
    vec centroid = {{0}};
    for (int i = 0; i <= mesh->dim; i++) {
        centroid = vec_step(centroid, 1.0 / (mesh->dim + 1), mesh->nodes[nodes[i]]);
    }
    for (int i = 0; i <= mesh->dim; i++) {
        for (int k = 0; k <= i; k++) {
            if (segment_enters(search, mesh->nodes[nodes[i]],
                               k < i ? mesh->nodes[nodes[k]] : centroid, other)) {
                return true;
            }
        }
    }
    return false;
}

/* Nodes are numbered in order of first use, so each body's are consecutive. */
static int body_of_node(const struct search *search, index_t node)
{
    const struct mesh *mesh = search->mesh;
    int body = mesh->cell_body[mesh->cell_count - 1];
    while (body > 0 &&
           mesh->cells[(size_t)search->bodies[body].first_cell * (mesh->dim + 1)] > node) {
        body--;
    }
    return body;
}

static void index_body(struct search *search, int body)
{
    const struct mesh *mesh = search->mesh;
    struct body_index *index = &search->bodies[body];
    if (index->is_indexed) {
        return;
    }
    index->is_indexed = true;
    boxtree_items facets = {0};
    for (index_t i = 0; i < mesh->facet_count; i++) {
        const index_t *nodes = &mesh->facets[(size_t)i * mesh->dim];
        if (body_of_node(search, nodes[0]) == body) {
            search->slack[i] = facet_sag(search, i) + search->tolerance;
            LIST_ADD(&search->pool, facets,
                     ((struct boxtree_item){box_of(mesh, nodes, mesh->dim, search->slack[i]), i}));
        }
    }
    boxtree_build(&index->facets, &search->pool, &facets);
}

/* Whether the boxes share more than a face. */
static bool boxes_overlap(const struct search *search, struct box a, struct box b)
{
    for (int i = 0; i < search->mesh->dim; i++) {
        if (fmin(a.max.c[i], b.max.c[i]) - fmax(a.min.c[i], b.min.c[i]) <= search->tolerance) {
            return false;
        }
    }
    return true;
}

static bool reaches_into(struct search *search, int first, int second)
{
    const struct body_index *from = &search->bodies[first];
    const struct body_index *into = &search->bodies[second];
    index_body(search, first);
    index_body(search, second);
    search->pair[0] = first;
    search->pair[1] = second;
    boxtree_items near = {0};
    for (index_t i = into->first_cell; i < into->end_cell; i++) {
        struct box box = cell_box(search->mesh, i);
        if (boxes_overlap(search, box, from->box)) {
            LIST_ADD(&search->pool, near, ((struct boxtree_item){box, i}));
        }
    }
    struct boxtree cells;
    boxtree_build(&cells, &search->pool, &near);
    bool found = false;
    for (search->cell = from->first_cell; !found && search->cell < from->end_cell; search->cell++) {
        found = boxtree_any(&cells, cell_box(search->mesh, search->cell), cells_overlap, search);
    }
    pool_free(&search->pool, cells.nodes);
    return found;
}

static bool side_holds(const struct job *job, const struct job_side *side, int body)
{
    for (int i = 0; side->obstacle < 0 && i < side->on.count; i++) {
        if (job->boundaries[side->on.boundaries[i]].body == body) {
            return true;
        }
    }
    return false;
}

static bool have_contact(const struct job *job, int a, int b)
{
    for (int i = 0; i < 2 * job->contact_count; i++) {
        const struct job_side *sides = job->contacts[i / 2].sides;
        if (side_holds(job, &sides[i % 2], a) && side_holds(job, &sides[!(i % 2)], b)) {
            return true;
        }
    }
    return false;
}

static void measure_bodies(struct search *search)
{
    const struct mesh *mesh = search->mesh;
    struct box whole = box_empty();
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        struct body_index *body = &search->bodies[mesh->cell_body[cell]];
        if (body->end_cell == 0) {
            body->first_cell = cell;
            body->box = box_empty();
        }
        body->end_cell = cell + 1;
        box_merge(&body->box, cell_box(mesh, cell));
        box_merge(&whole, body->box);
    }
    /* Mesh files often hold only six or seven digits. */
    search->tolerance = 1e-6 * box_diagonal(whole);
}

static bool check_pairs(struct search *search, const struct job *job, struct error *error)
{
    for (int a = 0; a < job->body_count; a++) {
        for (int b = a + 1; b < job->body_count; b++) {
            if (!boxes_overlap(search, search->bodies[a].box, search->bodies[b].box) ||
                have_contact(job, a, b) ||
                !(reaches_into(search, a, b) || reaches_into(search, b, a))) {
                continue;
            }
            char place[96];
            (void)snprintf(place, sizeof(place), job->dim == 2 ? "[%g, %g]" : "[%g, %g, %g]",
                           search->point.c[0], search->point.c[1], search->point.c[2]);
            return error_fail(
                error, ERROR_INVALID_JOB,
                "bodies \"%s\" and \"%s\" overlap near %s, and no contact is declared "
                "between them; add one to `contacts`, or move them apart",
                job->bodies[a].name, job->bodies[b].name, place);
        }
    }
    return true;
}

bool collision_check(const struct job *job, const struct shape *shape, const struct mesh *mesh,
                     struct error *error)
{
    if (job->body_count < 2) {
        return true;
    }
    struct search search = {.shape = shape, .mesh = mesh};
    bool ok = POOL_ARRAY(&search.pool, search.bodies, job->body_count) &&
              POOL_ARRAY(&search.pool, search.slack, mesh->facet_count);
    if (ok) {
        measure_bodies(&search);
        ok = check_pairs(&search, job, error);
    }
    if (search.pool.failed) {
        ok = error_no_memory(error);
    }
    pool_release(&search.pool);
    return ok;
}
