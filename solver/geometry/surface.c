#include "geometry/surface.h"

#include "geometry/cad.h"

enum {
    GRID_SIDE = 16,
    GRID_POINTS = GRID_SIDE * GRID_SIDE
};

struct surface_grid {
    int face;
    double low[2];
    double high[2];
    double parameters[GRID_POINTS][2];
    vec points[GRID_POINTS];
};

const struct surface_grid *surface_grid_make(struct pool *pool, int face)
{
    struct surface_grid *grid = pool_alloc(pool, 1, sizeof(*grid));
    if (!grid) {
        return NULL;
    }
    grid->face = face;
    cad_bounds((struct entity){2, face}, grid->low, grid->high);
    for (int i = 0; i < GRID_POINTS; i++) {
        /* Off the borders, so that the nearest is on the right side of a seam. */
        int steps[2] = {i % GRID_SIDE, i / GRID_SIDE};
        for (int k = 0; k < 2; k++) {
            grid->parameters[i][k] =
                grid->low[k] + (steps[k] + 0.5) / GRID_SIDE * (grid->high[k] - grid->low[k]);
        }
        grid->points[i] = cad_value((struct entity){2, face}, grid->parameters[i]);
    }
    return grid;
}

static int nearest_grid_point(const struct surface_grid *grid, vec near)
{
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < GRID_POINTS; i++) {
        vec offset = vec_sub(grid->points[i], near);
        if (vec_dot(offset, offset) < least) {
            least = vec_dot(offset, offset);
            nearest = i;
        }
    }
    return nearest;
}

/* Gauss-Newton on the parameters: far faster than the kernel's own global search. */
static struct shape_point search_grid(const struct surface_grid *grid, vec near, double at[2])
{
    int start = nearest_grid_point(grid, near);
    at[0] = grid->parameters[start][0];
    at[1] = grid->parameters[start][1];
    struct shape_point found = {grid->points[start], {{0}}};
    double moved = INFINITY;
    for (int i = 0; i < 30 && moved > 1e-12; i++) {
        vec tangents[2];
        cad_tangents(grid->face, at, tangents);
        vec normal = vec_cross(tangents[0], tangents[1]);
        double area = vec_dot(normal, normal);
        if (!(area > 0)) {
            break;
        }
        vec offset = vec_sub(near, found.position);
        double step[2] = {vec_dot(vec_cross(offset, tangents[1]), normal) / area,
                          vec_dot(vec_cross(tangents[0], offset), normal) / area};
        for (int k = 0; k < 2; k++) {
            /* Just short of the border, where a pole would have no normal. */
            double range = grid->high[k] - grid->low[k];
            at[k] += fmin(fmax(step[k], -range / GRID_SIDE), range / GRID_SIDE);
            at[k] = fmin(fmax(at[k], grid->low[k] + 1e-9 * range), grid->high[k] - 1e-9 * range);
        }
        vec next = cad_value((struct entity){2, grid->face}, at);
        moved = vec_distance(next, found.position);
        found = (struct shape_point){next, vec_unit(normal)};
    }
    return found;
}

/* Past the range of its parameters the surface continues as its tangent plane. */
static struct shape_point project_on_free(const struct surface_grid *grid, vec near)
{
    double parameters[2];
    struct shape_point found = search_grid(grid, near, parameters);
    found.position =
        vec_add(found.position, vec_reject(vec_sub(near, found.position), found.normal));
    return found;
}

static vec any_perpendicular(vec axis)
{
    return vec_unit(vec_reject(vec_axis(fabs(axis.c[0]) > 0.7), axis));
}

static struct shape_point project_on_ball(vec center, double radius, vec near)
{
    vec normal = vec_unit(vec_sub(near, center));
    if (vec_dot(normal, normal) == 0) {
        normal = vec_axis(0);
    }
    return (struct shape_point){vec_step(center, radius, normal), normal};
}

