#include "fem/factor.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "base/dense.h"
#include "base/memory.h"
#include "fem/ordering.h"
#include "fem/suitesparse.h"

typedef SuiteSparse_long long_index;

enum {
    UNNUMBERED = -2
};

static bool start_cholmod(struct factor *factor, struct factor_part *part)
{
    cholmod_common *common = POOL_ARRAY(&factor->pool, part->common, 1);
    if (!common) {
        return false;
    }
    suitesparse_set_malloc(memory_allocate);
    cholmod_l_start(common);
    common->print = 0;
    /* The matrix comes ordered, and postordering would move the trailing unknowns. */
    common->supernodal = CHOLMOD_SUPERNODAL;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_NATURAL;
    common->postorder = false;
    return true;
}

static void mark_unknowns(struct factor *factor, const struct rigid *rigid)
{
    const struct space *space = factor->space;
    for (index_t node = 0; node < space->node_count; node++) {
        int held = supports_frame(factor->supports, node)->held;
        for (int axis = 0; axis < 3; axis++) {
            factor->unknowns[node][axis] = axis >= held && axis < space->dim ? UNNUMBERED : -1;
        }
        factor->size += space->dim - held;
        factor->parts[space->node_part[node]].node_count++;
    }
    for (int k = 0; k < rigid->mode_count; k++) {
        factor->unknowns[rigid->modes[k].pin_node][rigid->modes[k].pin_axis] = -1;
    }
}

static void share_out_nodes(struct factor *factor, index_t *room)
{
    const struct space *space = factor->space;
    for (int i = 0; i < space->part_count; i++) {
        factor->parts[i].nodes = room;
        room += factor->parts[i].node_count;
        factor->parts[i].node_count = 0;
    }
    for (index_t node = 0; node < space->node_count; node++) {
        struct factor_part *part = &factor->parts[space->node_part[node]];
        part->nodes[part->node_count++] = node;
    }
    for (int i = 0; i < space->part_count; i++) {
        int at = i;
        for (; at > 0 &&
               factor->parts[factor->by_size[at - 1]].node_count < factor->parts[i].node_count;
             at--) {
            factor->by_size[at] = factor->by_size[at - 1];
        }
        factor->by_size[at] = i;
    }
}

static void number_unknowns(struct factor *factor, struct factor_part *part,
                            const unsigned char *trailing)
{
    for (int late = 0; late < 2; late++) {
        for (index_t i = 0; i < part->node_count; i++) {
            index_t node = part->nodes[i];
            for (int axis = 0; axis < 3; axis++) {
                if (factor->unknowns[node][axis] == UNNUMBERED &&
                    (trailing[node] >> axis & 1) == late) {
                    factor->unknowns[node][axis] = part->size++;
                    part->trailing_size += late;
                }
            }
        }
    }
}

/* Counts one column of the lower triangle, and writes it if there is room given. */
static long_index write_column(const struct factor *factor, const struct stiffness *stiffness,
                               index_t node, int axis, long_index *rows, double *values)
{
    int dim = stiffness->dim;
    index_t column = factor->unknowns[node][axis];
    vec along = supports_frame(factor->supports, node)->axes[axis];
    bool free = factor->supports->node_frame[node] == 0;
    long_index count = 0;
    for (size_t entry = stiffness->row_start[node]; entry < stiffness->row_start[node + 1];
         entry++) {
        index_t other = stiffness->columns[entry];
        const double *block = &stiffness->blocks[entry * dim * dim];
        for (int other_axis = 0; other_axis < dim; other_axis++) {
            if (factor->unknowns[other][other_axis] < column) {
                continue;
            }
            if (rows && free && factor->supports->node_frame[other] == 0) {
                rows[count] = factor->unknowns[other][other_axis];
                values[count] = block[axis * dim + other_axis];
            } else if (rows) {
                vec across = supports_frame(factor->supports, other)->axes[other_axis];
                double value = 0;
                for (int i = 0; i < dim; i++) {
                    for (int j = 0; j < dim; j++) {
                        value += along.c[i] * block[i * dim + j] * across.c[j];
                    }
                }
                rows[count] = factor->unknowns[other][other_axis];
                values[count] = value;
            }
            count++;
        }
    }
    return count;
}

/* Without a matrix, puts each column's length in start[column + 1]. */
static void write_columns(const struct factor *factor, const struct factor_part *part,
                          const struct stiffness *stiffness, long_index *start,
                          cholmod_sparse *matrix)
{
#pragma omp parallel for schedule(static) if (part->node_count > SPACE_PARALLEL_SIZE)
    for (index_t i = 0; i < part->node_count; i++) {
        for (int axis = 0; axis < stiffness->dim; axis++) {
            index_t column = factor->unknowns[part->nodes[i]][axis];
            if (column >= 0 && matrix) {
                write_column(factor, stiffness, part->nodes[i], axis,
                             (long_index *)matrix->i + start[column],
                             (double *)matrix->x + start[column]);
            } else if (column >= 0) {
                start[column + 1] =
                    write_column(factor, stiffness, part->nodes[i], axis, NULL, NULL);
            }
        }
    }
}

