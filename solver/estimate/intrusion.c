#include "estimate/intrusion.h"

#include "contact/face_index.h"

/* The linear theory leaves out squares of the displacements. A depth under this share of the two
 * bodies' largest is put down to those. */
static const double SECOND_ORDER = 0.05;

/* As a share of the model's size. */
static const double SHORT_SLIP = 0.005;

/* Faces are looked at this share of the way from each corner to their middle. */
static const double INSET = 0.03;

/* Off every axis and diagonal, so that rays miss the edges of regular meshes. */
static const vec ASKEW = {{0.0731, 0.0417, 0.0563}};

struct finder {
    struct pool scratch;
    const struct solution *solution;
    const struct space *space;
    const vec *displacement;
    struct face_geometry *moved; /* by place in outer_faces, which also numbers the tree's items */
    struct boxtree tree;
    double *furthest;   /* displacement, by body */
    double *allowances; /* by contact: how far its gap or offset lets the drawn sides pass */
    int *windings;      /* by body */
    struct pool *pool;
    intrusion_list *found;

    /* The point that is being looked at. */
    index_t face;
    vec drawn;
    vec point;
    vec normal;
    struct ray ray;
    int host;
};

static struct face_geometry displace(const struct space *space, index_t face,
                                     const vec *displacement)
{
    struct face_geometry geometry = face_get(space, face);
    struct simplex_map map = geometry.map;
    for (int i = 0; i < space->face_size; i++) {
        vec moved = displacement[space_face_node(space, face, i)];
        if (i < space->dim) {
            map.corners[i] = vec_add(map.corners[i], moved);
            continue;
        }
        vec ends = vec_add(displacement[space_face_node(space, face, basis_end(map.dim, i, 0))],
                           displacement[space_face_node(space, face, basis_end(map.dim, i, 1))]);
        map.bends[i - space->dim] =
            vec_step(map.bends[i - space->dim], 0.5, vec_step(moved, -0.5, ends));
        map.bent = true;
    }
    return face_from_map(map, geometry.sign);
}

static bool prepare(struct finder *finder)
{
    const struct space *space = finder->space;
    const struct job *job = space->job;
    if (!POOL_ARRAY(&finder->scratch, finder->moved, space->outer_count) ||
        !POOL_ARRAY(&finder->scratch, finder->furthest, job->body_count) ||
        !POOL_ARRAY(&finder->scratch, finder->windings, job->body_count) ||
        !POOL_ARRAY(&finder->scratch, finder->allowances, job->contact_count)) {
        return false;
    }
    boxtree_items items = {0};
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        double *furthest = &finder->furthest[space_face_body(space, face)];
        struct box box = box_empty();
        for (int i = 0; i < space->face_size; i++) {
            index_t node = space_face_node(space, face, i);
            box_include(&box, vec_add(space->points[node], finder->displacement[node]));
            *furthest = fmax(*furthest, vec_norm(finder->displacement[node]));
        }
        finder->moved[k] = displace(space, face, finder->displacement);
        LIST_ADD(&finder->scratch, items, ((struct boxtree_item){box, k}));
    }
    const struct pairing *pairing = &finder->solution->pairing;
    for (int i = 0; i < job->contact_count; i++) {
        double added = job->contacts[i].has_gap
                           ? job->contacts[i].gap - pairing_drawn_gaps(pairing, i).least
                           : pairing->offsets[i];
        finder->allowances[i] = fmax(added, 0);
    }
    return boxtree_build(&finder->tree, &finder->scratch, &items);
}

/* Beside the edge of a punch the surface rises steeply, and slips under it. The linear theory then
 * overlaps, by no more than the slip and no further from the closed contact. */
