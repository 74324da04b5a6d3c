/* The point where the surfaces through a new node meet. */
#include "geometry/junction.h"
#include "mesher/bisect/bisect_snap.h"

/* As a part of the split edge. The middle of a half circle's chord moves by 0.5. */
static const double MAX_MOVE = 0.6;

/* False if the node is on a user's mesh, whose faces are its true geometry. */
static bool add_curved(const struct forest *forest, const struct shape *shape, index_t node,
                       struct junction *junction)
{
    index_t use = -1;
    for (index_t facet;
         (facet = forest_next_facet(forest, &forest->nodes[node].carrier, &use)) >= 0;) {
        index_t surface = forest->given->facet_surface[facet];
        enum shape_form form = shape_form(shape, surface);
        if (form == SHAPE_FACETED) {
            return false;
        }
        if (form == SHAPE_CURVED) {
            junction_add(junction, shape, surface, forest->nodes[node].position);
        }
    }
    return true;
}

static void add_flat(const struct forest *forest, const struct shape *shape, index_t node,
                     struct directions *flat)
{
    const struct forest_node *at = &forest->nodes[node];
    index_t use = -1;
    for (index_t facet; (facet = forest_next_facet(forest, &at->carrier, &use)) >= 0;) {
        index_t surface = forest->given->facet_surface[facet];
        if (shape_form(shape, surface) == SHAPE_FLAT) {
            directions_add(flat, shape_project(shape, surface, at->position).normal,
                           JUNCTION_CROSSING);
        }
    }
}

static void add_shared_face(const struct forest *forest, const struct forest_cell *a,
                            const struct forest_cell *b, struct directions *flat)
{
    int dim = forest->dim;
    index_t face[4] = {0};
    int count = 0;
    for (int k = 0; k <= dim; k++) {
        if (forest_lists(b->nodes, dim + 1, a->nodes[k])) {
            face[count++] = a->nodes[k];
        }
    }
    if (count == dim && forest_carrier(forest, face, dim).count == 0) {
        vec origin = forest->nodes[face[0]].position;
        vec across = dim == 2 ? vec_axis(2) : vec_sub(forest->nodes[face[2]].position, origin);
        vec normal = vec_cross(vec_sub(forest->nodes[face[1]].position, origin), across);
        directions_add(flat, vec_unit(normal), JUNCTION_CROSSING);
    }
}

/* A flat interface between materials has no facets, so it is found from the cells. */
static void add_interfaces(struct forest *forest, index_t node, struct directions *flat)
{
    const int *material = forest->given->cell_material;
    index_t *link = NULL;
    for (const struct forest_cell *a; (a = forest_next_leaf(forest, node, &link));) {
        index_t *later = link;
        for (const struct forest_cell *b; (b = forest_next_leaf(forest, node, &later));) {
            if (material[a->ancestor] != material[b->ancestor]) {
                add_shared_face(forest, a, b, flat);
            }
        }
    }
}

vec bisect_snap_target(struct forest *forest, const struct shape *shape, const index_t *nodes,
                       int count)
{
    const struct forest_node *first = &forest->nodes[nodes[0]];
    struct junction junction = {0};
    for (int i = 0; i < count; i++) {
        if (!add_curved(forest, shape, nodes[i], &junction)) {
            return first->position;
        }
    }
    if (junction.curved_count == 0) {
        return first->position;
    }
    for (int i = 0; i < count; i++) {
        add_flat(forest, shape, nodes[i], &junction.flat);
        add_interfaces(forest, nodes[i], &junction.flat);
    }
    double length = vec_distance(forest->nodes[first->parents[0]].position,
                                 forest->nodes[first->parents[1]].position);
    double tolerance = 1e-8 * length + 1e-14 * vec_norm(first->position);
    for (int touching = 0; touching < 2; touching++) {
        vec target = junction_find(&junction, shape, first->position,
                                   touching ? JUNCTION_TOUCHING : JUNCTION_CROSSING, tolerance);
        if (vec_distance(target, first->position) <= MAX_MOVE * length) {
            return target;
        }
    }
    return first->position;
}

static double distance_from(struct shape_point foot, vec point)
{
    return vec_dot(vec_sub(point, foot.position), foot.normal);
}

vec bisect_follow_target(struct forest *forest, const struct shape *shape, index_t node)
{
    const struct forest_node *at = &forest->nodes[node];
    struct junction own = {0};
    struct junction ends[2] = {0};
    if (!add_curved(forest, shape, node, &own) || own.curved_count > 0 ||
        !add_curved(forest, shape, at->parents[0], &ends[0]) ||
        !add_curved(forest, shape, at->parents[1], &ends[1]) ||
        ends[0].curved_count + ends[1].curved_count == 0) {
        return at->position;
    }
    int on = ends[0].curved_count > 0 ? 0 : 1;
    index_t surface = ends[on].curved[0];
    vec far = forest->nodes[at->parents[1 - on]].position;
    struct shape_point foot = shape_project(shape, surface, at->position);
    double depth = distance_from(shape_project(shape, surface, far), far) / 2;
    double straight_depth = distance_from(foot, at->position);
    add_flat(forest, shape, node, &own.flat);
    add_interfaces(forest, node, &own.flat);
    /* An edge with both ends on the surface stays a chord. */
    if (fabs(depth) < 1e-6 * vec_distance(far, at->position) ||
        !directions_add(&own.flat, foot.normal, JUNCTION_TOUCHING)) {
        return at->position;
    }
    vec axis = own.flat.axes[own.flat.count - 1];
    return vec_step(at->position, (depth - straight_depth) / vec_dot(axis, foot.normal), axis);
}
