/* Hanging nodes. Where a large face meets smaller ones, or a quadrilateral meets two triangles cut
 * the other way, all are outer faces: one has a node or an edge on another, and a node in common.
 */
#include "formats/import.h"
#include "json/budget.h"

/* Pairs of the faces round a node are compared, unless there are more than this. */
enum {
    MAX_FAN = 64
};

/* Shares of a face's size: what counts as on it at least, and whatever the rounding at most. */
#define LEAST_SLACK 1e-6
#define MOST_SLACK 1e-2

/* In 2D a face is drawn out along z, to a triangle that holds the same points of the plane. */
struct hull {
    vec corners[3];
    vec normal;
    double slack;
};

static struct hull hull_of(const struct import_body *body, index_t face)
{
    const index_t *nodes = body->skin.nodes + (size_t)face * body->dim;
    struct hull hull = {.corners = {body->mesh->nodes[nodes[0]], body->mesh->nodes[nodes[1]]}};
    double size = vec_distance(hull.corners[0], hull.corners[1]);
    hull.corners[2] =
        body->dim == 2 ? vec_step(hull.corners[0], size, vec_axis(2)) : body->mesh->nodes[nodes[2]];
    vec area = vec_cross(vec_sub(hull.corners[1], hull.corners[0]),
                         vec_sub(hull.corners[2], hull.corners[0]));
    hull.normal = vec_unit(area);
    size = vec_norm(area) / fmax(size, vec_distance(hull.corners[0], hull.corners[2]));
    double rounding =
        2 * rounding_along(body->mesh->rounding, hull.corners[0], (vec){{1, 1, body->dim - 2}});
    hull.slack = fmax(LEAST_SLACK * size, fmin(rounding, MOST_SLACK * size));
    return hull;
}

static bool holds(const struct hull *hull, vec point)
{
    bool inside = fabs(vec_dot(vec_sub(point, hull->corners[0]), hull->normal)) <= hull->slack;
    for (int i = 0; inside && i < 3; i++) {
        vec inward = vec_cross(hull->normal, vec_sub(hull->corners[(i + 1) % 3], hull->corners[i]));
        inside = vec_dot(vec_sub(point, hull->corners[i]), vec_unit(inward)) >= -hull->slack;
    }
    return inside;
}

/* Whether the edge from a corner of the hull to `end` lies on it, without being one of its edges. A
 * pair of nodes in one place is a crack that was meant, or pieces that were not merged. */
static bool hangs(const struct hull *hull, vec start, vec end, vec *place)
{
    vec middle = vec_scale(0.5, vec_add(start, end));
    if (!holds(hull, middle)) {
        return false;
    }
    double clearance = INFINITY;
    for (int i = 0; i < 3; i++) {
        if (vec_distance(end, hull->corners[i]) <= 4 * hull->slack) {
            return false;
        }
        clearance = fmin(clearance, vec_distance(middle, hull->corners[i]));
    }
    *place = holds(hull, end) ? end : middle;
    return clearance > 4 * hull->slack;
}

/* `first` and `next` chain the skin's corners by source node, since a hanging node can make a pinch
 * of the common one. */
static bool hangs_on(const struct import_body *body, index_t face, const index_t *first,
                     const index_t *next, vec *place)
{
    const index_t *nodes = body->skin.nodes;
    const vec *at = body->mesh->nodes;
    struct hull hull = hull_of(body, face);
    for (int k = 0; k < body->dim; k++) {
        index_t corner = first[body->node_origins.items[nodes[face * body->dim + k]]] - 1;
        for (int seen = 0; corner >= 0 && seen < MAX_FAN; corner = next[corner] - 1, seen++) {
            index_t start = corner - corner % body->dim;
            for (int i = 1; start != face * body->dim && i < body->dim; i++) {
                if (hangs(&hull, at[nodes[corner]], at[nodes[start + (corner + i) % body->dim]],
                          place)) {
                    return true;
                }
            }
        }
    }
    return false;
}

bool import_find_hanging(struct import_body *body, vec *place)
{
    index_t count = body->skin.count * body->dim;
    index_t *first = NULL;
    index_t *next = NULL;
    if (!BUDGET_ARRAY(&body->pool, first, body->source->node_count) ||
        !BUDGET_ARRAY(&body->pool, next, count)) {
        return false;
    }
    for (index_t corner = 0; corner < count; corner++) {
        index_t origin = body->node_origins.items[body->skin.nodes[corner]];
        next[corner] = first[origin];
        first[origin] = corner + 1;
    }
    for (index_t face = 0; face < body->skin.count; face++) {
        if (hangs_on(body, face, first, next, place)) {
            return true;
        }
    }
    return false;
}
