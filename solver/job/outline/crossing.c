/* Where outlines cross or touch. For a pair of edges, a few candidate points include every place
 * where they could meet; they do if one is within the tolerance of both. */
#include <stdlib.h>

#include "job/outline/outline.h"
#include "json/budget.h"

/* Neighbours that leave their common vertex together, in a cusp, part only after this many
 * tolerances. */
#define CUSP_LENGTH 1e4

struct piece {
    const struct job_outline *outline;
    int outline_index;
    int index;
    struct box bounds;
};

static const struct job_edge *edge_of(const struct piece *piece)
{
    return &piece->outline->edges[piece->index];
}

static vec end_of(const struct piece *piece)
{
    return job_edge_end(piece->outline, piece->index);
}

static vec direction_of(const struct piece *line)
{
    return vec_unit(vec_sub(end_of(line), edge_of(line)->start));
}

static vec middle_of(const struct piece *piece)
{
    const struct job_edge *edge = edge_of(piece);
    vec chord = vec_sub(end_of(piece), edge->start);
    vec right = {{chord.c[1], -chord.c[0], 0}};
    return vec_step(vec_step(edge->start, 0.5, chord), tan(edge->sweep / 4) / 2, right);
}

/* Where the lines or circles that carry a and b meet, or else come nearest. If just one is an arc,
 * it is b. Returns how many points. */
static int carriers_meet(const struct piece *a, const struct piece *b, vec points[2])
{
    const struct job_edge *first = edge_of(a);
    const struct job_edge *second = edge_of(b);
    if (!second->is_arc) {
        double sine = vec_cross(direction_of(a), direction_of(b)).c[2];
        double reach = vec_cross(vec_sub(second->start, first->start), direction_of(b)).c[2];
        points[0] = vec_step(first->start, sine == 0 ? 0 : reach / sine, direction_of(a));
        return 1;
    }
    vec foot;
    vec along;
    if (first->is_arc) {
        vec apart = vec_sub(first->center, second->center);
        double distance = vec_norm(apart);
        if (distance == 0) {
            return 0;
        }
        double squares = (second->radius - first->radius) * (second->radius + first->radius);
        double reach = (squares / distance + distance) / 2;
        apart = vec_unit(apart);
        foot = vec_step(second->center, fmin(fmax(reach, -second->radius), second->radius), apart);
        along = (vec){{-apart.c[1], apart.c[0], 0}};
    } else {
        along = direction_of(a);
        foot = vec_step(first->start, vec_dot(vec_sub(second->center, first->start), along), along);
    }
    double height = vec_distance(foot, second->center);
    double half_chord = sqrt(fmax(0, (second->radius - height) * (second->radius + height)));
    points[0] = vec_step(foot, half_chord, along);
    points[1] = vec_step(foot, -half_chord, along);
    return 2;
}

/* Whether b follows a in their outline, and the point is the vertex between them. */
static bool is_joint(const struct piece *a, const struct piece *b, vec point, double tolerance)
{
    if (a->outline != b->outline || (a->index + 1) % a->outline->edge_count != b->index) {
        return false;
    }
    double shorter = fmin(box_diagonal(a->bounds), box_diagonal(b->bounds));
    return vec_distance(point, end_of(a)) <= fmin(CUSP_LENGTH * tolerance, shorter / 4 + tolerance);
}

static bool pieces_meet(const struct piece *a, const struct piece *b, double tolerance, vec *at)
{
    vec points[8] = {edge_of(a)->start, end_of(a),    edge_of(b)->start,
                     end_of(b),         middle_of(a), middle_of(b)};
    int count = 6 + (edge_of(b)->is_arc ? carriers_meet(a, b, points + 6)
                                        : carriers_meet(b, a, points + 6));
    for (int i = 0; i < count; i++) {
        if (job_edge_distance(a->outline, a->index, points[i]) <= tolerance &&
            job_edge_distance(b->outline, b->index, points[i]) <= tolerance &&
            !is_joint(a, b, points[i], tolerance) && !is_joint(b, a, points[i], tolerance)) {
            *at = points[i];
            return true;
        }
    }
    return false;
}

static int compare_left_ends(const void *a, const void *b)
{
    double first = ((const struct piece *)a)->bounds.min.c[0];
    double second = ((const struct piece *)b)->bounds.min.c[0];
    return (first > second) - (first < second);
}

/* Adds the pair if it meets and its outlines are not listed yet. Returns the new count. */
static int test_pair(const struct piece *a, const struct piece *b, double tolerance,
                     struct job_crossing *crossings, int count)
{
    if (a->outline_index > b->outline_index || (a->outline == b->outline && a->index > b->index)) {
        const struct piece *kept = a;
        a = b;
        b = kept;
    }
    for (int i = 0; i < count; i++) {
        if (crossings[i].outlines[0] == a->outline_index &&
            crossings[i].outlines[1] == b->outline_index) {
            return count;
        }
    }
    crossings[count] = (struct job_crossing){.outlines = {a->outline_index, b->outline_index},
                                             .edges = {a->index, b->index}};
    return count + pieces_meet(a, b, tolerance, &crossings[count].at);
}

/* Sweeps from left to right, so that only pieces whose boxes overlap are compared. */
static int sweep(struct piece *pieces, size_t total, double tolerance,
                 struct job_crossing *crossings, int room)
{
    int count = 0;
    qsort(pieces, total, sizeof *pieces, compare_left_ends);
    for (size_t i = 0; i < total && count < room; i++) {
        const struct box *own = &pieces[i].bounds;
        double steps = 0;
        for (size_t j = i + 1; j < total && count < room; j++) {
            const struct box *other = &pieces[j].bounds;
            if (other->min.c[0] > own->max.c[0] + tolerance) {
                break;
            }
            steps += 1;
            if (other->min.c[1] <= own->max.c[1] + tolerance &&
                own->min.c[1] <= other->max.c[1] + tolerance) {
                count = test_pair(&pieces[i], &pieces[j], tolerance, crossings, count);
                steps += 150;
            }
        }
        if (!budget_work(steps)) {
            return -1;
        }
    }
    return count;
}

int job_find_crossings(const struct job_outline *outlines, int outline_count, double tolerance,
                       struct job_crossing *crossings, int room)
{
    size_t total = 0;
    for (int l = 0; l < outline_count; l++) {
        total += (size_t)outlines[l].edge_count;
    }
    struct pool pool = {0};
    struct piece *pieces = NULL;
    if (!BUDGET_ARRAY(&pool, pieces, total)) {
        return -1;
    }
    struct piece *next = pieces;
    for (int l = 0; l < outline_count; l++) {
        for (int i = 0; i < outlines[l].edge_count; i++) {
            *next++ = (struct piece){&outlines[l], l, i, job_edge_bounds(&outlines[l], i)};
        }
    }
    int count = sweep(pieces, total, tolerance, crossings, room);
    budget_free(&pool, pieces, total * sizeof *pieces);
    return count;
}