static bool is_beside_short_slip(const struct finder *finder, const struct intrusion *intrusion)
{
    const struct space *space = finder->space;
    const struct pairing *pairing = &finder->solution->pairing;
    double inset = INSET * box_diagonal(space_face_box(space, finder->face));
    for (index_t k = 0; intrusion->host >= 0 && k < pairing->piece_count; k++) {
        const struct piece *piece = &pairing->pieces[k];
        int own = space_face_body(space, piece->face);
        int far = piece->other < 0 ? -1 : space_face_body(space, piece->other);
        bool joins = (own == intrusion->body && far == intrusion->host) ||
                     (own == intrusion->host && far == intrusion->body);
        for (int corner = 0; joins && corner < space->dim; corner++) {
            struct contact_point point;
            vec slip;
            piece_point(pairing, piece, BARY_CORNERS[corner], &point);
            double gap = contact_point_gap(&point, finder->displacement, &slip);
            double length = vec_norm(slip);
            if (fmax(intrusion->depth, fabs(gap)) < length && length < SHORT_SLIP * space->extent &&
                vec_distance(point.position, intrusion->at) <
                    2 * length + fabs(point.drawn_gap) + inset) {
                return true;
            }
        }
    }
    return false;
}

/* Keeps the deepest of each pair. */
static void record(struct finder *finder, struct intrusion intrusion)
{
    intrusion_list *found = finder->found;
    struct intrusion *same = NULL;
    for (index_t i = 0; i < found->count; i++) {
        struct intrusion *known = &found->items[i];
        bool same_pair = (known->body == intrusion.body && known->host == intrusion.host) ||
                         (known->body == intrusion.host && known->host == intrusion.body);
        if (same_pair && known->obstacle == intrusion.obstacle &&
            known->contact == intrusion.contact) {
            same = known;
        }
    }
    if ((same && same->depth >= intrusion.depth) || is_beside_short_slip(finder, &intrusion)) {
        return;
    }
    if (same) {
        *same = intrusion;
    } else {
        LIST_ADD(finder->pool, *found, intrusion);
    }
}

/* How far the true surface is from a point of a face. */
static double sag(const struct space *space, index_t face, vec point)
{
    index_t surface = space->face_surface[face];
    return shape_form(space->shape, surface) == SHAPE_CURVED
               ? vec_distance(shape_project(space->shape, surface, point).position, point)
               : 0;
}

static bool side_has_body(const struct job *job, const struct job_side *side, int body)
{
    for (int i = 0; i < side->on.count; i++) {
        if (job->boundaries[side->on.boundaries[i]].body == body) {
            return true;
        }
    }
    return false;
}

/* Records an intrusion that is deep enough. `other` is the host's nearest face, or -1. */
static void judge(struct finder *finder, struct intrusion intrusion, index_t other, double slack)
{
    const struct space *space = finder->space;
    const struct job *job = space->job;
    double allowance = 0;
    intrusion.contact = -1;
    for (int i = 0; i < 2 * job->contact_count; i++) {
        const struct job_side *own = &job->contacts[i / 2].sides[i % 2];
        const struct job_side *far = &job->contacts[i / 2].sides[1 - i % 2];
        if (!side_has_body(job, own, intrusion.body) ||
            (other < 0 ? far->obstacle != intrusion.obstacle
                       : !side_has_body(job, far, intrusion.host))) {
            continue;
        }
        allowance = fmax(allowance, finder->allowances[i / 2]);
        if (space_face_selected(space, finder->face, own->on) &&
            (other < 0 || space_face_selected(space, other, far->on))) {
            intrusion.contact = i / 2;
        }
    }
    double moved = fmax(finder->furthest[intrusion.body],
                        other < 0 ? vec_norm(job->obstacles[intrusion.obstacle].displacement)
                                  : finder->furthest[intrusion.host]);
    if (intrusion.depth > allowance + SECOND_ORDER * moved + slack +
                              sag(space, finder->face, finder->drawn) + 1e-6 * space->extent) {
        record(finder, intrusion);
    }
}

/* What is drawn inside an obstacle is no intrusion: a plane has no end. */
static void look_at_obstacles(struct finder *finder)
{
    const struct job *job = finder->space->job;
    for (int i = 0; i < job->obstacle_count; i++) {
        const struct job_obstacle *obstacle = &job->obstacles[i];
        double before = 0;
        double after = 0;
        obstacle_direction(obstacle, finder->drawn, &before);
        obstacle_direction(obstacle, vec_sub(finder->point, obstacle->displacement), &after);
        if (after < 0 && before > -1e-6 * finder->space->extent) {
            judge(finder,
                  (struct intrusion){space_face_body(finder->space, finder->face), -1, i, -1,
                                     -after, finder->drawn},
                  -1, 0);
        }
    }
}

