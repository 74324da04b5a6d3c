#include "geometry/scaling.h"

#include <float.h>
#include <stdlib.h>

static void mark_point(struct pool *pool, struct scaling *scaling, vec point)
{
    point = scaling_to_model(scaling, point);
    for (int axis = 0; axis < 3; axis++) {
        LIST_ADD(pool, scaling->landmarks[axis], point.c[axis]);
    }
}

static void mark_radius(struct pool *pool, struct scaling *scaling, double radius)
{
    LIST_ADD(pool, scaling->landmarks[SCALING_RADII], radius / scaling->unit);
}

static void mark_geometry(struct pool *pool, struct scaling *scaling,
                          const struct job_geometry *shape)
{
    for (int i = 0; i < shape->outline_count; i++) {
        for (int k = 0; k < shape->outlines[i].edge_count; k++) {
            const struct job_edge *edge = &shape->outlines[i].edges[k];
            mark_point(pool, scaling, edge->start);
            /* Other arcs' centres and radii are computed, and carry rounding of their own. */
            if (shape->outlines[i].is_circle) {
                mark_point(pool, scaling, edge->center);
                mark_radius(pool, scaling, edge->radius);
            }
            if (shape->kind == JOB_REVOLVE) {
                mark_radius(pool, scaling, edge->start.c[0]);
            }
        }
    }
    if (shape->kind == JOB_BOX) {
        mark_point(pool, scaling, shape->box.min);
        mark_point(pool, scaling, shape->box.max);
    } else if (shape->kind == JOB_EXTRUDE) {
        mark_point(pool, scaling, (vec){{0, 0, shape->from}});
        mark_point(pool, scaling, (vec){{0, 0, shape->to}});
    } else if (shape->kind == JOB_CYLINDER || shape->kind == JOB_SPHERE) {
        mark_point(pool, scaling, shape->center);
        mark_point(pool, scaling, vec_add(shape->center, shape->axis));
        mark_radius(pool, scaling, shape->radius);
    }
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

struct scaling scaling_make(struct pool *pool, const struct job *job, struct box extent)
{
    double size = box_diagonal(extent);
    struct scaling scaling = {.unit = ldexp(1, ilogb(size) - 3)};
    for (int axis = 0; axis < 3; axis++) {
        /* The subtraction is exact only where it makes every coordinate smaller. */
        double middle = (extent.min.c[axis] + extent.max.c[axis]) / 2;
        if (fabs(middle) > 2 * size) {
            scaling.center.c[axis] = round(middle / scaling.unit) * scaling.unit;
        }
    }
    scaling.roundoff = 1e-12 + 8 * DBL_EPSILON * vec_norm(scaling.center) / scaling.unit;

    mark_point(pool, &scaling, (vec){{0}});
    for (int i = 0; i < job->body_count; i++) {
        const struct job_body *body = &job->bodies[i];
        mark_geometry(pool, &scaling, &body->geometry);
        for (int k = 0; k < body->region_count; k++) {
            mark_geometry(pool, &scaling, &body->regions[k].geometry);
        }
    }
    for (int i = 0; i <= SCALING_RADII; i++) {
        if (scaling.landmarks[i].items) {
            qsort(scaling.landmarks[i].items, (size_t)scaling.landmarks[i].count, sizeof(double),
                  compare_numbers);
        }
    }
    return scaling;
}

double scaling_snap(const struct scaling *scaling, int axis, double value)
{
    const double *marks = scaling->landmarks[axis].items;
    index_t low = 0;
    index_t high = scaling->landmarks[axis].count - 1;
    if (high < 0) {
        return value;
    }
    while (high - low > 1) {
        index_t middle = low + (high - low) / 2;
        *(marks[middle] <= value ? &low : &high) = middle;
    }
    double nearest = value - marks[low] <= marks[high] - value ? marks[low] : marks[high];
    return fabs(nearest - value) <= scaling->roundoff ? nearest : value;
}

vec scaling_snap_point(const struct scaling *scaling, vec point)
{
    for (int axis = 0; axis < 3; axis++) {
        point.c[axis] = scaling_snap(scaling, axis, point.c[axis]);
    }
    return point;
}

vec scaling_snap_direction(vec direction)
{
    direction = vec_unit(direction);
    for (int axis = 0; axis < 3; axis++) {
        if (fabs(direction.c[axis]) < 1e-12) {
            direction.c[axis] = 0;
        }
    }
    double length = vec_norm(direction);
    for (int axis = 0; length > 0 && axis < 3; axis++) {
        direction.c[axis] /= length; /* a division, so that a lone component is exactly 1 */
    }
    return direction;
}
