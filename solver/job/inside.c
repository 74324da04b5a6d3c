#include "job/inside.h"

#include <stdlib.h>

#include "job/outline/outline.h"
#include "json/budget.h"

/* What is forgiven: shares of a curved boundary's radius, and of the size of a flat-sided body. */
#define CURVED_SLACK 5e-3
#define FLAT_SLACK 1e-5

enum {
    NEWTON_STEPS = 12
};

static void include_ball(struct box *bounds, vec center, double radius)
{
    box_include(bounds, vec_step(center, radius, (vec){{1, 1, 1}}));
    box_include(bounds, vec_step(center, -radius, (vec){{1, 1, 1}}));
}

struct box job_geometry_bounds(const struct job_geometry *geometry)
{
    struct box bounds =
        geometry->outline_count ? job_outline_bounds(&geometry->outlines[0]) : box_empty();
    switch (geometry->kind) {
    case JOB_BOX:
        return geometry->box;
    case JOB_CYLINDER:
    case JOB_SPHERE:
        include_ball(&bounds, geometry->center, geometry->radius);
        include_ball(&bounds, vec_add(geometry->center, geometry->axis), geometry->radius);
        break;
    case JOB_EXTRUDE:
        bounds.min.c[2] = geometry->from;
        bounds.max.c[2] = geometry->to;
        break;
    case JOB_REVOLVE:
        bounds.max.c[2] = bounds.max.c[0];
        bounds.min.c[0] = -bounds.max.c[0];
        bounds.min.c[2] = -bounds.max.c[0];
        break;
    default:
        for (index_t i = 0; i < geometry->mesh.node_count; i++) {
            box_include(&bounds, geometry->mesh.nodes[i]);
        }
    }
    return bounds;
}

/* `flat` is the slack of straight edges; with 0, arcs get none either. */
static bool outlines_hold(const struct job_geometry *geometry, double x, double y, double flat)
{
    vec point = {{x, y, 0}};
    bool inside = true;
    for (int l = 0; l < geometry->outline_count; l++) {
        const struct job_outline *outline = &geometry->outlines[l];
        inside = inside && job_outline_encloses(outline, point) == (l == 0);
        for (int i = 0; flat > 0 && i < outline->edge_count; i++) {
            const struct job_edge *edge = &outline->edges[i];
            double curved = CURVED_SLACK * edge->radius * fmin(1, fabs(edge->sweep));
            if (job_edge_distance(outline, i, point) <= fmax(flat, curved)) {
                return true;
            }
        }
    }
    return inside;
}

static bool revolve_holds(const struct job_geometry *geometry, vec point, double flat)
{
    double radius = hypot(point.c[0], point.c[2]);
    double angle = atan2(-point.c[2], point.c[0]);
    angle += angle < 0 ? 2 * M_PI : 0;
    double past = fmin(angle - geometry->degrees * M_PI / 180, 2 * M_PI - angle);
    if (past * radius > (flat > 0 ? flat + CURVED_SLACK * radius : 0)) {
        return false;
    }
    /* Straight edges sweep out curved faces too. */
    double shift = flat > 0 ? CURVED_SLACK * radius : 0;
    return outlines_hold(geometry, radius, point.c[1], flat) ||
           (shift > 0 && (outlines_hold(geometry, radius - shift, point.c[1], flat) ||
                          outlines_hold(geometry, radius + shift, point.c[1], flat)));
}

bool job_geometry_holds(const struct job_geometry *geometry, vec point, bool forgiving)
{
    double flat = 0;
    if (forgiving) {
        struct box bounds = job_geometry_bounds(geometry);
        flat = FLAT_SLACK * box_diagonal(bounds) + job_box_tolerance(bounds);
    }
    double radius = geometry->radius * (forgiving ? 1 + CURVED_SLACK : 1);
    vec offset = vec_sub(point, geometry->center);
    vec axis = vec_unit(geometry->axis);
    switch (geometry->kind) {
    case JOB_BOX:
        return job_box_holds(geometry->box, point, flat);
    case JOB_CYLINDER:
        return vec_dot(offset, axis) >= -flat &&
               vec_dot(offset, axis) <= vec_norm(geometry->axis) + flat &&
               vec_norm(vec_reject(offset, axis)) <= radius;
    case JOB_SPHERE:
        return vec_norm(offset) <= radius;
    case JOB_REVOLVE:
        return revolve_holds(geometry, point, flat);
    default:
        return point.c[2] >= geometry->from - flat && point.c[2] <= geometry->to + flat &&
               outlines_hold(geometry, point.c[0], point.c[1], flat);
    }
}

