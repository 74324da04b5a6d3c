#include "geometry/curve.h"

#include "geometry/cad.h"

enum {
    FREE_SAMPLES = 64,
    FIT_SAMPLES = 62, /* a prime number of intervals, which keeps step with no spline's knots */
    BISECTIONS = 44
};

/* Far below the kernel's tolerance, far above round-off. */
static const double fit_tolerance = 1e-9;

bool curve_circle(vec a, vec b, vec c, vec *center, vec *axis)
{
    vec u = vec_sub(b, a);
    vec v = vec_sub(c, a);
    vec normal = vec_cross(u, v);
    if (!(vec_norm(normal) > 1e-9 * vec_norm(u) * vec_norm(v))) {
        return false;
    }
    vec toward =
        vec_cross(vec_sub(vec_scale(vec_dot(u, u), v), vec_scale(vec_dot(v, v), u)), normal);
    *center = vec_step(a, 0.5 / vec_dot(normal, normal), toward);
    *axis = scaling_snap_direction(normal);
    return true;
}

/* In [0, 2 pi), from an arc's start. */
static double angle_of(const struct curve *arc, vec direction)
{
    double angle = atan2(vec_dot(direction, vec_cross(arc->axis, arc->radial)),
                         vec_dot(direction, arc->radial));
    return angle < 0 ? angle + 2 * M_PI : angle;
}

static double share_of_range(const struct curve *curve, double share)
{
    return curve->range[0] + share * (curve->range[1] - curve->range[0]);
}

static vec kernel_point(const struct curve *curve, double share)
{
    return cad_value((struct entity){1, curve->tag}, (double[]){share_of_range(curve, share)});
}

vec curve_at(const struct curve *curve, double fraction)
{
    if (curve->kind == CURVE_FREE) {
        return kernel_point(curve, fraction);
    }
    if (curve->kind == CURVE_ARC) {
        double angle = fraction * curve->sweep;
        vec direction = vec_step(vec_scale(cos(angle), curve->radial), sin(angle),
                                 vec_cross(curve->axis, curve->radial));
        return vec_step(curve->center, curve->radius, direction);
    }
    return vec_step(curve->ends[0], fraction, vec_sub(curve->ends[1], curve->ends[0]));
}

/* Fills in the length and the box. */
static void measure(struct curve *curve)
{
    curve->box = box_empty();
    box_include(&curve->box, curve->ends[0]);
    box_include(&curve->box, curve->ends[1]);
    curve->length = vec_distance(curve->ends[0], curve->ends[1]);
    if (curve->kind == CURVE_ARC) {
        curve->length = curve->radius * curve->sweep;
        for (int i = 0; i < 6; i++) {
            double angle = angle_of(curve, vec_scale(i % 2 ? 1 : -1, vec_axis(i / 2)));
            box_include(&curve->box, curve_at(curve, fmin(angle / curve->sweep, 1)));
        }
    } else if (curve->kind == CURVE_FREE) {
        curve->length = 0;
        vec last = curve->ends[0];
        for (int i = 1; i <= FREE_SAMPLES; i++) {
            vec point = curve_at(curve, (double)i / FREE_SAMPLES);
            box_include(&curve->box, point);
            curve->length += vec_distance(last, point);
            last = point;
        }
    }
}

static bool passes_through(const struct curve *curve, const vec points[5])
{
    for (int i = 0; i < 5; i++) {
        if (!(vec_distance(curve_at(curve, i / 4.0), points[i]) < fit_tolerance)) {
            return false;
        }
    }
    return true;
}

static bool fit_arc(struct curve *curve, const vec points[5])
{
    if (!curve_circle(points[0], points[1], points[3], &curve->center, &curve->axis)) {
        return false;
    }
    curve->kind = CURVE_ARC;
    curve->radius = vec_distance(points[0], curve->center);
    curve->radial = vec_unit(vec_sub(points[0], curve->center));
    curve->sweep = 2 * angle_of(curve, vec_sub(points[2], curve->center));
    return passes_through(curve, points);
}

