/* The nearest point of an imported face's surface. */
#include "geometry/imported/imported.h"
#include "mesh/faces.h"

enum {
    MAX_STEPS = 30
};

/* A patch goes on past its edges until a barycentric coordinate is this far below 0, or its area
 * has shrunk by this factor, as it does before folding. Further out it is its tangent plane. */
static const double overhang = 1.5;
static const double least_area = 0.1;

/* x = origin + u linear[0] + v linear[1] + u^2 square[0] + v^2 square[1] + u v mixed. In 2D the
 * edge is drawn out along z, which gives it the same outward normal. */
struct patch {
    vec origin;
    vec linear[2];
    vec square[2];
    vec mixed;
};

struct patch_point {
    double at[2];
    vec position;
    vec tangents[2];
    vec area;
};

static struct patch patch_of(const struct imported *imported, index_t face)
{
    const vec *bends = imported->faces[face].bends;
    struct patch patch = {.origin = imported_corner(imported, face, 0)};
    for (int i = 0; i < imported->mesh->dim - 1; i++) {
        vec chord = vec_sub(imported_corner(imported, face, i + 1), patch.origin);
        patch.square[i] = vec_scale(-4, bends[i == 0 ? 0 : 2]);
        patch.linear[i] = vec_sub(chord, patch.square[i]);
    }
    if (imported->mesh->dim == 2) {
        patch.linear[1] = vec_scale(vec_norm(patch.linear[0]), vec_axis(2));
    } else {
        patch.mixed = vec_scale(4, vec_sub(bends[1], vec_add(bends[0], bends[2])));
    }
    return patch;
}

static struct patch_point evaluate(const struct patch *patch, double u, double v)
{
    struct patch_point point = {.at = {u, v}, .position = patch->origin};
    for (int i = 0; i < 2; i++) {
        vec rise =
            vec_step(vec_scale(2 * point.at[i], patch->square[i]), point.at[!i], patch->mixed);
        point.tangents[i] = vec_add(patch->linear[i], rise);
        point.position =
            vec_step(point.position, point.at[i], vec_step(patch->linear[i], 0.5, rise));
    }
    point.area = vec_cross(point.tangents[0], point.tangents[1]);
    return point;
}

vec imported_patch_normal(const struct imported *imported, index_t face, int first, int second)
{
    struct patch patch = patch_of(imported, face);
    vec area =
        evaluate(&patch, ((first == 1) + (second == 1)) / 2.0, ((first == 2) + (second == 2)) / 2.0)
            .area;
    /* A user's face may be folded at a corner. */
    vec plain = imported->faces[face].normal;
    return vec_dot(area, plain) > 0 ? vec_unit(area) : plain;
}

/* Newton's step on the squared distance, or Gauss and Newton's where that is not convex. */
static void find_step(const struct patch *patch, const struct patch_point *point, vec near,
                      double step[2])
{
    vec offset = vec_sub(near, point->position);
    const vec *t = point->tangents;
    double metric = vec_dot(point->area, point->area);
    for (int curved = 1; curved >= 0; curved--) {
        double a = vec_dot(t[0], t[0]) - 2 * curved * vec_dot(offset, patch->square[0]);
        double b = vec_dot(t[0], t[1]) - curved * vec_dot(offset, patch->mixed);
        double c = vec_dot(t[1], t[1]) - 2 * curved * vec_dot(offset, patch->square[1]);
        double determinant = a * c - b * b;
        if (a > 0 && determinant > 0.1 * metric) {
            step[0] = (c * vec_dot(offset, t[0]) - b * vec_dot(offset, t[1])) / determinant;
            step[1] = (a * vec_dot(offset, t[1]) - b * vec_dot(offset, t[0])) / determinant;
            return;
        }
    }
}

static struct patch_point find_foot(const struct patch *patch, int dim, vec near)
{
    struct patch_point foot = evaluate(patch, 1.0 / dim, dim == 2 ? 0 : 1.0 / 3);
    vec area = foot.area;
    double reach = 1;
    for (int i = 0; i < MAX_STEPS; i++) {
        double step[2] = {0, 0};
        find_step(patch, &foot, near, step);
        double length = fabs(step[0]) + fabs(step[1]);
        double share = length > reach ? reach / length : 1;
        struct patch_point next =
            evaluate(patch, foot.at[0] + share * step[0], foot.at[1] + share * step[1]);
        double least =
            fmin(fmin(next.at[0], dim == 2 ? 1 : next.at[1]), 1 - next.at[0] - next.at[1]);
        if (least >= 0 ||
            (least > -overhang && vec_dot(next.area, area) > least_area * vec_dot(area, area))) {
            foot = next;
        } else {
            reach = share * length / 2;
        }
        /* The next step would be this one's square. */
        if (length < 1e-8 || reach < 1e-3) {
            break;
        }
    }
    return foot;
}

/* Quadratic in the normals at corners and middles, so along an edge both faces agree. Beyond the
 * face it turns as the patch does. */
static vec smooth_normal(const struct imported *imported, index_t face, const struct patch *patch,
                         const struct patch_point *foot)
{
    const struct imported_face *own = &imported->faces[face];
    double weights[3] = {fmax(1 - foot->at[0] - foot->at[1], 0), fmax(foot->at[0], 0),
                         imported->mesh->dim == 2 ? 0 : fmax(foot->at[1], 0)};
    double total = weights[0] + weights[1] + weights[2];
    vec normal = {{0}};
    for (int i = 0; i < 3; i++) {
        double weight = weights[i] / total;
        normal = vec_step(normal, weight * (2 * weight - 1), own->corner_normals[i]);
        normal =
            vec_step(normal, 4 * weight * weights[(i + 1) % 3] / total, own->middle_normals[i]);
    }
    if (total > 1 + 1e-12) {
        vec at_edge = evaluate(patch, weights[1] / total, weights[2] / total).area;
        normal = vec_add(vec_unit(normal), vec_sub(vec_unit(foot->area), vec_unit(at_edge)));
    }
    return vec_unit(normal);
}

static struct shape_point project_on_patch(const struct imported *imported, index_t face, vec near)
{
    struct patch patch = patch_of(imported, face);
    struct patch_point foot = find_foot(&patch, imported->mesh->dim, near);
    vec beyond = vec_reject(vec_sub(near, foot.position), vec_unit(foot.area));
    return (struct shape_point){vec_add(foot.position, beyond),
                                smooth_normal(imported, face, &patch, &foot)};
}

struct shape_point imported_project(const struct imported *imported, index_t face, vec near)
{
    const struct imported_face *own = &imported->faces[face];
    if (own->form == SHAPE_CURVED) {
        return own->fit >= 0 ? surface_project(&imported->fits.items[own->fit], near)
                             : project_on_patch(imported, face, near);
    }
    int dim = imported->mesh->dim;
    vec origin = imported_corner(imported, face, 0);
    vec position = vec_step(near, -vec_dot(vec_sub(near, origin), own->normal), own->normal);
    if (own->form == SHAPE_FLAT) {
        return (struct shape_point){position, own->corner_normals[0]};
    }
    /* Barycentric weights, up to a factor; none negative, so that the normal stays sane outside. */
    vec normal = {{0}};
    for (int i = 0; i < dim; i++) {
        vec part[3] = {origin, imported_corner(imported, face, 1),
                       imported_corner(imported, face, 2)};
        part[i] = position;
        double weight = vec_dot(faces_normal(dim, part), own->normal);
        normal = vec_step(normal, fmax(weight, 0), own->corner_normals[i]);
    }
    return (struct shape_point){position, vec_unit(normal)};
}
