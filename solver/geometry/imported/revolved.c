#include "geometry/imported/revolved.h"

#include <string.h>

#include "base/dense.h"

/* The unknowns. Each is scaled so that a change of 1 moves the samples by about their spread. */
enum {
    SHIFT,
    ABOUT_MERIDIAN,
    PARALLEL_CURVATURE,
    ABOUT_PARALLEL,
    ABOUT_NORMAL,
    GEODESIC_CURVATURE,
    MERIDIAN_CURVATURE,
    UNKNOWNS,
};

enum {
    MAX_STEPS = 25,
    MAX_FITTED_SAMPLES = 1000, /* more would only cost time */
};

static bool is_free(const struct revolved *shape, int unknown)
{
    static const int last[REVOLVED_KINDS] = {ABOUT_PARALLEL, ABOUT_NORMAL, GEODESIC_CURVATURE,
                                             ABOUT_PARALLEL, MERIDIAN_CURVATURE};
    return unknown <= (shape->dim == 2 ? PARALLEL_CURVATURE : last[shape->kind]) &&
           !(shape->kind == REVOLVED_PLANE && unknown == PARALLEL_CURVATURE);
}

/* The point is turned about the axis into the meridian's plane, and measured from the meridian.
 * Neither formula divides by a curvature. */
double revolved_distance(const struct revolved *shape, vec point)
{
    vec offset = vec_sub(point, shape->origin);
    const double *k = shape->curvatures;
    double x = vec_dot(offset, shape->axes[0]);
    double y = vec_dot(offset, shape->axes[1]);
    double z = vec_dot(offset, shape->axes[2]);
    double radial = 1 + k[2] * x + k[1] * z;
    double square = k[1] * k[1] + k[2] * k[2];
    double turned = sqrt(radial * radial + square * y * y);
    double drop = radial > 0 ? y * y / (radial + turned) : (turned - radial) / square;
    x += k[2] * drop;
    z += k[1] * drop;
    double outer = sqrt(k[0] * x * k[0] * x + (1 + k[0] * z) * (1 + k[0] * z));
    return (k[0] * (x * x + z * z) + 2 * z) / (1 + outer);
}

static struct revolved changed(struct revolved shape, const double change[UNKNOWNS], double spread)
{
    vec *axes = shape.axes;
    shape.origin = vec_step(shape.origin, change[SHIFT] * spread, axes[2]);
    vec normal = vec_step(axes[2], change[ABOUT_MERIDIAN], axes[1]);
    axes[2] = vec_unit(vec_step(normal, change[ABOUT_PARALLEL], axes[0]));
    axes[0] = vec_unit(vec_reject(vec_step(axes[0], change[ABOUT_NORMAL], axes[1]), axes[2]));
    axes[1] = vec_cross(axes[2], axes[0]);
    shape.curvatures[0] += change[MERIDIAN_CURVATURE] / spread;
    shape.curvatures[1] += change[PARALLEL_CURVATURE] / spread;
    shape.curvatures[2] += change[GEODESIC_CURVATURE] / spread;
    if (shape.kind == REVOLVED_SPHERE) {
        shape.curvatures[0] = shape.curvatures[1];
    }
    return shape;
}

/* Normal equations. */
struct squares {
    double matrix[UNKNOWNS * UNKNOWNS];
    double right[UNKNOWNS];
};

static void add_row(struct squares *squares, const double row[UNKNOWNS], double value)
{
    for (int i = 0; i < UNKNOWNS; i++) {
        squares->right[i] += row[i] * value;
        for (int j = 0; j <= i; j++) {
            squares->matrix[i * UNKNOWNS + j] += row[i] * row[j];
        }
    }
}