struct curve curve_through(const vec points[5])
{
    struct curve curve = {.kind = CURVE_LINE, .ends = {points[0], points[4]}};
    if (vec_distance(points[0], points[2]) + vec_distance(points[0], points[4]) < fit_tolerance) {
        curve.kind = CURVE_POLE;
    } else if (!passes_through(&curve, points) && !fit_arc(&curve, points)) {
        curve.kind = CURVE_FREE;
        return curve;
    }
    measure(&curve);
    return curve;
}

static void take_samples(const struct curve *curve, vec samples[FIT_SAMPLES])
{
    for (int i = 0; i < FIT_SAMPLES; i++) {
        samples[i] = kernel_point(curve, (double)i / (FIT_SAMPLES - 1));
    }
}

/* Of the samples from the curve; infinite unless they run along it in order. */
static double greatest_distance(const struct curve *curve, const vec samples[FIT_SAMPLES])
{
    double greatest = 0;
    double last = 0;
    for (int i = 0; i < FIT_SAMPLES; i++) {
        double fraction = i == 0 ? 0 : i == FIT_SAMPLES - 1 ? 1 : curve_nearest(curve, samples[i]);
        double distance = vec_distance(curve_at(curve, fraction), samples[i]);
        if (!(fraction >= last && isfinite(distance))) {
            return INFINITY;
        }
        greatest = fmax(greatest, distance);
        last = fraction;
    }
    return greatest;
}

/* Makes a curve the part of a circle that the samples go round, whichever way they turn. */
static void follow_circle(struct curve *arc, const vec samples[FIT_SAMPLES], vec center, vec axis,
                          double radius)
{
    double sweep = 0;
    vec last = vec_reject(vec_sub(samples[0], center), axis);
    arc->radial = vec_unit(last);
    for (int i = 1; i < FIT_SAMPLES; i++) {
        vec next = vec_reject(vec_sub(samples[i], center), axis);
        sweep += atan2(vec_dot(vec_cross(last, next), axis), vec_dot(last, next));
        last = next;
    }
    arc->kind = CURVE_ARC;
    arc->center = center;
    arc->axis = vec_scale(sweep < 0 ? -1 : 1, axis);
    arc->radius = radius;
    arc->sweep = fmin(fabs(sweep), 2 * M_PI);
}

/* A rational spline can be an exact circle, though never at an even pace. */
static void recognise_spline(struct curve *curve)
{
    vec samples[FIT_SAMPLES];
    take_samples(curve, samples);
    curve->is_spline = true;
    curve->kind = CURVE_LINE;
    if (greatest_distance(curve, samples) < CAD_TOLERANCE / 10) {
        return;
    }
    vec center;
    vec axis;
    if (curve_circle(samples[0], samples[FIT_SAMPLES / 3], samples[2 * FIT_SAMPLES / 3], &center,
                     &axis)) {
        follow_circle(curve, samples, center, axis, vec_distance(center, samples[0]));
        if (greatest_distance(curve, samples) < CAD_TOLERANCE / 10) {
            return;
        }
    }
    curve->kind = CURVE_FREE;
}

bool curve_seat(struct curve *curve, vec on_axis, vec axis, double radius, double *distance)
{
    vec center = vec_step(on_axis, vec_dot(vec_sub(curve->ends[0], on_axis), axis), axis);
    if (curve->kind == CURVE_POLE || curve->kind == CURVE_LINE ||
        fabs(vec_distance(center, curve->ends[0]) - radius) > *distance) {
        return false;
    }
    vec samples[FIT_SAMPLES];
    take_samples(curve, samples);
    struct curve arc = *curve;
    follow_circle(&arc, samples, center, axis, radius);
    double strays = greatest_distance(&arc, samples);
    if (strays > *distance) {
        return false;
    }
    arc.is_spline = true;
    arc.ends[0] = curve_at(&arc, 0);
    arc.ends[1] = curve_at(&arc, 1);
    measure(&arc);
    *curve = arc;
    *distance = strays;
    return true;
}