double job_geometry_test_cost(const struct job_geometry *geometry)
{
    double steps = 5;
    for (int l = 0; l < geometry->outline_count; l++) {
        steps += 10.0 * geometry->outlines[l].edge_count;
    }
    return steps;
}

static void barycentric(const vec corners[4], int dim, vec point, double weights[4])
{
    vec rays[4] = {0};
    for (int i = 0; i <= dim; i++) {
        rays[i] = vec_sub(corners[i], point);
    }
    double total = 0;
    for (int i = 0; i <= dim; i++) {
        vec across = vec_cross(rays[(i + 1) % (dim + 1)], rays[(i + 2) % (dim + 1)]);
        weights[i] = dim == 2 ? across.c[2] : (i % 2 ? -1 : 1) * vec_dot(across, rays[(i + 3) % 4]);
        total += weights[i];
    }
    for (int i = 0; i <= dim; i++) {
        weights[i] /= total;
    }
}

/* Minus the smallest barycentric coordinate of the point. In a curved cell each of Newton's steps
 * finds them in the straight cell that is tangent to its map; `bends` may be NULL. */
static double cell_overshoot(const vec corners[4], const vec *bends, int dim, vec point)
{
    double weights[4] = {0};
    barycentric(corners, dim, point, weights);
    double change = 0;
    for (int step = 0; bends && step < NEWTON_STEPS && (step == 0 || change > 1e-9); step++) {
        vec tangent[4] = {corners[0], corners[1], corners[2], corners[3]};
        for (int e = 0; e < simplex_edge_count(dim); e++) {
            int a = SIMPLEX_EDGES[e][0];
            int b = SIMPLEX_EDGES[e][1];
            for (int i = 0; i <= dim; i++) {
                double slope = i == a ? weights[b] : i == b ? weights[a] : 0;
                tangent[i] = vec_step(tangent[i], 4 * (slope - weights[a] * weights[b]), bends[e]);
            }
        }
        double before[4] = {weights[0], weights[1], weights[2], weights[3]};
        barycentric(tangent, dim, point, weights);
        change = 0;
        for (int i = 0; i <= dim; i++) {
            change += fabs(weights[i] - before[i]);
        }
    }
    double overshoot = change < 1e-6 ? 0 : INFINITY;
    for (int i = 0; i <= dim; i++) {
        overshoot = fmax(overshoot, -weights[i]);
    }
    return overshoot;
}

static int compare_x(const void *a, const void *b)
{
    double first = ((const struct job_location *)a)->at.c[0];
    double second = ((const struct job_location *)b)->at.c[0];
    return (first > second) - (first < second);
}

static int first_from(const struct job_location *points, int count, double x)
{
    int low = 0;
    while (low < count) {
        int middle = (low + count) / 2;
        if (points[middle].at.c[0] < x) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

void job_mesh_locate(const struct job_mesh *mesh, int dim, struct job_location *points, int count)
{
    qsort(points, (size_t)count, sizeof *points, compare_x);
    for (int p = 0; p < count; p++) {
        points[p].overshoot = INFINITY;
    }
    double steps = 0;
    for (index_t cell = 0; cell < mesh->cell_count && budget_work(steps); cell++) {
        vec corners[4] = {0};
        struct box bounds = box_empty();
        for (int i = 0; i <= dim; i++) {
            corners[i] = mesh->nodes[mesh->cells[(size_t)cell * (dim + 1) + i]];
            box_include(&bounds, corners[i]);
        }
        const vec *bends =
            mesh->bends ? mesh->bends + (size_t)cell * simplex_edge_count(dim) : NULL;
        double reach = box_diagonal(bounds) / 2;
        steps = 0;
        for (int p = first_from(points, count, bounds.min.c[0] - reach);
             p < count && points[p].at.c[0] <= bounds.max.c[0] + reach; p++) {
            steps += 1;
            if (points[p].overshoot > 0 && job_box_holds(bounds, points[p].at, reach)) {
                points[p].overshoot =
                    fmin(points[p].overshoot, cell_overshoot(corners, bends, dim, points[p].at));
                steps += bends ? 100 : 10;
            }
        }
    }
}