/* The damping holds at 0 the unknowns that the rows say nothing of. */
static bool solve(struct squares squares, double damping, double solution[UNKNOWNS])
{
    double scale = squares.matrix[0];
    for (int i = 0; i < UNKNOWNS; i++) {
        squares.matrix[i * UNKNOWNS + i] += damping * scale;
    }
    memcpy(solution, squares.right, sizeof squares.right);
    if (!dense_cholesky(UNKNOWNS, squares.matrix)) {
        return false;
    }
    dense_cholesky_solve(UNKNOWNS, squares.matrix, solution);
    return true;
}

static double spread_of(vec origin, const struct revolved_sample *samples, index_t count)
{
    double spread = 0;
    for (index_t i = 0; i < count; i++) {
        spread = fmax(spread, vec_distance(samples[i].at, origin));
    }
    return spread;
}

static index_t stride_for(index_t count)
{
    return 1 + count / MAX_FITTED_SAMPLES;
}

static double cost_of(const struct revolved *shape, const struct revolved_sample *samples,
                      index_t count)
{
    double cost = 0;
    for (index_t i = 0; i < count; i += stride_for(count)) {
        double miss = revolved_distance(shape, samples[i].at) / samples[i].slack;
        cost += miss * miss;
    }
    return cost;
}

static struct squares linearise(const struct revolved *shape, const struct revolved_sample *samples,
                                index_t count, double spread)
{
    const double nudge = 1e-7;
    struct revolved nudged[UNKNOWNS];
    for (int k = 0; k < UNKNOWNS; k++) {
        double change[UNKNOWNS] = {0};
        change[k] = nudge;
        nudged[k] = is_free(shape, k) ? changed(*shape, change, spread) : *shape;
    }
    struct squares squares = {0};
    for (index_t i = 0; i < count; i += stride_for(count)) {
        double distance = revolved_distance(shape, samples[i].at);
        double row[UNKNOWNS] = {0};
        for (int k = 0; k < UNKNOWNS; k++) {
            if (is_free(shape, k)) {
                row[k] = (revolved_distance(&nudged[k], samples[i].at) - distance) /
                         (nudge * samples[i].slack);
            }
        }
        add_row(&squares, row, -distance / samples[i].slack);
    }
    return squares;
}

/* Levenberg and Marquardt's method. */
double revolved_refit(struct revolved *shape, const struct revolved_sample *samples, index_t count)
{
    double spread = spread_of(shape->origin, samples, count);
    double cost = cost_of(shape, samples, count);
    for (int step = 0; step < MAX_STEPS; step++) {
        struct squares squares = linearise(shape, samples, count, spread);
        double before = cost;
        for (int power = -14; power < 0 && cost == before; power += 3) {
            double change[UNKNOWNS];
            if (solve(squares, pow(10, power), change)) {
                struct revolved next = changed(*shape, change, spread);
                double next_cost = cost_of(&next, samples, count);
                *shape = next_cost < cost ? next : *shape;
                cost = fmin(cost, next_cost);
            }
        }
        if (!(cost < 0.9 * before)) {
            break;
        }
    }
    double worst = 0;
    for (index_t i = 0; i < count; i++) {
        double miss = fabs(revolved_distance(shape, samples[i].at)) / samples[i].slack;
        worst = miss <= worst ? worst : isnan(miss) ? INFINITY : miss;
    }
    return worst;
}

/* Turns the frame to the principal directions of the paraboloid nearest the samples, the parallel
 * taking the greater curvature. */
