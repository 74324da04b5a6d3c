#include "job/outline/outline.h"

#include <float.h>

/* An arc that leaves its chord by less than this share of it has no usable centre. */
#define FLATTEST_ARC 1e-6

double job_box_tolerance(struct box box)
{
    double reach = fmax(vec_norm(box.min), vec_norm(box.max));
    return 1e-9 * box_diagonal(box) + 16 * DBL_EPSILON * reach + 1e-60;
}

bool job_box_holds(struct box box, vec point, double slack)
{
    for (int i = 0; i < 3; i++) {
        if (point.c[i] < box.min.c[i] - slack || point.c[i] > box.max.c[i] + slack) {
            return false;
        }
    }
    return true;
}

vec job_edge_end(const struct job_outline *outline, int edge)
{
    return outline->edges[edge + 1 < outline->edge_count ? edge + 1 : 0].start;
}

/* From a to b, in (-pi, pi]. */
static double angle_between(vec a, vec b)
{
    return atan2(vec_cross(a, b).c[2], vec_dot(a, b));
}

bool job_edge_bend(struct job_edge *edge, vec through, vec end)
{
    vec a = vec_sub(through, edge->start);
    vec chord = vec_sub(end, edge->start);
    /* The path start, through, end turns by half the sweep (the inscribed angle theorem). */
    double half_sweep = angle_between(a, vec_sub(end, through));
    if (fabs(sin(half_sweep)) < 4 * FLATTEST_ARC) {
        return false;
    }
    vec left = {{-chord.c[1], chord.c[0], 0}};
    vec to_center = vec_step(vec_scale(0.5, chord), 0.5 / tan(half_sweep), left);
    edge->is_arc = true;
    edge->center = vec_add(edge->start, to_center);
    edge->radius = vec_norm(to_center);
    edge->sweep = 2 * half_sweep;
    return true;
}

/* Whether the ray from an arc's centre in this direction meets it. */
static bool arc_spans(const struct job_edge *arc, vec direction)
{
    double angle = angle_between(vec_sub(arc->start, arc->center), direction);
    angle = arc->sweep < 0 ? -angle : angle;
    return (angle < 0 ? angle + 2 * M_PI : angle) <= fabs(arc->sweep);
}

struct box job_edge_bounds(const struct job_outline *outline, int edge)
{
    const struct job_edge *own = &outline->edges[edge];
    struct box bounds = {own->start, own->start};
    box_include(&bounds, job_edge_end(outline, edge));
    for (int i = 0; own->is_arc && i < 4; i++) {
        vec direction = vec_scale(i < 2 ? 1 : -1, vec_axis(i % 2));
        if (arc_spans(own, direction)) {
            box_include(&bounds, vec_step(own->center, own->radius, direction));
        }
    }
    return bounds;
}

double job_edge_distance(const struct job_outline *outline, int edge, vec point)
{
    const struct job_edge *own = &outline->edges[edge];
    vec end = job_edge_end(outline, edge);
    if (own->is_arc) {
        vec radial = vec_sub(point, own->center);
        return arc_spans(own, radial)
                   ? fabs(vec_norm(radial) - own->radius)
                   : fmin(vec_distance(point, own->start), vec_distance(point, end));
    }
    vec along = vec_sub(end, own->start);
    vec offset = vec_sub(point, own->start);
    double share = fmin(fmax(vec_dot(offset, along) / vec_dot(along, along), 0), 1);
    return vec_norm(vec_step(offset, -share, along));
}

struct box job_outline_bounds(const struct job_outline *outline)
{
    struct box bounds = box_empty();
    for (int i = 0; i < outline->edge_count; i++) {
        box_merge(&bounds, job_edge_bounds(outline, i));
    }
    return bounds;
}

double job_outline_area(const struct job_outline *outline)
{
    vec origin = outline->edges[0].start;
    double twice = 0;
    for (int i = 0; i < outline->edge_count; i++) {
        const struct job_edge *edge = &outline->edges[i];
        twice +=
            vec_cross(vec_sub(edge->start, origin), vec_sub(job_edge_end(outline, i), origin)).c[2];
        if (edge->is_arc) {
            twice += edge->radius * edge->radius * (edge->sweep - sin(edge->sweep));
        }
    }
    return twice / 2;
}

void job_outline_reverse(struct job_outline *outline)
{
    struct job_edge *edges = outline->edges;
    vec first = edges[0].start;
    for (int i = 0; i < outline->edge_count; i++) {
        edges[i].start = i + 1 < outline->edge_count ? edges[i + 1].start : first;
        edges[i].sweep = -edges[i].sweep;
    }
    for (int i = 0, j = outline->edge_count - 1; i < j; i++, j--) {
        struct job_edge kept = edges[i];
        edges[i] = edges[j];
        edges[j] = kept;
    }
}

bool job_outline_encloses(const struct job_outline *outline, vec point)
{
    double winding = 0;
    for (int i = 0; i < outline->edge_count; i++) {
        const struct job_edge *edge = &outline->edges[i];
        double angle =
            angle_between(vec_sub(edge->start, point), vec_sub(job_edge_end(outline, i), point));
        /* Seen from inside its circle an arc turns one way only, and by more than half its sweep.
         */
        if (edge->is_arc && angle * edge->sweep <= 0 &&
            vec_distance(point, edge->center) < edge->radius) {
            angle += copysign(2 * M_PI, edge->sweep);
        }
        winding += angle;
    }
    return fabs(winding) > M_PI;
}
