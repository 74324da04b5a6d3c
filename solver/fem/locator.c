#include "fem/locator.h"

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

struct location location_in_cell(const struct space *space, index_t cell, vec point)
{
    struct element element;
    element_get(space, cell, &element);
    bary at = element_locate(&element, point);
    int outside = 0;
    for (int i = 1; i <= space->dim; i++) {
        outside = at.c[i] < at.c[outside] ? i : outside;
    }
    if (at.c[outside] > -1e-10) {
        return (struct location){.cell = cell, .at = bary_clamp(at)};
    }
    /* Straight onto the plane of the face that it lies furthest beyond. */
    vec inward = element.gradients[outside];
    at = bary_clamp(element_locate(
        &element, vec_step(point, -at.c[outside] / vec_dot(inward, inward), inward)));
    return (struct location){cell, at,
                             vec_distance(point, bary_position(space->dim, at, element.corners))};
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
