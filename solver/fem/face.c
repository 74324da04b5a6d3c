#include "fem/face.h"

/* How far outside a face, in its own coordinates, its map is trusted. */
static const double REACH = 0.75;

enum {
    MAX_ITERATIONS = 12
};

/* Sets the normal and the area from the corners.  */
static void measure(struct face_plane *plane, int dim, double sign)
{
    vec along = vec_sub(plane->corners[1], plane->corners[0]);
    vec across =
        dim == 2 ? vec_axis(2) : vec_scale(0.5, vec_sub(plane->corners[2], plane->corners[0]));
    vec area = vec_cross(along, across);
    plane->area = vec_norm(area);
    plane->normal = vec_scale(sign / plane->area, area);
}

struct face_geometry face_from_map(struct simplex_map map, double sign)
{
    struct face_geometry geometry = {
        map, {.corners = {map.corners[0], map.corners[1], map.corners[2]}}, sign};
    measure(&geometry.chord, map.dim + 1, sign);
    return geometry;
}

struct face_geometry face_get(const struct space *space, index_t face)
{
    struct simplex_map map = {.dim = space->dim - 1};
    for (int i = 0; i < space->dim; i++) {
        map.corners[i] = space->points[space_face_node(space, face, i)];
    }
    for (int i = space->dim; space->bends && i < space->face_size; i++) {
        map.bends[i - space->dim] = space->bends[space_face_node(space, face, i)];
        map.bent |= !vec_is_zero(map.bends[i - space->dim]);
    }
    /* Cells are positively oriented, so the corners of every second face turn the wrong way. */
    return face_from_map(map, space->face_sides[face][0].corner % 2 == 0 ? 1 : -1);
}

struct face_plane face_tangent(const struct face_geometry *face, bary at)
{
    if (!face->map.bent) {
        return face->chord;
    }
    vec corners[4];
    simplex_map_tangent(&face->map, at.c, corners);
    struct face_plane plane = {.corners = {corners[0], corners[1], corners[2]}};
    measure(&plane, face->map.dim + 1, face->sign);
    return plane;
}

vec face_position(const struct face_geometry *face, bary at)
{
    return bary_map(&face->map, at);
}

void face_rule(const struct space *space, struct quadrature *rule)
{
    quadrature_make(space->dim - 1, 2 * space->degree, rule);
}

double face_area(const struct face_geometry *face, const struct quadrature *rule)
{
    double area = face->map.bent ? 0 : face->chord.area;
    for (int q = 0; face->map.bent && q < rule->count; q++) {
        area += rule->weights[q] * face_tangent(face, rule->points[q]).area;
    }
    return area;
}

bary plane_intersect(const struct face_plane *plane, int dim, vec point, vec direction,
                     double *travel)
{
    /* Cramer's rule for point + travel direction = corner + s first + t second. */
    vec first = vec_sub(plane->corners[1], plane->corners[0]);
    vec second = dim == 3 ? vec_sub(plane->corners[2], plane->corners[0]) : vec_axis(2);
    vec offset = vec_sub(point, plane->corners[0]);
    vec across = vec_cross(first, second);
    double determinant = vec_dot(across, direction);
    double s = vec_dot(vec_cross(offset, second), direction) / determinant;
    double t = dim == 3 ? vec_dot(vec_cross(first, offset), direction) / determinant : 0;
    *travel = -vec_dot(across, offset) / determinant;
    return (bary){{1 - s - t, s, t}};
}

/* Newton's method on position(at) - travel direction(at) = point. */
bary face_intersect(const struct face_geometry *face, vec point, const vec directions[3],
                    double *travel)
{
    int dim = face->map.dim;
    bary first = plane_intersect(&face->chord, dim + 1, point,
                                 bary_position(dim, basis_centroid(dim), directions), travel);
    bool linear = !face->map.bent;
    for (int i = 1; i <= dim; i++) {
        linear &= vec_is_zero(vec_sub(directions[i], directions[0]));
    }
    bary at = first;
    double along = *travel;
    for (int iteration = 0; !linear && iteration < MAX_ITERATIONS && bary_least(dim, at) > -REACH;
         iteration++) {
        vec corners[4];
        simplex_map_tangent(&face->map, at.c, corners);
        struct face_plane plane = {0};
        for (int i = 0; i <= dim; i++) {
            plane.corners[i] = vec_step(corners[i], -along, directions[i]);
        }
        double further = 0;
        bary next =
            plane_intersect(&plane, dim + 1, point, bary_position(dim, at, directions), &further);
        along += further;
        /* The next step would be the square of this one. */
        if (fabs(next.c[1] - at.c[1]) + fabs(next.c[2] - at.c[2]) < 1e-7) {
            *travel = along;
            return next;
        }
        at = next;
    }
    return first;
}

bary face_nearest(const struct face_geometry *face, vec point)
{
    double travel = 0;
    bary at = bary_clamp(
        plane_intersect(&face->chord, face->map.dim + 1, point, face->chord.normal, &travel));
    for (int iteration = 0; face->map.bent && iteration < 4; iteration++) {
        struct face_plane plane = face_tangent(face, at);
        at = bary_clamp(plane_intersect(&plane, face->map.dim + 1, point, plane.normal, &travel));
    }
    return at;
}

/* A flat face sags by a quadratic, which the rule integrates exactly. */
struct sliver face_sliver(const struct space *space, index_t face)
{
    struct face_geometry geometry = face_get(space, face);
    struct quadrature rule;
    quadrature_make(space->dim - 1, geometry.map.bent ? 6 : 2, &rule);
    struct sliver sliver = {0};
    for (int q = 0; q < rule.count; q++) {
        struct face_plane plane = face_tangent(&geometry, rule.points[q]);
        vec point = bary_position(space->dim - 1, rule.points[q], plane.corners);
        vec sag =
            vec_sub(shape_project(space->shape, space->face_surface[face], point).position, point);
        sliver.volume += rule.weights[q] * plane.area * vec_norm(sag);
        sliver.outside += rule.weights[q] * plane.area * vec_dot(sag, plane.normal);
    }
    return sliver;
}
