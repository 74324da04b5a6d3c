#include "solve/sparse_inverse.h"

#include <cblas.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "base/boxtree.h"
#include "base/dense.h"
#include "base/hot_loop.h"

/* The unknowns in a group, and in its predecessors. */
static const struct {
    int core;
    int near;
} WIDTHS[] = {{24, 48}, {40, 96}, {64, 160}};

enum {
    GROUP_MAX = 64 + 160 + 2,
    COARSENING = 4,
    WORK = GROUP_MAX * (GROUP_MAX + COMPLIANCE_SAMPLES),
};

/* A compliance added throughout, times r: far less than a node's own. It keeps U finite where a pin
 * or a repeated constraint makes W singular. */
static const double FLOOR = 1e-6;

struct inverse_group {
    int cone_count;
    int core_start; /* its predecessors come first */
    int *cones;
    double *block; /* W among their unknowns, by rows of its lower triangle */
    bool measured;
    int size; /* closed axes */
    int core_size;
    int *axes;
    double *columns; /* size x core_size */
};

struct placed_cone {
    double key;
    int cone;
};

struct grouper {
    struct pool pool;
    struct sparse_inverse *inverse;
    const struct cone *cones;
    struct boxtree tree; /* over the present level and the coarser ones */
    bool *grouped;
    int grouped_size; /* unknowns */

    const struct placed_cone *core; /* the search for its predecessors */
    int core_count;
    struct box box;
    double reach;
    struct placed_cone *found;
    int found_count;
    int found_size;
};

static int compare_keys(const void *a, const void *b)
{
    const struct placed_cone *left = a;
    const struct placed_cone *right = b;
    return left->key != right->key ? (left->key > right->key ? 1 : -1) : left->cone - right->cone;
}

static int count_unknowns(const struct cone *cones, const struct placed_cone *list, int count)
{
    int size = 0;
    for (int i = 0; i < count; i++) {
        size += cones[list[i].cone].size;
    }
    return size;
}

static struct box bounds(const struct cone *cones, const struct placed_cone *list, int count)
{
    struct box box = box_empty();
    for (int i = 0; i < count; i++) {
        box_include(&box, cones[list[i].cone].position);
    }
    return box;
}

static bool is_within_reach(void *context, const struct box *box)
{
    const struct grouper *grouper = context;
    for (int c = 0; c < 3; c++) {
        if (box->min.c[c] > grouper->box.max.c[c] + grouper->reach ||
            box->max.c[c] < grouper->box.min.c[c] - grouper->reach) {
            return false;
        }
    }
    return true;
}

static void consider(void *context, index_t cone)
{
    struct grouper *grouper = context;
    double nearest = INFINITY;
    for (int i = 0; grouper->grouped[cone] && i < grouper->core_count; i++) {
        vec offset =
            vec_sub(grouper->cones[cone].position, grouper->cones[grouper->core[i].cone].position);
        nearest = vec_dot(offset, offset) < nearest ? vec_dot(offset, offset) : nearest;
    }
    if (grouper->grouped[cone] && nearest <= grouper->reach * grouper->reach) {
        grouper->found[grouper->found_count++] = (struct placed_cone){nearest, cone};
        grouper->found_size += grouper->cones[cone].size;
    }
}

/* Lists the nearest cones that are already grouped, and returns how many to take. */
static int find_predecessors(struct grouper *grouper, const struct placed_cone *core, int count)
{
    grouper->core = core;
    grouper->core_count = count;
    grouper->box = bounds(grouper->cones, core, count);
    double span = vec_distance(grouper->box.min, grouper->box.max);
    grouper->reach = span > 0 ? 0.3 * span : INFINITY;
    do {
        grouper->reach *= 1.5;
        grouper->found_count = grouper->found_size = 0;
        boxtree_search(&grouper->tree, is_within_reach, consider, grouper);
    } while (grouper->found_size < WIDTHS[grouper->inverse->width].near &&
             grouper->found_size < grouper->grouped_size);
    qsort(grouper->found, (size_t)grouper->found_count, sizeof *grouper->found, compare_keys);
    int taken = 0;
    for (int size = 0; size < WIDTHS[grouper->inverse->width].near && taken < grouper->found_count;
         taken++) {
        size += grouper->cones[grouper->found[taken].cone].size;
    }
    return taken;
}