struct curve curve_read(const struct scaling *scaling, int tag)
{
    struct entity entity = {1, tag};
    double low[2];
    double high[2];
    cad_bounds(entity, low, high);
    vec points[5];
    for (int i = 0; i < 5; i++) {
        points[i] = cad_value(entity, (double[]){low[0] + i / 4.0 * (high[0] - low[0])});
    }
    struct curve curve = curve_through(points);
    curve.tag = tag;
    curve.range[0] = low[0];
    curve.range[1] = high[0];
    /* A wavy spline could pass through five even points of a line. */
    if (curve.kind == CURVE_FREE ||
        vec_distance(kernel_point(&curve, 0.382), curve_at(&curve, 0.382)) > CAD_TOLERANCE / 10) {
        recognise_spline(&curve);
    }
    curve.ends[0] = scaling_snap_point(scaling, curve.ends[0]);
    curve.ends[1] = scaling_snap_point(scaling, curve.ends[1]);
    measure(&curve);
    return curve;
}

struct curve curve_of_edge(const struct scaling *scaling, const struct job_outline *outline,
                           int edge)
{
    const struct job_edge *given = &outline->edges[edge];
    struct curve curve = {
        .kind = given->is_arc ? CURVE_ARC : CURVE_LINE,
        .ends = {scaling_to_model(scaling, given->start),
                 scaling_to_model(scaling, outline->edges[(edge + 1) % outline->edge_count].start)},
    };
    if (given->is_arc) {
        curve.center = scaling_to_model(scaling, given->center);
        curve.axis = (vec){{0, 0, given->sweep > 0 ? 1 : -1}};
        curve.radial = vec_unit(vec_sub(curve.ends[0], curve.center));
        curve.radius = given->radius / scaling->unit;
        curve.sweep = fabs(given->sweep);
    }
    measure(&curve);
    return curve;
}

static double clamp_fraction(double fraction)
{
    return fmin(fmax(fraction, 0), 1);
}

/* Gauss-Newton from the nearest sample. Samples avoid the ends, which a closed curve confuses. */
static double nearest_on_free(const struct curve *curve, vec point)
{
    double fraction = 0;
    double least = INFINITY;
    for (int i = 0; i < FREE_SAMPLES; i++) {
        double distance = vec_distance(curve_at(curve, (i + 0.5) / FREE_SAMPLES), point);
        if (distance < least) {
            least = distance;
            fraction = (i + 0.5) / FREE_SAMPLES;
        }
    }
    for (int i = 0; i < 8; i++) {
        double step = fraction < 0.5 ? 1e-7 : -1e-7;
        vec here = curve_at(curve, fraction);
        vec tangent = vec_sub(curve_at(curve, fraction + step), here);
        fraction = clamp_fraction(fraction + step * vec_dot(vec_sub(point, here), tangent) /
                                                 vec_dot(tangent, tangent));
    }
    return fraction;
}

double curve_nearest(const struct curve *curve, vec point)
{
    if (curve->kind == CURVE_FREE) {
        return nearest_on_free(curve, point);
    }
    if (curve->kind == CURVE_ARC) {
        double angle = angle_of(curve, vec_sub(point, curve->center));
        return angle > M_PI + curve->sweep / 2 ? 0 : fmin(angle / curve->sweep, 1);
    }
    vec along = vec_sub(curve->ends[1], curve->ends[0]);
    return clamp_fraction(vec_dot(vec_sub(point, curve->ends[0]), along) / vec_dot(along, along));
}

double curve_parameter(const struct curve *curve, double fraction)
{
    if (!curve->is_spline || curve->kind == CURVE_FREE || fraction <= 0 || fraction >= 1) {
        return share_of_range(curve, fraction);
    }
    double share = 0.5;
    for (int i = 2; i < BISECTIONS; i++) {
        share += ldexp(curve_nearest(curve, kernel_point(curve, share)) < fraction ? 1 : -1, -i);
    }
    return share_of_range(curve, share);
}

double curve_distance(const struct curve *curve, vec point)
{
    return vec_distance(point, curve_at(curve, curve_nearest(curve, point)));
}

double curve_radius(const struct curve *curve, double fraction)
{
    if (curve->kind == CURVE_FREE) {
        double curvature = cad_curvature((struct entity){1, curve->tag},
                                         (double[]){curve_parameter(curve, fraction)});
        /* Splines have spikes of curvature that no mesh needs to follow. */
        return fmax(1 / curvature, curve->length / 100);
    }
    return curve->kind == CURVE_ARC ? curve->radius : INFINITY;
}
