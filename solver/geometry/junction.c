#include "geometry/junction.h"

#include "geometry/shape_parts.h"

enum {
    MAX_ITERATIONS = 20
};

bool directions_add(struct directions *decided, vec normal, double min_angle)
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

void junction_add(struct junction *junction, const struct shape *shape, index_t surface, vec point)
{
    if (shape_form(shape, surface) != SHAPE_CURVED) {
        directions_add(&junction->flat, shape_project(shape, surface, point).normal,
                       JUNCTION_CROSSING);
    } else if (junction->curved_count < JUNCTION_MAX &&
               !list_holds((index_list){junction->curved, junction->curved_count, 0}, surface)) {
        junction->curved[junction->curved_count++] = surface;
    }
}

/* Newton's method: each step is the shortest one to all the tangent planes. */
vec junction_find(const struct junction *junction, const struct shape *shape, vec point,
                  double min_angle, double tolerance)
{
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        struct directions decided = junction->flat;
        vec start = point;
        for (int i = 0; i < junction->curved_count; i++) {
            struct shape_point foot = shape_project(shape, junction->curved[i], start);
            if (directions_add(&decided, foot.normal, min_angle)) {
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

/* Of a face's curves that another shares, the one that passes nearest three points; or NULL. */
static const struct curve *shared_curve(const struct model_face *face,
                                        const struct model_face *other, const vec points[3])
{
    const struct curve *best = NULL;
    double length = vec_distance(points[0], points[1]);
    double least = INFINITY;
    for (index_t i = 0; i < face->curves.count; i++) {
        const struct curve *curve = &face->curves.items[i];
        bool shared = false;
        for (index_t k = 0; k < other->curves.count; k++) {
            shared |= other->curves.items[k].tag == curve->tag;
        }
        if (!shared || curve->kind == CURVE_POLE ||
            box_squared_distance(&curve->box, points[2]) > length * length) {
            continue;
        }
        double miss = curve_distance(curve, points[0]) + curve_distance(curve, points[1]);
        double sag = curve_distance(curve, points[2]);
        if (miss < 0.01 * length + 10 * CAD_TOLERANCE && miss + sag < least) {
            least = miss + sag;
            best = curve;
        }
    }
    return best;
}

bool junction_on_curve(const struct shape *shape, const index_t surfaces[2], const vec ends[2],
                       vec *point)
{
    const struct model *model = &shape->model;
    if (surfaces[0] >= model->faces.count || surfaces[1] >= model->faces.count) {
        return false;
    }
    const struct model_face *faces[2] = {&model->faces.items[surfaces[0]],
                                         &model->faces.items[surfaces[1]]};
    vec points[3] = {scaling_to_model(&model->scaling, ends[0]),
                     scaling_to_model(&model->scaling, ends[1]),
                     scaling_to_model(&model->scaling, *point)};
    const struct curve *curve = shared_curve(faces[0], faces[1], points);
    if (curve && curve->kind != CURVE_LINE) {
        index_t both[2] = {surfaces[0], surfaces[1]};
        struct model_edge edge = {.faces = {both, 2, 0}};
        *point = scaling_to_job(
            &model->scaling,
            model_settle(model, &edge, curve_at(curve, curve_nearest(curve, points[2]))));
    }
    return curve != NULL;
}