static void add_group(struct grouper *grouper, const struct placed_cone *core, int count)
{
    struct sparse_inverse *inverse = grouper->inverse;
    struct inverse_group *group = &inverse->groups[inverse->group_count++];
    group->core_start = find_predecessors(grouper, core, count);
    group->cone_count = group->core_start + count;
    int core_size = count_unknowns(grouper->cones, core, count);
    int size = core_size + count_unknowns(grouper->cones, grouper->found, group->core_start);
    if (!POOL_ARRAY(&inverse->group_pool, group->cones, group->cone_count) ||
        !POOL_ARRAY(&inverse->group_pool, group->block, size * (size + 1) / 2) ||
        !POOL_ARRAY(&inverse->group_pool, group->axes, size) ||
        !POOL_ARRAY(&inverse->group_pool, group->columns, size * core_size)) {
        return;
    }
    for (int i = 0; i < group->cone_count; i++) {
        group->cones[i] =
            i < group->core_start ? grouper->found[i].cone : core[i - group->core_start].cone;
        grouper->grouped[group->cones[i]] = true;
    }
    grouper->grouped_size += core_size;
}

/* Halves across the widest direction: into groups, or without `grouping` down to single cones,
 * which leaves neighbours in space near each other in the list. */
static void divide(struct grouper *grouper, struct placed_cone *list, int count, bool grouping)
{
    if (grouping &&
        count_unknowns(grouper->cones, list, count) <= WIDTHS[grouper->inverse->width].core) {
        add_group(grouper, list, count);
    } else if (count > 1) {
        int axis = box_widest_axis(bounds(grouper->cones, list, count));
        for (int i = 0; i < count; i++) {
            list[i].key = grouper->cones[list[i].cone].position.c[axis];
        }
        qsort(list, (size_t)count, sizeof *list, compare_keys);
        divide(grouper, list, count / 2, grouping);
        divide(grouper, list + count / 2, count - count / 2, grouping);
    }
}

/* Groups every fourth cone by the same rule, and then the rest. */
static void group_levels(struct grouper *grouper, struct placed_cone *list, int count)
{
    int coarse = 0;
    if (count_unknowns(grouper->cones, list, count) > WIDTHS[grouper->inverse->width].core) {
        divide(grouper, list, count, false);
        for (int i = 0; i < count; i += COARSENING) {
            struct placed_cone chosen = list[i];
            list[i] = list[coarse];
            list[coarse++] = chosen;
        }
        group_levels(grouper, list, coarse);
    }
    boxtree_items points = {0};
    for (int i = 0; i < count; i++) {
        vec point = grouper->cones[list[i].cone].position;
        LIST_ADD(&grouper->pool, points, ((struct boxtree_item){{point, point}, list[i].cone}));
    }
    if (count > coarse && boxtree_build(&grouper->tree, &grouper->pool, &points)) {
        divide(grouper, list + coarse, count - coarse, true);
    }
}

static bool regroup(struct sparse_inverse *inverse)
{
    const struct condensed *problem = inverse->problem;
    struct grouper grouper = {.inverse = inverse, .cones = problem->cones};
    struct placed_cone *list = NULL;
    pool_release(&inverse->group_pool);
    inverse->group_count = inverse->member_count = 0;
    inverse->grouped_width = inverse->width;
    if (POOL_ARRAY(&grouper.pool, list, problem->cone_count) &&
        POOL_ARRAY(&grouper.pool, grouper.found, problem->cone_count) &&
        POOL_ARRAY(&grouper.pool, grouper.grouped, problem->cone_count) &&
        POOL_ARRAY(&inverse->group_pool, inverse->groups, problem->cone_count)) {
        for (int c = 0; c < problem->cone_count; c++) {
            if (inverse->member[c]) {
                list[inverse->member_count++].cone = c;
                inverse->stale[c] = true;
            }
        }
        group_levels(&grouper, list, inverse->member_count);
    }
    bool ok = !grouper.pool.failed && !inverse->group_pool.failed;
    pool_release(&grouper.pool);
    return ok;
}

