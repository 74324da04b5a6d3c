/* Recognises planes and surfaces of revolution from a grid of their points. */
#include "geometry/cad.h"
#include "geometry/surface.h"

enum {
    SIDE = 5,
    MIDDLE = SIDE / 2,
    LAST = SIDE - 1
};

static const double fit_tolerance = 1e-7;

struct samples {
    vec at[SIDE][SIDE];
};

static void grid_parameters(int face, int side, double (*parameters)[2])
{
    double low[2];
    double high[2];
    cad_bounds((struct entity){2, face}, low, high);
    for (int i = 0; i < side * side; i++) {
        int steps[2] = {i / side, i % side};
        for (int k = 0; k < 2; k++) {
            parameters[i][k] = low[k] + (steps[k] + 0.5) / side * (high[k] - low[k]);
        }
    }
}

double surface_probe(int face, vec probes[SURFACE_PROBES])
{
    double parameters[SURFACE_PROBES][2];
    grid_parameters(face, 3, parameters);
    double curvature = 0;
    for (int i = 0; i < SURFACE_PROBES; i++) {
        probes[i] = cad_value((struct entity){2, face}, parameters[i]);
        curvature = fmax(curvature, cad_curvature((struct entity){2, face}, parameters[i]));
    }
    return 1 / curvature;
}

static bool fits(const struct surface *surface, const struct samples *samples)
{
    for (int i = 0; i < SIDE * SIDE; i++) {
        vec point = samples->at[i / SIDE][i % SIDE];
        if (!(vec_distance(surface_project(surface, point).position, point) < fit_tolerance)) {
            return false;
        }
    }
    return true;
}

/* Tries the surface that the middle row, if it is a line or a circle, sweeps about the axis of the
 * middle column. */
static bool fit_revolved(struct surface *surface, const struct samples *samples)
{
    vec center;
    vec axis;
    if (!curve_circle(samples->at[0][MIDDLE], samples->at[MIDDLE][MIDDLE],
                      samples->at[LAST - 1][MIDDLE], &center, &axis)) {
        return false;
    }
    vec profile[3]; /* distance from the axis, height along it */
    for (int i = 0; i < 3; i++) {
        vec offset = vec_sub(samples->at[MIDDLE][(ptrdiff_t)i * MIDDLE], center);
        profile[i] = (vec){{vec_norm(vec_reject(offset, axis)), vec_dot(offset, axis), 0}};
    }
    vec along = scaling_snap_direction(vec_sub(profile[2], profile[0]));
    *surface = (struct surface){.kind = SURFACE_CONE,
                                .point = center,
                                .axis = axis,
                                .radius = profile[1].c[0],
                                .slope = {along.c[1], -along.c[0]}};
    if (fits(surface, samples)) {
        return true;
    }
    vec tube;
    vec tube_axis;
    if (!curve_circle(profile[0], profile[1], profile[2], &tube, &tube_axis)) {
        return false;
    }
    bool is_sphere = fabs(tube.c[0]) < fit_tolerance;
    *surface = (struct surface){.kind = is_sphere ? SURFACE_SPHERE : SURFACE_TORUS,
                                .point = vec_step(center, tube.c[1], axis),
                                .axis = is_sphere ? (vec){{0}} : axis,
                                .radius = vec_distance(tube, profile[1]),
                                .ring_radius = is_sphere ? 0 : tube.c[0]};
    return fits(surface, samples);
}

struct surface surface_fit(struct pool *pool, const struct scaling *scaling, int face)
{
    double parameters[SIDE * SIDE][2];
    grid_parameters(face, SIDE, parameters);
    struct samples samples;
    struct samples transposed;
    for (int i = 0; i < SIDE * SIDE; i++) {
        vec point = cad_value((struct entity){2, face}, parameters[i]);
        samples.at[i / SIDE][i % SIDE] = point;
        transposed.at[i % SIDE][i / SIDE] = point;
    }
    vec middle = samples.at[MIDDLE][MIDDLE];
    vec normal = scaling_snap_direction(cad_normal(face, parameters[MIDDLE * SIDE + MIDDLE]));

    struct surface surface = {.kind = SURFACE_PLANE, .point = middle, .axis = normal};
    if (!fits(&surface, &samples) && !fit_revolved(&surface, &samples) &&
        !fit_revolved(&surface, &transposed)) {
        surface = (struct surface){.grid = surface_grid_make(pool, face)};
        surface.kind = surface.grid ? SURFACE_FREE : SURFACE_PLANE;
    }
    surface.point = scaling_snap_point(scaling, surface.point);
    surface.radius = scaling_snap(scaling, SCALING_RADII, surface.radius);
    surface.side = 1;
    surface.side = vec_dot(surface_project(&surface, middle).normal, normal) < 0 ? -1 : 1;
    return surface;
}