static bool analyse_part(const struct factor *factor, struct factor_part *part,
                         const struct stiffness *stiffness)
{
    size_t size = (size_t)part->size;
    part->matrix =
        cholmod_l_allocate_sparse(size, size, 1, false, true, -1, CHOLMOD_REAL, part->common);
    if (!part->matrix) {
        return false;
    }
    long_index *start = part->matrix->p;
    write_columns(factor, part, stiffness, start, NULL);
    for (size_t column = 0; column < size; column++) {
        start[column + 1] += start[column];
    }
    if (!cholmod_l_reallocate_sparse((size_t)start[size], part->matrix, part->common)) {
        return false;
    }
    write_columns(factor, part, stiffness, start, part->matrix);
    const cholmod_factor *stored = part->stored = cholmod_l_analyze(part->matrix, part->common);
    if (!stored) {
        return false;
    }
    part->flops = part->common->fl;
    struct triangular *lower = &part->lower;
    *lower = (struct triangular){.count = (int64_t)stored->nsuper,
                                 .column_start = stored->super,
                                 .row_start = stored->pi,
                                 .value_start = stored->px,
                                 .rows = stored->s};
    for (int64_t s = 0; s < lower->count; s++) {
        int64_t height = lower->row_start[s + 1] - lower->row_start[s];
        lower->tallest = height > lower->tallest ? height : lower->tallest;
    }
    return true;
}

bool factor_plan(struct factor *factor, const struct space *space, const struct supports *supports,
                 const struct rigid *rigid, const struct stiffness *stiffness,
                 const unsigned char *trailing, struct error *error)
{
    *factor = (struct factor){.space = space, .supports = supports};
    index_t *nodes = NULL;
    index_t *place = NULL;
    bool *last = NULL;
    POOL_ARRAY(&factor->pool, factor->parts, space->part_count);
    POOL_ARRAY(&factor->pool, factor->by_size, space->part_count);
    POOL_ARRAY(&factor->pool, factor->unknowns, space->node_count);
    POOL_ARRAY(&factor->pool, nodes, space->node_count);
    POOL_ARRAY(&factor->pool, place, space->node_count);
    POOL_ARRAY(&factor->pool, last, space->node_count);
    bool ok = !factor->pool.failed;
    for (int i = 0; ok && i < space->part_count; i++) {
        ok = start_cholmod(factor, &factor->parts[i]);
    }
    if (!ok) {
        return error_no_memory(error);
    }
    for (index_t node = 0; node < space->node_count; node++) {
        last[node] = trailing[node] != 0;
    }
    mark_unknowns(factor, rigid);
    share_out_nodes(factor, nodes);
#pragma omp parallel for schedule(dynamic) reduction(&& : ok) if (factor_is_parallel(factor))
    for (int i = 0; i < space->part_count; i++) {
        struct factor_part *part = &factor->parts[factor->by_size[i]];
        ok = ok && ordering_sort(space, stiffness, last, part->nodes, part->node_count, place);
        number_unknowns(factor, part, trailing);
        ok = ok && (part->size == 0 || analyse_part(factor, part, stiffness));
    }
    for (int i = 0; ok && i < space->part_count; i++) {
        const struct factor_part *part = &factor->parts[i];
        factor->flops += part->flops;
        factor->bytes +=
            part->stored ? 8.0 * (double)(part->stored->xsize + part->stored->maxcsize) : 0;
    }
    return ok || error_no_memory(error);
}

/* An estimate on the low side, for so many operations shared by so many threads. */
static double seconds_for(double flops, int threads)
{
    return flops > 1e9 ? flops / (threads * dense_speed()) : 0;
}

/* Factors the parts at these places in `by_size`, one thread to each; a lone one gets BLAS's
 * threads. Leaves out any that would pass the deadline, and then returns false. */