static void measure_group(const struct condensed *problem, struct inverse_group *group,
                          double *work)
{
    int unknowns[GROUP_MAX];
    int count = 0;
    for (int i = 0; i < group->cone_count; i++) {
        const struct cone *cone = &problem->cones[group->cones[i]];
        for (int k = 0; k < cone->size; k++) {
            unknowns[count++] = cone->first + k;
        }
    }
    compliance_block(&problem->compliance, unknowns, count, work, &work[count * count]);
    for (int i = 0, entry = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            group->block[entry++] = work[j * count + i];
        }
    }
    group->measured = true;
}

/* The lower triangle of the block among the closed axes, whose cones start at those places in it.
 */
static void turn_block(const struct sparse_inverse *inverse, const struct inverse_group *group,
                       const int *places, double *turned)
{
    for (int i = 0; i < group->size; i++) {
        const struct sprung_axis *axis = &inverse->fitted[group->axes[i]];
        int end = places[i] + axis->size;
        double row[GROUP_MAX];
        memset(row, 0, (size_t)end * sizeof *row);
        for (int k = places[i]; k < end; k++) {
            double weight = axis->direction[k - places[i]];
            for (int l = 0; weight != 0 && l < end; l++) {
                row[l] += weight * group->block[l <= k ? k * (k + 1) / 2 + l : l * (l + 1) / 2 + k];
            }
        }
        for (int j = 0; j <= i; j++) {
            const struct sprung_axis *other = &inverse->fitted[group->axes[j]];
            double sum = 0;
            for (int l = 0; l < other->size; l++) {
                sum += other->direction[l] * row[places[j] + l];
            }
            turned[j * group->size + i] = sum;
        }
    }
}

/* With the block's factor L, the columns are the last ones of L^-T. */
static void fit_group(const struct sparse_inverse *inverse, struct inverse_group *group,
                      double *work)
{
    const struct condensed *problem = inverse->problem;
    int places[GROUP_MAX] = {0};
    double springs[GROUP_MAX];
    int size = 0;
    group->core_size = 0;
    for (int i = 0, place = 0; i < group->cone_count; i++) {
        const struct cone *cone = &problem->cones[group->cones[i]];
        for (int k = cone->first; k < cone->first + cone->size; k++) {
            if (inverse->fitted[k].closed) {
                group->core_size += i >= group->core_start;
                group->axes[size] = k;
                places[size] = place;
                springs[size++] = inverse->fitted[k].spring + FLOOR / cone->ratio;
            }
        }
        place += cone->size;
    }
    group->size = size;
    if (group->core_size == 0) {
        return;
    }
    if (!group->measured) {
        measure_group(problem, group, work);
    }
    /* Round-off in the block of a very flexible body can leave it indefinite. */
    bool definite = false;
    for (int attempt = 0; !definite && attempt < 5; attempt++) {
        double shift = pow(1e4, attempt - 4);
        turn_block(inverse, group, places, work);
        for (int i = 0; i < size; i++) {
            work[i * size + i] += springs[i] + shift * work[i * size + i];
        }
        definite = dense_factor(size, work);
    }
    memset(group->columns, 0, (size_t)size * group->core_size * sizeof *group->columns);
    for (int j = 0; j < group->core_size; j++) {
        group->columns[j * size + size - group->core_size + j] = 1;
    }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, size,
                group->core_size, 1, work, size, group->columns, size);
}

static bool differs(const struct sprung_axis *old, const struct sprung_axis *now, double ratio)
{
    if (!old->closed || !now->closed) {
        return old->closed != now->closed;
    }
    double cosine = cblas_ddot(now->size, old->direction, 1, now->direction, 1);
    double own = 3e-5 / ratio; /* about the least of W's eigenvalues */
    double change = (now->spring + own) / (old->spring + own);
    /* Even a slight turn makes a long wave look rough. */
    return cosine < 0.9999 || change > 1.5 || change < 1 / 1.5;
}

static bool is_closed(const struct cone *cone, const struct sprung_axis *axes)
{
    bool closed = false;
    for (int k = cone->first; k < cone->first + cone->size; k++) {
        closed |= axes[k].closed;
    }
    return closed;
}

/* Open cones stay in their groups until they are so many as to crowd out the closed ones. Returns
 * whether the members have changed. */
