#include "fem/factor.h"

#include <omp.h>
#include <string.h>
#include <suitesparse/cholmod.h>

#include "base/dense.h"
#include "base/memory.h"
#include "fem/ordering.h"

typedef SuiteSparse_long long_index;

enum {
    UNNUMBERED = -2
};

static bool start_cholmod(struct factor *factor)
{
    cholmod_common *common = POOL_ARRAY(&factor->pool, factor->common, 1);
    if (!common) {
        return false;
    }
    SuiteSparse_config.malloc_func = memory_allocate;
    cholmod_l_start(common);
    common->print = 0;
    /* The matrix comes ordered, and postordering would move the interface away from the end. */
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
        factor->parts[space->node_part[node]].node_count += held < space->dim;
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
        if (supports_frame(factor->supports, node)->held < space->dim) {
            part->nodes[part->node_count++] = node;
        }
    }
}

static void number_unknowns(struct factor *factor, struct factor_part *part,
                            const unsigned char *on_interface)
{
    for (int trailing = 0; trailing < 2; trailing++) {
        for (index_t i = 0; i < part->node_count; i++) {
            index_t node = part->nodes[i];
            for (int axis = 0; axis < 3; axis++) {
                if (factor->unknowns[node][axis] == UNNUMBERED &&
                    (on_interface[node] >> axis & 1) == trailing) {
                    factor->unknowns[node][axis] = part->size++;
                    part->interface_size += trailing;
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
    long_index count = 0;
    for (size_t entry = stiffness->row_start[node]; entry < stiffness->row_start[node + 1];
         entry++) {
        index_t other = stiffness->columns[entry];
        const double *block = &stiffness->blocks[entry * dim * dim];
        for (int other_axis = 0; other_axis < dim; other_axis++) {
            if (factor->unknowns[other][other_axis] < column) {
                continue;
            }
            if (rows) {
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

static bool analyse_part(struct factor *factor, struct factor_part *part,
                         const struct stiffness *stiffness)
{
    size_t size = (size_t)part->size;
    part->matrix =
        cholmod_l_allocate_sparse(size, size, 1, false, true, -1, CHOLMOD_REAL, factor->common);
    if (!part->matrix) {
        return false;
    }
    long_index *start = part->matrix->p;
    write_columns(factor, part, stiffness, start, NULL);
    for (size_t column = 0; column < size; column++) {
        start[column + 1] += start[column];
    }
    if (!cholmod_l_reallocate_sparse((size_t)start[size], part->matrix, factor->common)) {
        return false;
    }
    write_columns(factor, part, stiffness, start, part->matrix);
    part->lower = cholmod_l_analyze(part->matrix, factor->common);
    if (!part->lower) {
        return false;
    }
    part->flops = factor->common->fl;
    factor->flops += part->flops;
    factor->bytes += 8.0 * (double)(part->lower->xsize + part->lower->maxcsize);
    return true;
}

bool factor_plan(struct factor *factor, const struct space *space, const struct supports *supports,
                 const struct rigid *rigid, const struct stiffness *stiffness,
                 const unsigned char *on_interface, struct error *error)
{
    *factor = (struct factor){.space = space, .supports = supports};
    index_t *nodes = NULL;
    index_t *place = NULL;
    bool *last = NULL;
    POOL_ARRAY(&factor->pool, factor->parts, space->part_count);
    POOL_ARRAY(&factor->pool, factor->unknowns, space->node_count);
    POOL_ARRAY(&factor->pool, nodes, space->node_count);
    POOL_ARRAY(&factor->pool, place, space->node_count);
    POOL_ARRAY(&factor->pool, last, space->node_count);
    if (factor->pool.failed || !start_cholmod(factor)) {
        return error_no_memory(error);
    }
    for (index_t node = 0; node < space->node_count; node++) {
        place[node] = -1;
        last[node] = on_interface[node] != 0;
    }
    mark_unknowns(factor, rigid);
    share_out_nodes(factor, nodes);
    for (int i = 0; i < space->part_count; i++) {
        struct factor_part *part = &factor->parts[i];
        if (!ordering_sort(space, stiffness, last, part->nodes, part->node_count, place)) {
            return error_no_memory(error);
        }
        number_unknowns(factor, part, on_interface);
        if (part->size > 0 && !analyse_part(factor, part, stiffness)) {
            return error_no_memory(error);
        }
    }
    return true;
}

bool factor_compute(struct factor *factor, struct watch *watch, struct error *error)
{
    const struct space *space = factor->space;
    double left = factor->flops;
    for (int i = 0; i < space->part_count; i++) {
        struct factor_part *part = &factor->parts[i];
        if (part->size == 0) {
            continue;
        }
        if (!watch_allows(watch, left > 1e9 ? left / dense_speed() / omp_get_max_threads() : 0,
                          error)) {
            return false;
        }
        /* CHOLMOD asks for four OpenMP threads whatever the setting, which only slows it. */
        int levels = omp_get_max_active_levels();
        omp_set_max_active_levels(0);
        dense_share_work(factor->flops / space->part_count);
        cholmod_l_factorize(part->matrix, part->lower, factor->common);
        dense_share_work(0);
        omp_set_max_active_levels(levels);
        if (factor->common->status < CHOLMOD_OK) {
            return error_no_memory(error);
        }
        /* cholmod_factorize succeeds on a matrix that is not positive definite. */
        if (part->lower->minor < part->lower->n) {
            return error_fail(error, ERROR_NOT_CONVERGED,
                              "the stiffness of body \"%s\" is singular: look for a hinge, flat "
                              "cells, or materials that differ by many orders of magnitude",
                              space->job->bodies[space_node_body(space, part->nodes[0])].name);
        }
        cholmod_l_free_sparse(&part->matrix, factor->common);
        left -= part->flops;
        watch_advance(watch, 1 - left / factor->flops);
    }
    return true;
}

static bool solve_part(const struct factor *factor, const struct factor_part *part,
                       const vec *forces, vec *displacement)
{
    cholmod_dense *right = cholmod_l_zeros((size_t)part->size, 1, CHOLMOD_REAL, factor->common);
    for (index_t i = 0; right && i < part->node_count; i++) {
        index_t node = part->nodes[i];
        for (int axis = 0; axis < 3; axis++) {
            if (factor->unknowns[node][axis] >= 0) {
                ((double *)right->x)[factor->unknowns[node][axis]] =
                    vec_dot(forces[node], supports_frame(factor->supports, node)->axes[axis]);
            }
        }
    }
    cholmod_dense *answer =
        right ? cholmod_l_solve(CHOLMOD_A, part->lower, right, factor->common) : NULL;
    for (index_t i = 0; answer && i < part->node_count; i++) {
        index_t node = part->nodes[i];
        for (int axis = 0; axis < 3; axis++) {
            if (factor->unknowns[node][axis] >= 0) {
                displacement[node] = vec_step(displacement[node],
                                              ((double *)answer->x)[factor->unknowns[node][axis]],
                                              supports_frame(factor->supports, node)->axes[axis]);
            }
        }
    }
    bool solved = answer != NULL;
    cholmod_l_free_dense(&right, factor->common);
    cholmod_l_free_dense(&answer, factor->common);
    return solved;
}

bool factor_solve(const struct factor *factor, const vec *forces, vec *displacement,
                  struct error *error)
{
    for (int i = 0; i < factor->space->part_count; i++) {
        const struct factor_part *part = &factor->parts[i];
        if (part->size > 0 && !solve_part(factor, part, forces, displacement)) {
            return error_no_memory(error);
        }
    }
    return true;
}

void factor_compliance(const struct factor *factor, int part, double *compliance)
{
    const cholmod_factor *lower = factor->parts[part].lower;
    long_index size = factor->parts[part].interface_size;
    long_index first = factor->parts[part].size - size;
    if (size == 0) {
        return;
    }
    memset(compliance, 0, (size_t)size * (size_t)size * sizeof *compliance);
    const long_index *column_start = lower->super;
    const long_index *row_start = lower->pi;
    const long_index *value_start = lower->px;
    /* The interface may start inside a supernode, and may span several. */
    for (long_index s = (long_index)lower->nsuper - 1; s >= 0 && column_start[s + 1] > first; s--) {
        const long_index *rows = (const long_index *)lower->s + row_start[s];
        long_index height = row_start[s + 1] - row_start[s];
        for (long_index column = column_start[s] > first ? column_start[s] : first;
             column < column_start[s + 1]; column++) {
            long_index local = column - column_start[s];
            const double *values = (const double *)lower->x + value_start[s] + local * height;
            for (long_index k = local; k < height; k++) {
                compliance[(column - first) * size + rows[k] - first] = values[k];
            }
        }
    }
    dense_invert_factor((int)size, compliance);
}

void factor_release(struct factor *factor)
{
    if (factor->common) {
        for (int i = 0; i < factor->space->part_count; i++) {
            cholmod_l_free_sparse(&factor->parts[i].matrix, factor->common);
            cholmod_l_free_factor(&factor->parts[i].lower, factor->common);
        }
        cholmod_l_finish(factor->common);
    }
    pool_release(&factor->pool);
    *factor = (struct factor){0};
}
