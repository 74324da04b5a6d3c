/* Recognises planes and surfaces of revolution from a grid of their points. */
#include "geometry/cad.h"
#include "geometry/surface.h"

enum {
    SIDE = 5,
    MIDDLE = SIDE / 2,
    LAST = SIDE - 1,
    SCATTERED = 127
};

static const double fit_tolerance = 1e-7;

struct samples {
    vec at[SIDE][SIDE];
    const vec *scattered; /* a grid alone can keep step with a spline's knots, or a cam's lobes */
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

/* Evenly over the face, and with no period along either parameter. */
static void scatter(int face, vec points[SCATTERED])
{
    double low[2];
    double high[2];
    cad_bounds((struct entity){2, face}, low, high);
    for (int i = 0; i < SCATTERED; i++) {
        double shares[2] = {fmod((i + 0.5) * M_SQRT2, 1), fmod((i + 0.5) * sqrt(3), 1)};
        points[i] = cad_value((struct entity){2, face},
                              (double[]){low[0] + shares[0] * (high[0] - low[0]),
                                         low[1] + shares[1] * (high[1] - low[1])});
    }
}

static double greatest_distance(const struct surface *surface, const struct samples *samples)
{
    double greatest = 0;
    for (int i = 0; i < SCATTERED; i++) {
        vec point = samples->scattered[i];
        double distance = vec_distance(surface_project(surface, point).position, point);
        greatest = isnan(distance) ? INFINITY : fmax(greatest, distance);
    }
    return greatest;
}

static bool fits(const struct surface *surface, const struct samples *samples)
{
    return greatest_distance(surface, samples) < fit_tolerance;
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

/* Whether the rows are straight and parallel: a crown or a taper, however slight, is meant. */
static bool find_ruling(const struct samples *samples, vec *axis)
{
    *axis = scaling_snap_direction(vec_sub(samples->at[MIDDLE][LAST], samples->at[MIDDLE][0]));
    for (int i = 0; i < SIDE * SIDE; i++) {
        vec along = vec_sub(samples->at[i / SIDE][i % SIDE], samples->at[i / SIDE][0]);
        if (!(vec_norm(vec_reject(along, *axis)) < fit_tolerance)) {
            return false;
        }
    }
    return true;
}

/* The circle that minimises the sum of (|p - c|^2 - r^2)^2 across the axis (Kasa 1976). Returns how
 * far its centre is from the points' mean. */
static double fit_section(struct surface *cylinder, const vec points[SCATTERED])
{
    vec mean = {{0}};
    for (int i = 0; i < SCATTERED; i++) {
        mean = vec_step(mean, 1.0 / SCATTERED, points[i]);
    }
    vec across[2] = {vec_unit(vec_reject(vec_sub(points[0], mean), cylinder->axis))};
    across[1] = vec_cross(cylinder->axis, across[0]);
    double xx = 0;
    double xy = 0;
    double yy = 0;
    double xr = 0;
    double yr = 0;
    for (int i = 0; i < SCATTERED; i++) {
        double x = vec_dot(vec_sub(points[i], mean), across[0]);
        double y = vec_dot(vec_sub(points[i], mean), across[1]);
        xx += x * x;
        xy += x * y;
        yy += y * y;
        xr += x * (x * x + y * y) / 2;
        yr += y * (x * x + y * y) / 2;
    }
    double x = (xr * yy - yr * xy) / (xx * yy - xy * xy);
    double y = (yr * xx - xr * xy) / (xx * yy - xy * xy);
    cylinder->point = vec_step(vec_step(mean, x, across[0]), y, across[1]);
    cylinder->radius = sqrt(x * x + y * y + (xx + yy) / SCATTERED);
    return hypot(x, y);
}

/* The number with the fewest digits within reach of a positive one. */
static double roundest(double value, double reach)
{
    for (int digits = -(int)ceil(log10(value)); digits < 15; digits++) {
        double rounded = round(value * pow(10, digits)) / pow(10, digits);
        if (fabs(rounded - value) <= reach) {
            return rounded;
        }
    }
    return value;
}

/* Tries a cylinder along the rows that the face only approximates. A spline through points of a
 * circle runs inside it, which would eat into an interference, so the radius is rounded. */
static bool fit_near_cylinder(struct surface *surface, const struct scaling *scaling,
                              const struct samples *samples)
{
    *surface = (struct surface){.kind = SURFACE_CONE, .slope = {1, 0}};
    if (!find_ruling(samples, &surface->axis)) {
        return false;
    }
    /* A shallow strip is judged by its depth: any curve is nearly an arc for a short way. */
    double off_center = fit_section(surface, samples->scattered);
    double depth = fmin(surface->radius, 6 * (surface->radius - off_center));
    double strays = greatest_distance(surface, samples);
    if (!(strays < SURFACE_ROUNDNESS * depth)) {
        return false;
    }
    surface->radius =
        roundest(surface->radius * scaling->unit, 1.2 * strays * scaling->unit) / scaling->unit;
    surface->slack = greatest_distance(surface, samples);
    return true;
}

struct surface surface_fit(struct pool *pool, const struct scaling *scaling, int face)
{
    double parameters[SIDE * SIDE][2];
    grid_parameters(face, SIDE, parameters);
    vec scattered[SCATTERED];
    scatter(face, scattered);
    struct samples samples = {.scattered = scattered};
    struct samples transposed = samples;
    for (int i = 0; i < SIDE * SIDE; i++) {
        vec point = cad_value((struct entity){2, face}, parameters[i]);
        samples.at[i / SIDE][i % SIDE] = point;
        transposed.at[i % SIDE][i / SIDE] = point;
    }
    vec middle = samples.at[MIDDLE][MIDDLE];
    vec normal = scaling_snap_direction(cad_normal(face, parameters[MIDDLE * SIDE + MIDDLE]));

    struct surface surface = {.kind = SURFACE_PLANE, .point = middle, .axis = normal};
    if (!fits(&surface, &samples) && !fit_revolved(&surface, &samples) &&
        !fit_revolved(&surface, &transposed) && !fit_near_cylinder(&surface, scaling, &samples) &&
        !fit_near_cylinder(&surface, scaling, &transposed)) {
        surface = (struct surface){.grid = surface_grid_make(pool, face)};
        surface.kind = surface.grid ? SURFACE_FREE : SURFACE_PLANE;
    }
    surface.point = scaling_snap_point(scaling, surface.point);
    surface.radius = scaling_snap(scaling, SCALING_RADII, surface.radius);
    surface.side = 1;
    surface.side = vec_dot(surface_project(&surface, middle).normal, normal) < 0 ? -1 : 1;
    return surface;
}