static bool choose_members(struct sparse_inverse *inverse, const struct sprung_axis *axes)
{
    const struct condensed *problem = inverse->problem;
    int closed = 0;
    int newcomers = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        closed += is_closed(&problem->cones[c], axes);
        newcomers += is_closed(&problem->cones[c], axes) && !inverse->member[c];
    }
    bool all = closed > 0.85 * problem->cone_count;
    bool crowded = closed < 0.7 * (inverse->member_count + newcomers);
    for (int c = 0; (crowded || newcomers > 0) && c < problem->cone_count; c++) {
        inverse->member[c] =
            all || is_closed(&problem->cones[c], axes) || (inverse->member[c] && !crowded);
    }
    return crowded || newcomers > 0;
}

bool sparse_inverse_fit(struct sparse_inverse *inverse, const struct sprung_axis *axes)
{
    const struct condensed *problem = inverse->problem;
    memset(inverse->stale, 0, (size_t)problem->cone_count * sizeof *inverse->stale);
    if ((choose_members(inverse, axes) || inverse->width != inverse->grouped_width) &&
        !regroup(inverse)) {
        return false;
    }
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int k = cone->first; k < cone->first + cone->size; k++) {
            inverse->stale[c] |= differs(&inverse->fitted[k], &axes[k], cone->ratio);
        }
        if (inverse->stale[c]) {
            memcpy(&inverse->fitted[cone->first], &axes[cone->first], cone->size * sizeof *axes);
        }
    }
#pragma omp parallel for schedule(dynamic) if (problem->size > SPACE_PARALLEL_SIZE)
    for (int g = 0; g < inverse->group_count; g++) {
        struct inverse_group *group = &inverse->groups[g];
        bool stale = false;
        for (int i = 0; i < group->cone_count; i++) {
            stale |= inverse->stale[group->cones[i]];
        }
        if (stale) {
            fit_group(inverse, group, &inverse->work[(size_t)WORK * omp_get_thread_num()]);
        }
    }
    return true;
}

bool sparse_inverse_widen(struct sparse_inverse *inverse, int change)
{
    int width = inverse->width + change;
    bool possible = width >= 0 && width < (int)(sizeof WIDTHS / sizeof *WIDTHS);
    inverse->width = possible ? width : inverse->width;
    return possible;
}

HOT_LOOP void sparse_inverse_apply(const struct sparse_inverse *inverse, const double *right,
                                   double *answer)
{
    memset(answer, 0, (size_t)inverse->problem->size * sizeof *answer);
    for (int g = 0; g < inverse->group_count; g++) {
        const struct inverse_group *group = &inverse->groups[g];
        double packed[GROUP_MAX];
        double sums[GROUP_MAX];
        for (int i = 0; i < group->size; i++) {
            packed[i] = right[group->axes[i]];
            sums[i] = 0;
        }
        for (int j = 0; j < group->core_size; j++) {
            const double *column = &group->columns[j * group->size];
            double amount = 0;
#pragma omp simd reduction(+ : amount)
            for (int i = 0; i < group->size; i++) {
                amount += column[i] * packed[i];
            }
#pragma omp simd
            for (int i = 0; i < group->size; i++) {
                sums[i] += amount * column[i];
            }
        }
        for (int i = 0; i < group->size; i++) {
            answer[group->axes[i]] += sums[i];
        }
    }
}

bool sparse_inverse_create(struct sparse_inverse *inverse, const struct condensed *problem)
{
    *inverse = (struct sparse_inverse){.problem = problem};
    return POOL_ARRAY(&inverse->pool, inverse->fitted, problem->size) &&
           POOL_ARRAY(&inverse->pool, inverse->stale, problem->cone_count) &&
           POOL_ARRAY(&inverse->pool, inverse->member, problem->cone_count) &&
           POOL_ARRAY(&inverse->pool, inverse->work, (size_t)WORK * omp_get_max_threads());
}

double sparse_inverse_bytes(int size)
{
    return size * 8.0 * (GROUP_MAX + GROUP_MAX * GROUP_MAX / 64.0) +
           8.0 * WORK * omp_get_max_threads();
}

void sparse_inverse_release(struct sparse_inverse *inverse)
{
    pool_release(&inverse->group_pool);
    pool_release(&inverse->pool);
}
