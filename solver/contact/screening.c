#include "contact/screening.h"

/* As a part of the model's size: a surface nearer than this to either face is that face's own. */
static const double TOUCHING = 1e-6;

/* As a part of the model's size: no interference is deeper. A line that leaves the back of one body
 * can graze a curved face of the other, and so cross only one surface on its way there. */
static const double DEEP = 0.02;

/* A smaller share of a face is round-off. */
static const double SLIVER = 1e-10;

enum {
    BOTH = 3,
    MAX_DEPTH = 60,
    MAX_CUTS = 5000
};

/* A bit for each of the two faces to whose body another face belongs. */
static unsigned owners(const struct screening *screening, index_t face)
{
    const struct space *space = screening->space;
    int body = space_face_body(space, face);
    if (face == screening->piece->face || face == screening->piece->other) {
        return 0;
    }
    return (body == space_face_body(space, screening->piece->face)) |
           (unsigned)(body == space_face_body(space, screening->piece->other)) << 1;
}

struct sight {
    const struct screening *screening;
    struct ray ray;
    unsigned crossed;
};

static void cross_face(void *context, index_t face)
{
    struct sight *sight = context;
    unsigned bits = owners(sight->screening, face) & ~sight->crossed;
    if (!bits) {
        return;
    }
    struct face_geometry geometry = face_get(sight->screening->space, face);
    if (fabs(vec_dot(geometry.chord.normal, sight->ray.direction)) >
        1e-9 * vec_norm(sight->ray.direction)) {
        double travel = 0;
        bary at = face_intersect_along(&geometry, sight->ray.origin, sight->ray.direction, &travel);
        bool meets = travel > sight->ray.from && travel < sight->ray.to &&
                     bary_least(geometry.map.dim, at) > -1e-9;
        sight->crossed |= meets ? bits : 0;
    }
}

/* At a point part of the way from the polygon's middle to a vertex. */
static bool is_hidden(const struct screening *screening, const struct polygon *polygon, int vertex,
                      double way)
{
    bary at[2] = {0};
    for (int i = 0; i < polygon->count; i++) {
        bary mix = {{1, (1 - way) / polygon->count + way * (i == vertex)}};
        at[0] = bary_compose(1, mix, (bary[]){at[0], polygon->own[i]});
        at[1] = bary_compose(1, mix, (bary[]){at[1], polygon->other[i]});
    }
    vec origin = face_position(screening->faces[0], at[0]);
    vec across = vec_sub(face_position(screening->faces[1], at[1]), origin);
    const vec *corners = screening->faces[0]->chord.corners;
    double size = vec_distance(corners[0], corners[1]);
    /* On curved faces the two points are only nearly across from each other. */
    double gap = -vec_dot(across, screening->piece->direction);
    if (fabs(gap) < (screening->piece->straight ? 1e-4 : 0.05) * size) {
        return false;
    }
    double margin = 1e-9 * size;
    struct sight sight = {
        screening, {origin, across, 1e-3, 1 - 1e-3, {{margin, margin, margin}}}, 0};
    ray_search(&sight.ray, &screening->surfaces->tree, cross_face, &sight);
    bool apart = gap > 0 || (!screening->piece->straight && -gap > DEEP * screening->space->extent);
    return apart ? sight.crossed != 0 : sight.crossed == BOTH;
}

/* The search for a flat face that stands between some part of a straight polygon and its partner.
 */
struct shadow {
    const struct screening *screening;
    const struct polygon *polygon;
    unsigned crossed;        /* the bodies whose surfaces are known to */
    struct face_plane plane; /* of the face found, */
    unsigned owners;
    double sign; /* and of the gap where it stands between */
};

/* The part in the shadow is where dim + 2 linear functions are positive. This is one of them, at
 * the vertices. */
