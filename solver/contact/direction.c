#include "contact/direction.h"

#include "fem/face.h"

/* Unit normals, lengths over the model's, and areas over each other that are this near are equal.
 */
static const double ALIKE = 1e-7;

struct side {
    index_list faces;
    vec normal; /* outward; zero unless the faces are all flat and parallel */
    double area;
};

static vec normal_at(const struct space *space, index_t face, vec point)
{
    return shape_project(space->shape, space->face_surface[face], point).normal;
}

static struct side measure_side(const struct space *space, index_list faces)
{
    struct side side = {.faces = faces};
    for (index_t k = 0; k < faces.count; k++) {
        struct face_plane chord = face_get(space, faces.items[k]).chord;
        vec normal = normal_at(space, faces.items[k], chord.corners[0]);
        side.normal = k == 0 ? normal : side.normal;
        if (shape_form(space->shape, space->face_surface[faces.items[k]]) != SHAPE_FLAT ||
            vec_distance(normal, side.normal) > ALIKE) {
            return (struct side){.faces = faces};
        }
        side.area += chord.area;
    }
    return side;
}

/* The least coordinate of a side's vertices along a direction. */
static double lowest(const struct space *space, const struct side *side, vec direction)
{
    double least = INFINITY;
    for (index_t k = 0; k < side->faces.count * space->dim; k++) {
        index_t node = space_face_node(space, side->faces.items[k / space->dim], k % space->dim);
        least = fmin(least, vec_dot(space->points[node], direction));
    }
    return least;
}

/* How far the other side stays in front of this one's plane. */
static double clearance(const struct space *space, const struct side *side,
                        const struct side *other)
{
    return lowest(space, other, side->normal) + lowest(space, side, vec_scale(-1, side->normal));
}

/* The least cosine between a side's normal and those of its neighbours where it is nearest to the
 * other's plane: 0 at a right angle, and towards -1 at a tip. */
static double bluntness(const struct space *space, const struct side *side,
                        const struct side *other)
{
    double reach = lowest(space, side, other->normal) + ALIKE * space->extent;
    double least = 1;
    for (index_t k = 0; k < side->faces.count * space->dim; k++) {
        index_t node = space_face_node(space, side->faces.items[k / space->dim], k % space->dim);
        vec point = space->points[node];
        for (index_t i = 0;
             vec_dot(point, other->normal) < reach && i < space->outer_count * space->dim; i++) {
            index_t face = space->outer_faces[i / space->dim];
            if (space_face_node(space, face, i % space->dim) == node) {
                least = fmin(least, vec_dot(normal_at(space, face, point), side->normal));
            }
        }
    }
    return least;
}

/* Positive if the first side's normal should serve, negative if the second's. The plane that parts
 * the sides best is the one that is touched. Where edge meets edge, as on a plane of symmetry, both
 * part them, or see one overlap from two angles: then the blunter side serves, or the larger. */
static double preference(const struct space *space, const struct side *a, const struct side *b)
{
    double cosine = -vec_dot(a->normal, b->normal);
    if (cosine > 0 && vec_norm(vec_add(a->normal, b->normal)) > ALIKE) {
        double gaps[2] = {clearance(space, a, b), clearance(space, b, a)};
        double best = fmax(gaps[0], gaps[1]);
        if (fmin(gaps[0], gaps[1]) < fmin(best, best / cosine) - ALIKE * space->extent) {
            return gaps[0] - gaps[1];
        }
        double blunter = bluntness(space, a, b) - bluntness(space, b, a);
        if (fabs(blunter) > ALIKE) {
            return blunter;
        }
    }
    return fabs(a->area - b->area) > ALIKE * a->area ? a->area - b->area : 0;
}

vec direction_of_contact(const struct space *space, const struct face_index sides[2])
{
    struct side first = measure_side(space, sides[0].faces);
    struct side second = measure_side(space, sides[1].faces);
    double lead = vec_is_zero(first.normal) || vec_is_zero(second.normal)
                      ? 0
                      : preference(space, &first, &second);
    if (lead == 0) {
        return vec_unit(vec_sub(second.normal, first.normal));
    }
    return lead > 0 ? vec_scale(-1, first.normal) : second.normal;
}
