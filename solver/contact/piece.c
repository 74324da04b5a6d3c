/* The geometry of contact at one point. */
#include "contact/pairing.h"

vec obstacle_direction(const struct job_obstacle *obstacle, vec point, double *distance)
{
    vec offset = vec_sub(point, obstacle->point);
    if (obstacle->kind == JOB_OBSTACLE_PLANE) {
        *distance = vec_dot(offset, obstacle->direction);
        return obstacle->direction;
    }
    if (obstacle->kind == JOB_OBSTACLE_CYLINDER) {
        offset = vec_reject(offset, obstacle->direction);
    }
    *distance = vec_norm(offset) - obstacle->radius;
    return vec_unit(offset);
}

static struct shape_point true_point(const struct space *space, index_t face, vec near)
{
    index_t surface = space->face_surface[face];
    if (shape_form(space->shape, surface) == SHAPE_FLAT) {
        return (struct shape_point){.position = near};
    }
    return shape_project(space->shape, surface, near);
}

static void add_nodes(const struct space *space, index_t face, bary at, double sign,
                      struct contact_point *point)
{
    double values[BASIS_MAX];
    basis_values(space->dim - 1, space->degree, at, values);
    for (int i = 0; i < space->face_size; i++) {
        point->nodes[point->node_count] = space_face_node(space, face, i);
        point->weights[point->node_count++] = sign * values[i];
    }
}

/* Following the true normal keeps the two forces on one line, so a round pin turns freely. Where
 * that leads far outside the face, as across a wide gap, the piece's own direction serves. */
static bary point_across(const struct piece *piece, const struct face_geometry *other,
                         const struct contact_point *point)
{
    double travel = 0;
    bary at = face_intersect_along(other, point->position, point->direction, &travel);
    if (piece->fixed || bary_least(other->map.dim, at) > -0.1) {
        return at;
    }
    return face_intersect_along(other, point->position, piece->direction, &travel);
}

static void evaluate(const struct pairing *pairing, const struct piece *piece, bary at,
                     const bary *other_at, struct contact_point *point)
{
    const struct space *space = pairing->space;
    const struct job_contact *contact = &space->job->contacts[piece->contact];
    struct face_geometry face = face_get(space, piece->face);
    point->position = face_position(&face, at);
    point->area = piece->share * face_tangent(&face, at).area;
    point->node_count = 0;
    point->shift = (vec){{0}};
    add_nodes(space, piece->face, at, 1, point);
    struct shape_point own = true_point(space, piece->face, point->position);
    if (piece->other < 0) {
        int index = contact->sides[1 - pairing->carrier[piece->contact]].obstacle;
        const struct job_obstacle *obstacle = &space->job->obstacles[index];
        double facet_gap = 0;
        point->direction = obstacle_direction(obstacle, point->position, &facet_gap);
        obstacle_direction(obstacle, own.position, &point->gap);
        point->shift = obstacle->displacement;
    } else {
        struct face_geometry other = face_get(space, piece->other);
        point->direction = piece->fixed ? piece->direction : vec_scale(-1, own.normal);
        bary across = other_at && !face.map.bent && !other.map.bent
                          ? *other_at
                          : point_across(piece, &other, point);
        add_nodes(space, piece->other, across, -1, point);
        vec far = true_point(space, piece->other, face_position(&other, across)).position;
        point->gap = vec_dot(vec_sub(own.position, far), point->direction);
    }
    point->drawn_gap = point->gap;
    point->gap += pairing->offsets[piece->contact];
    /* Surfaces drawn to touch are apart by round-off in their coordinates. Ignoring it leaves a
     * step in the gap, which on a tiny face must be no strain. */
    double width = vec_distance(face.chord.corners[0], face.chord.corners[1]);
    if (fabs(point->gap) <
        fmin(1e-12 * space->extent, 1e-8 * width) + 1e-14 * vec_norm(point->position)) {
        point->gap = 0;
    }
    point->gap = contact->has_gap ? contact->gap : point->gap;
}

void piece_point(const struct pairing *pairing, const struct piece *piece, bary at,
                 struct contact_point *point)
{
    int dim = pairing->space->dim - 1;
    bary across = bary_compose(dim, at, piece->other_corners);
    evaluate(pairing, piece, bary_compose(dim, at, piece->corners), piece->fixed ? &across : NULL,
             point);
}

void piece_face_point(const struct pairing *pairing, const struct piece *piece, bary at,
                      struct contact_point *point)
{
    evaluate(pairing, piece, at, NULL, point);
}

double contact_point_gap(const struct contact_point *point, const vec *displacement, vec *slip)
{
    vec relative = vec_scale(-1, point->shift);
    for (int i = 0; i < point->node_count; i++) {
        relative = vec_step(relative, point->weights[i], displacement[point->nodes[i]]);
    }
    *slip = vec_reject(relative, point->direction);
    return point->gap + vec_dot(relative, point->direction);
}