static void shadow_limit(const struct shadow *shadow, const struct polygon *polygon, int which,
                         double *values)
{
    const struct screening *screening = shadow->screening;
    vec outward = vec_scale(-1, screening->piece->direction);
    for (int i = 0; i < polygon->count; i++) {
        vec own = face_position(screening->faces[0], polygon->own[i]);
        double gap =
            vec_dot(vec_sub(face_position(screening->faces[1], polygon->other[i]), own), outward);
        double depth = 0;
        bary at = plane_intersect(&shadow->plane, polygon->dim, own, outward, &depth);
        double clear = shadow->sign * (which == 0 ? depth : gap - depth);
        values[i] = which < 2 ? clear - TOUCHING * screening->space->extent : at.c[which - 2];
    }
}

static bool casts_shadow(void *context, index_t face)
{
    struct shadow *shadow = context;
    shadow->owners = owners(shadow->screening, face) & ~shadow->crossed;
    if (!shadow->owners) {
        return false;
    }
    shadow->plane = face_get(shadow->screening->space, face).chord;
    if (fabs(vec_dot(shadow->plane.normal, shadow->screening->piece->direction)) < 1e-7) {
        return false;
    }
    for (int turn = 0; turn < 2; turn++) {
        shadow->sign = turn ? -1 : 1;
        struct polygon inside = *shadow->polygon;
        for (int which = 0; which < inside.dim + 2 && inside.count > 0; which++) {
            double values[POLYGON_MAX];
            shadow_limit(shadow, &inside, which, values);
            inside = polygon_clip(&inside, values);
        }
        if (polygon_share(&inside) > SLIVER) {
            return true;
        }
    }
    return false;
}

static void cut_shadows(const struct screening *screening, const struct polygon *polygon,
                        unsigned crossed, int depth, int *cuts_left)
{
    struct shadow shadow = {.screening = screening, .polygon = polygon, .crossed = crossed};
    struct box box = box_empty();
    double widest = 0;
    for (int i = 0; i < polygon->count; i++) {
        vec ends[2] = {face_position(screening->faces[0], polygon->own[i]),
                       face_position(screening->faces[1], polygon->other[i])};
        box_include(&box, ends[0]);
        box_include(&box, ends[1]);
        widest = fmax(widest, vec_distance(ends[0], ends[1]));
    }
    if (widest < 2 * TOUCHING * screening->space->extent ||
        !boxtree_any(&screening->surfaces->tree, box, casts_shadow, &shadow)) {
        screening->keep(screening->context, polygon);
        return;
    }
    *cuts_left = depth < MAX_DEPTH ? *cuts_left - 1 : 0;
    if (*cuts_left <= 0) {
        if (!is_hidden(screening, polygon, 0, 0)) {
            screening->keep(screening->context, polygon);
        }
        return;
    }
    struct polygon inside = *polygon;
    for (int which = 0; which < inside.dim + 2; which++) {
        double values[POLYGON_MAX];
        double negated[POLYGON_MAX];
        shadow_limit(&shadow, &inside, which, values);
        for (int i = 0; i < inside.count; i++) {
            negated[i] = -values[i];
        }
        struct polygon outside = polygon_clip(&inside, negated);
        if (polygon_share(&outside) > 0) {
            cut_shadows(screening, &outside, crossed, depth + 1, cuts_left);
        }
        inside = polygon_clip(&inside, values);
    }
    if (shadow.sign < 0 && (crossed | shadow.owners) != BOTH) {
        cut_shadows(screening, &inside, crossed | shadow.owners, depth + 1, cuts_left);
    }
}

bool screening_apply(const struct screening *screening, const struct polygon *polygon)
{
    bool hidden = is_hidden(screening, polygon, 0, 0);
    if (!screening->piece->straight) {
        if (!hidden) {
            screening->keep(screening->context, polygon);
        }
        return true;
    }
    /* A body's far side would otherwise be cut up by every face of its near one. */
    for (int i = 0; hidden && i < polygon->count; i++) {
        hidden = is_hidden(screening, polygon, i, 1 - 1e-6);
    }
    int cuts_left = MAX_CUTS;
    if (!hidden) {
        cut_shadows(screening, polygon, 0, 0, &cuts_left);
    }
    return cuts_left > 0;
}