static struct shape_point project_on_revolved(const struct surface *surface, vec near)
{
    vec offset = vec_sub(near, surface->point);
    double height = vec_dot(offset, surface->axis);
    vec radial = vec_step(offset, -height, surface->axis);
    double distance = vec_norm(radial);
    bool on_axis = distance < 1e-12;
    radial = on_axis ? any_perpendicular(surface->axis) : vec_scale(1 / distance, radial);

    struct shape_point found;
    if (surface->kind == SURFACE_TORUS) {
        found = project_on_ball(vec_step(surface->point, surface->ring_radius, radial),
                                surface->radius, near);
    } else {
        double outside =
            (distance - surface->radius) * surface->slope[0] + height * surface->slope[1];
        found.normal =
            vec_step(vec_scale(surface->slope[0], radial), surface->slope[1], surface->axis);
        found.position = vec_step(near, -outside, found.normal);
    }
    if (on_axis && vec_distance(found.position, near) < CAD_TOLERANCE) {
        /* An apex: the mean of the normals round it. */
        found.normal = vec_scale(copysign(1, vec_dot(found.normal, surface->axis)), surface->axis);
    }
    return found;
}

struct shape_point surface_project(const struct surface *surface, vec near)
{
    struct shape_point found;
    if (surface->kind == SURFACE_PLANE) {
        double outside = vec_dot(vec_sub(near, surface->point), surface->axis);
        found = (struct shape_point){vec_step(near, -outside, surface->axis), surface->axis};
    } else if (surface->kind == SURFACE_SPHERE) {
        found = project_on_ball(surface->point, surface->radius, near);
    } else if (surface->kind == SURFACE_FREE) {
#pragma omp critical(cad)
        found = project_on_free(surface->grid, near);
    } else {
        found = project_on_revolved(surface, near);
    }
    found.normal = vec_scale(surface->side, found.normal);
    return found;
}

struct surface surface_of_curve(const struct curve *curve)
{
    if (curve->kind == CURVE_ARC) {
        return (struct surface){.kind = SURFACE_CONE,
                                .side = curve->axis.c[2],
                                .point = curve->center,
                                .axis = vec_axis(2),
                                .radius = curve->radius,
                                .slope = {1, 0}};
    }
    vec right = vec_cross(vec_sub(curve->ends[1], curve->ends[0]), vec_axis(2));
    double length = vec_norm(right);
    return (struct surface){.kind = SURFACE_PLANE,
                            .side = 1,
                            .point = curve->ends[0],
                            .axis = {{right.c[0] / length, right.c[1] / length, 0}}};
}

static void include_nearest(const struct surface_grid *grid, vec point, struct box *box)
{
    double parameters[2];
    vec nearest = search_grid(grid, point, parameters).position;
    if (cad_face_holds(grid->face, parameters)) {
        box_include(box, nearest);
    }
}

void surface_bulge(const struct surface *surface, int face, struct box *box)
{
    if (surface->kind == SURFACE_PLANE || surface->kind == SURFACE_CONE) {
        return;
    }
    struct pool pool = {0};
    const struct surface_grid *grid = surface_grid_make(&pool, face);
    for (int i = 0; grid && surface->kind == SURFACE_FREE && i < GRID_POINTS; i++) {
        if (cad_face_holds(face, grid->parameters[i])) {
            box_include(box, grid->points[i]);
        }
    }
    /* The points whose normal lies along an axis, on either side of a torus's ring. */
    for (int i = 0; grid && surface->kind != SURFACE_FREE && i < 12; i++) {
        vec direction = vec_scale(i % 2 ? 1 : -1, vec_axis(i / 4));
        vec radial = vec_unit(vec_reject(direction, surface->axis));
        if (vec_norm(radial) == 0) {
            radial = vec_unit(vec_reject(vec_sub(grid->points[0], surface->point), surface->axis));
        }
        vec center = vec_step(surface->point, (i & 2 ? 1 : -1) * surface->ring_radius, radial);
        include_nearest(grid, vec_step(center, surface->radius, direction), box);
    }
    pool_release(&pool);
}