static bool compute_parts(struct factor *factor, int first, int end, struct watch *watch,
                          double *done)
{
    int sharers = end - first == 1 ? omp_get_max_threads() : 1;
    bool in_time = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : in_time) if (end - first > 1 && factor_is_parallel(factor))
    for (int i = first; i < end; i++) {
        struct factor_part *part = &factor->parts[factor->by_size[i]];
        in_time = in_time && !watch_late(watch, seconds_for(part->flops, sharers));
        if (in_time && part->size > 0) {
            /* CHOLMOD asks for four OpenMP threads whatever the setting, which only slows it. */
            int levels = omp_get_max_active_levels();
            omp_set_max_active_levels(0);
            cholmod_l_factorize(part->matrix, part->stored, part->common);
            omp_set_max_active_levels(levels);
            part->lower.values = part->stored->x;
        }
        double total = 0;
#pragma omp atomic capture
        total = *done += part->flops;
        if (in_time && omp_get_thread_num() == 0) {
            watch_advance(watch, total / factor->flops);
        }
    }
    return in_time;
}

static bool check_part(const struct factor *factor, struct factor_part *part, struct error *error)
{
    const struct space *space = factor->space;
    if (part->common->status < CHOLMOD_OK) {
        return error_no_memory(error);
    }
    /* cholmod_factorize succeeds on a matrix that is not positive definite. */
    if (part->stored && part->stored->minor < part->stored->n) {
        return error_fail(error, ERROR_NOT_CONVERGED,
                          "the stiffness of body \"%s\" is singular: look for a hinge, flat "
                          "cells, or materials that differ by many orders of magnitude",
                          space->job->bodies[space_node_body(space, part->nodes[0])].name);
    }
    cholmod_l_free_sparse(&part->matrix, part->common);
    cholmod_l_free_work(part->common);
    return true;
}

bool factor_compute(struct factor *factor, struct watch *watch, struct error *error)
{
    int count = factor->space->part_count;
    int threads = omp_get_max_threads();
    bool in_time = !watch_late(watch, seconds_for(factor->flops, threads));
    double done = 0;
    int first = 0;
    /* A large part that would keep the other threads waiting goes alone. */
    for (; in_time && first < count; first++) {
        double flops = factor->parts[factor->by_size[first]].flops;
        if (flops < 2e9 || flops * threads < 1.4 * (factor->flops - done)) {
            break;
        }
        dense_share_work(flops);
        in_time = compute_parts(factor, first, first + 1, watch, &done);
        dense_share_work(0);
    }
    if (!in_time || !compute_parts(factor, first, count, watch, &done)) {
        return watch_allows(watch, INFINITY, error);
    }
    for (int i = 0; i < count; i++) {
        if (!check_part(factor, &factor->parts[i], error)) {
            return false;
        }
    }
    return true;
}

static bool solve_part(const struct factor *factor, const struct factor_part *part,
                       const vec *forces, vec *displacement)
{
    double *x = malloc(((size_t)part->size + part->lower.tallest + 1) * sizeof *x);
    if (!x) {
        return false;
    }
    for (index_t i = 0; i < part->node_count; i++) {
        index_t node = part->nodes[i];
        for (int axis = 0; axis < 3; axis++) {
            if (factor->unknowns[node][axis] >= 0) {
                x[factor->unknowns[node][axis]] =
                    vec_dot(forces[node], supports_frame(factor->supports, node)->axes[axis]);
            }
        }
    }
    triangular_solve(&part->lower, NULL, x, &x[part->size]);
    for (index_t i = 0; i < part->node_count; i++) {
        index_t node = part->nodes[i];
        for (int axis = 0; axis < 3; axis++) {
            if (factor->unknowns[node][axis] >= 0) {
                displacement[node] = vec_step(displacement[node], x[factor->unknowns[node][axis]],
                                              supports_frame(factor->supports, node)->axes[axis]);
            }
        }
    }
    free(x);
    return true;
}

bool factor_solve(const struct factor *factor, const vec *forces, vec *displacement,
                  struct error *error)
{
    bool ok = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : ok) if (factor_is_parallel(factor))
    for (int i = 0; i < factor->space->part_count; i++) {
        ok = ok && solve_part(factor, &factor->parts[factor->by_size[i]], forces, displacement);
    }
    return ok || error_no_memory(error);
}

void factor_compliance(const struct factor *factor, int part, double *compliance)
{
    size_t size = (size_t)factor->parts[part].trailing_size;
    if (size > 0) {
        memset(compliance, 0, size * size * sizeof *compliance);
        triangular_copy_corner(&factor->parts[part].lower, (int64_t)size, compliance);
        dense_invert_factor((int)size, compliance);
    }
}

void factor_release(struct factor *factor)
{
    for (int i = 0; factor->parts && i < factor->space->part_count; i++) {
        struct factor_part *part = &factor->parts[i];
        if (part->common) {
            cholmod_l_free_sparse(&part->matrix, part->common);
            cholmod_l_free_factor(&part->stored, part->common);
            cholmod_l_finish(part->common);
        }
    }
    pool_release(&factor->pool);
    *factor = (struct factor){0};
}