static void fit_paraboloid(struct revolved *shape, const struct revolved_sample *samples,
                           index_t count)
{
    double spread = spread_of(shape->origin, samples, count);
    struct squares squares = {0};
    for (index_t i = 0; i < count; i++) {
        vec offset = vec_scale(1 / spread, vec_sub(samples[i].at, shape->origin));
        double x = vec_dot(offset, shape->axes[0]);
        double y = vec_dot(offset, shape->axes[1]);
        add_row(&squares, (double[UNKNOWNS]){1, x, y, -x * x / 2, -x * y, -y * y / 2},
                vec_dot(offset, shape->axes[2]));
    }
    double c[UNKNOWNS];
    if (!solve(squares, 1e-9, c)) {
        return;
    }
    double mean = (c[3] + c[5]) / 2;
    double half = copysign(hypot((c[5] - c[3]) / 2, c[4]), mean);
    double angle = shape->dim == 2 ? 0 : -atan2(c[4] * half, (c[5] - c[3]) / 2 * half) / 2;
    double change[UNKNOWNS] = {[SHIFT] = c[0], [ABOUT_PARALLEL] = -c[1], [ABOUT_MERIDIAN] = -c[2]};
    *shape = changed(*shape, change, spread);
    shape->axes[0] = vec_step(vec_scale(cos(angle), shape->axes[0]), sin(angle), shape->axes[1]);
    shape->axes[1] = vec_cross(shape->axes[2], shape->axes[0]);
    half = shape->kind == REVOLVED_SPHERE ? 0 : half;
    shape->curvatures[0] = shape->kind >= REVOLVED_SPHERE ? (mean - half) / spread : 0;
    shape->curvatures[1] = (mean + half) / spread;
}

double revolved_start(struct revolved *shape, vec normal, const struct revolved_sample *samples,
                      index_t count)
{
    *shape = (struct revolved){.kind = shape->kind, .dim = shape->dim};
    for (index_t i = 0; i < count; i++) {
        shape->origin = vec_step(shape->origin, 1.0 / count, samples[i].at);
    }
    shape->axes[2] = normal;
    shape->axes[0] = vec_unit(vec_reject(vec_axis(fabs(normal.c[2]) < 0.7 ? 2 : 0), normal));
    shape->axes[1] = vec_cross(normal, shape->axes[0]);
    if (shape->kind != REVOLVED_PLANE) {
        fit_paraboloid(shape, samples, count);
    }
    /* Either curvature may be a torus's tube's. */
    struct revolved other = *shape;
    other.axes[0] = shape->axes[1];
    other.axes[1] = vec_scale(-1, shape->axes[0]);
    other.curvatures[0] = shape->curvatures[1];
    other.curvatures[1] = shape->curvatures[0];
    double worst = revolved_refit(shape, samples, count);
    double other_worst =
        shape->kind == REVOLVED_TORUS ? revolved_refit(&other, samples, count) : INFINITY;
    *shape = other_worst < worst ? other : *shape;
    return fmin(worst, other_worst);
}

struct surface revolved_surface(const struct revolved *shape)
{
    const double *k = shape->curvatures;
    vec normal = shape->axes[2];
    double radius = 1 / hypot(k[1], k[2]);
    vec radial = vec_unit(vec_step(vec_scale(k[1], normal), k[2], shape->axes[0]));
    struct surface surface = {.kind = SURFACE_CONE,
                              .side = copysign(1, k[1]),
                              .point = vec_step(shape->origin, -radius, radial),
                              .axis = vec_unit(vec_cross(shape->axes[1], radial)),
                              .radius = radius,
                              .slope = {1, 0}};
    if (shape->kind == REVOLVED_CONE) {
        surface.slope[0] = surface.side * vec_dot(normal, radial);
        surface.slope[1] = surface.side * vec_dot(normal, surface.axis);
    } else if (shape->kind == REVOLVED_SPHERE) {
        surface = (struct surface){
            .kind = SURFACE_SPHERE, .side = surface.side, .point = surface.point, .radius = radius};
    } else if (shape->kind == REVOLVED_TORUS) {
        vec tube = vec_sub(vec_step(shape->origin, -1 / k[0], normal), surface.point);
        surface = (struct surface){
            .kind = SURFACE_TORUS,
            .side = copysign(1, k[0]),
            .point = vec_step(surface.point, vec_dot(tube, surface.axis), surface.axis),
            .axis = surface.axis,
            .radius = 1 / fabs(k[0]),
            .ring_radius = vec_dot(tube, radial)};
    }
    return surface;
}