/* Leaving a body counts 1 and entering it -1, so the sum is how many times it covers the start. */
static void count_crossing(void *context, index_t item)
{
    struct finder *finder = context;
    const struct space *space = finder->space;
    const struct face_plane *chord = &finder->moved[item].chord;
    double travel = 0;
    bary at =
        plane_intersect(chord, space->dim, finder->ray.origin, finder->ray.direction, &travel);
    if (space->outer_faces[item] != finder->face && travel > 0 &&
        bary_least(space->dim - 1, at) >= 0) {
        finder->windings[space_face_body(space, space->outer_faces[item])] +=
            vec_dot(chord->normal, finder->ray.direction) > 0 ? 1 : -1;
    }
}

/* Of a body's own faces, only one that the point was drawn in front of can have been passed. */
static double distance_to_host(void *context, index_t item)
{
    const struct finder *finder = context;
    const struct space *space = finder->space;
    index_t face = space->outer_faces[item];
    if (space_face_body(space, face) != finder->host) {
        return INFINITY;
    }
    if (finder->host == space_face_body(space, finder->face)) {
        struct face_plane drawn = face_get(space, face).chord;
        if (vec_dot(drawn.normal, finder->normal) > -0.1 ||
            vec_dot(vec_sub(finder->drawn, drawn.corners[0]), drawn.normal) <
                -1e-6 * space->extent) {
            return INFINITY;
        }
    }
    return vec_distance(
        finder->point,
        face_position(&finder->moved[item], face_nearest(&finder->moved[item], finder->point)));
}

static void measure_depth(struct finder *finder)
{
    const struct space *space = finder->space;
    index_t item =
        boxtree_nearest(&finder->tree, finder->point, INFINITY, distance_to_host, finder);
    if (item < 0) {
        return;
    }
    index_t other = space->outer_faces[item];
    bary at = face_nearest(&finder->moved[item], finder->point);
    double depth = vec_dot(vec_sub(face_position(&finder->moved[item], at), finder->point),
                           face_tangent(&finder->moved[item], at).normal);
    struct face_geometry drawn = face_get(space, other);
    judge(finder,
          (struct intrusion){space_face_body(space, finder->face), finder->host, -1, -1, depth,
                             finder->drawn},
          other, sag(space, other, face_position(&drawn, at)));
}

/* The chords, which leave no crack, say what may be inside; the curved faces say how deep. */
static void look_at(struct finder *finder, index_t place, bary at)
{
    const struct space *space = finder->space;
    const struct face_geometry *moved = &finder->moved[place];
    finder->face = space->outer_faces[place];
    struct face_geometry drawn = face_get(space, finder->face);
    finder->drawn = face_position(&drawn, at);
    finder->normal = drawn.chord.normal;
    finder->point = face_position(moved, at);
    look_at_obstacles(finder);

    finder->ray = (struct ray){.origin = bary_position(space->dim - 1, at, moved->chord.corners),
                               .direction = vec_add(moved->chord.normal, ASKEW),
                               .to = INFINITY};
    finder->ray.direction.c[2] *= space->dim - 2;
    ray_search(&finder->ray, &finder->tree, count_crossing, finder);
    for (finder->host = 0; finder->host < space->job->body_count; finder->host++) {
        if (finder->windings[finder->host] > 0) {
            measure_depth(finder);
        }
        finder->windings[finder->host] = 0;
    }
}

bool intrusion_find(const struct solution *solution, const vec *displacement, struct pool *pool,
                    intrusion_list *found)
{
    const struct space *space = &solution->space;
    struct finder finder = {.solution = solution,
                            .space = space,
                            .displacement = displacement,
                            .pool = pool,
                            .found = found};
    bool ok = prepare(&finder);
    for (index_t place = 0; ok && place < space->outer_count; place++) {
        /* Near each corner, where a tip enters first. */
        for (int corner = 0; corner < space->dim; corner++) {
            look_at(&finder, place,
                    bary_compose(1, (bary){{1 - INSET, INSET}},
                                 (bary[]){BARY_CORNERS[corner], basis_centroid(space->dim - 1)}));
        }
    }
    pool_release(&finder.scratch);
    return ok && !pool->failed;
}
