/* The point where the surfaces through a new node meet. */
#include "mesher/bisect/bisect_snap.h"

enum {
    MAX_SURFACES = 16,
    MAX_ITERATIONS = 20,
};

/* Surfaces whose normals differ by less than this many radians count as one. The wide angle is the
 * second try, for surfaces that touch without crossing. */
static const double SAME_SURFACE[] = {1e-4, 0.3};

/* As a part of the split edge. The middle of a half circle's chord moves by 0.5. */
static const double MAX_MOVE = 0.6;

/* Orthonormal directions in which the node's move is already decided. */
struct directions {
    int count;
    vec axes[3];
};

struct constraints {
    struct directions flat; /* these come first, so that flat faces stay flat */
    int curved_count;
    index_t curved[MAX_SURFACES];
};

static bool add_direction(struct directions *decided, vec normal, double min_angle)
{
    for (int i = 0; i < decided->count; i++) {
        normal = vec_reject(normal, decided->axes[i]);
    }
    if (decided->count == 3 || !(vec_norm(normal) > min_angle)) {
        return false;
    }
    decided->axes[decided->count++] = vec_unit(normal);
    return true;
}

/* False if the node is on a user's mesh, whose faces are its true geometry. */
static bool add_curved(const struct forest *forest, const struct shape *shape, index_t node,
                       struct constraints *constraints)
{
    index_t use = -1;
    for (index_t facet;
         (facet = forest_next_facet(forest, &forest->nodes[node].carrier, &use)) >= 0;) {
        index_t surface = forest->given->facet_surface[facet];
        enum shape_form form = shape_form(shape, surface);
        if (form == SHAPE_FACETED) {
            return false;
        }
        if (form == SHAPE_CURVED && constraints->curved_count < MAX_SURFACES &&
            !forest_lists(constraints->curved, constraints->curved_count, surface)) {
            constraints->curved[constraints->curved_count++] = surface;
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
            add_direction(flat, shape_project(shape, surface, at->position).normal,
                          SAME_SURFACE[0]);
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
        add_direction(flat, vec_unit(normal), SAME_SURFACE[0]);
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

/* Newton's method: each step is the shortest one to all the tangent planes. */
static vec intersect(const struct shape *shape, const struct constraints *constraints, vec point,
                     double min_angle, double tolerance)
{
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        struct directions decided = constraints->flat;
        vec start = point;
        for (int i = 0; i < constraints->curved_count; i++) {
            struct shape_point foot = shape_project(shape, constraints->curved[i], start);
            if (add_direction(&decided, foot.normal, min_angle)) {
                vec axis = decided.axes[decided.count - 1];
                double distance = vec_dot(vec_sub(foot.position, point), foot.normal);
                point = vec_step(point, distance / vec_dot(axis, foot.normal), axis);
            }
        }
        /* On one surface alone, the first step ends at the foot. */
        if (decided.count == 1 || vec_distance(point, start) <= tolerance) {
            return point;
        }
        if (!isfinite(vec_norm(point))) {
            break;
        }
    }
    return (vec){{NAN, NAN, NAN}};
}

vec bisect_snap_target(struct forest *forest, const struct shape *shape, const index_t *nodes,
                       int count)
{
    const struct forest_node *first = &forest->nodes[nodes[0]];
    struct constraints constraints = {0};
    for (int i = 0; i < count; i++) {
        if (!add_curved(forest, shape, nodes[i], &constraints)) {
            return first->position;
        }
    }
    if (constraints.curved_count == 0) {
        return first->position;
    }
    for (int i = 0; i < count; i++) {
        add_flat(forest, shape, nodes[i], &constraints.flat);
        add_interfaces(forest, nodes[i], &constraints.flat);
    }
    double length = vec_distance(forest->nodes[first->parents[0]].position,
                                 forest->nodes[first->parents[1]].position);
    double tolerance = 1e-8 * length + 1e-14 * vec_norm(first->position);
    for (size_t i = 0; i < sizeof SAME_SURFACE / sizeof *SAME_SURFACE; i++) {
        vec target = intersect(shape, &constraints, first->position, SAME_SURFACE[i], tolerance);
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

vec bisect_bend_target(struct forest *forest, const struct shape *shape, index_t node)
{
    const struct forest_node *at = &forest->nodes[node];
    struct constraints own = {0};
    struct constraints ends[2] = {0};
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
        !add_direction(&own.flat, foot.normal, SAME_SURFACE[1])) {
        return at->position;
    }
    vec axis = own.flat.axes[own.flat.count - 1];
    return vec_step(at->position, (depth - straight_depth) / vec_dot(axis, foot.normal), axis);
}
