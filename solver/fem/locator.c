#include "fem/locator.h"

enum {
    MAX_ITERATIONS = 6
};

bool locator_create(struct locator *locator, struct pool *pool, const struct space *space)
{
    const struct mesh *mesh = space->mesh;
    *locator = (struct locator){.space = space};
    bool ok = POOL_ARRAY(pool, locator->trees, space->job->body_count) != NULL;
    index_t cell = 0;
    for (int body = 0; ok && body < space->job->body_count; body++) {
        boxtree_items cells = {0};
        for (; cell < mesh->cell_count && mesh->cell_body[cell] == body; cell++) {
            LIST_ADD(pool, cells, ((struct boxtree_item){space_cell_box(space, cell), cell}));
        }
        ok = boxtree_build(&locator->trees[body], pool, &cells);
    }
    return ok;
}

static struct location locate_straight(const struct element *element, vec point)
{
    int dim = element->space->dim;
    bary at = element_locate(element, point);
    int outside = 0;
    for (int i = 1; i <= dim; i++) {
        outside = at.c[i] < at.c[outside] ? i : outside;
    }
    if (at.c[outside] > -1e-10) {
        return (struct location){.cell = element->cell, .at = bary_clamp(at)};
    }
    /* Straight onto the plane of the face that it lies furthest beyond. */
    vec inward = element->gradients[outside];
    at = bary_clamp(
        element_locate(element, vec_step(point, -at.c[outside] / vec_dot(inward, inward), inward)));
    return (struct location){element->cell, at,
                             vec_distance(point, bary_position(dim, at, element->corners))};
}

/* In a curved cell, Newton's method: each step locates the point in the tangent cell. */
struct location location_in_cell(const struct space *space, index_t cell, vec point)
{
    struct element element;
    element_get(space, cell, &element);
    struct location location = locate_straight(&element, point);
    if (!element.curved) {
        return location;
    }
    struct simplex_map map = element_map(&element);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        struct element tangent = element_tangent(&element, &map, location.at);
        vec before = bary_position(space->dim, location.at, tangent.corners);
        location = locate_straight(&tangent, point);
        vec step = vec_sub(bary_position(space->dim, location.at, tangent.corners), before);
        if (vec_norm(step) < 1e-5 * vec_distance(map.corners[0], map.corners[1])) {
            return location;
        }
    }
    location.distance = vec_distance(point, bary_map(&map, location.at));
    return location;
}

struct query {
    const struct space *space;

    vec point;
};

static double cell_distance(void *context, index_t item)
{
    const struct query *query = context;
    return location_in_cell(query->space, item, query->point).distance;
}

struct location locator_find(struct locator *locator, int body, vec point)
{
    const struct space *space = locator->space;
    if (space->mesh->cell_body[locator->latest] == body) {
        struct location location = location_in_cell(space, locator->latest, point);
        if (location.distance == 0) {
            return location;
        }
    }
    struct query query = {space, point};
    index_t item = boxtree_nearest(&locator->trees[body], point, INFINITY, cell_distance, &query);
    locator->latest = item >= 0 ? item : locator->latest;
    return location_in_cell(space, locator->latest, point);
}
