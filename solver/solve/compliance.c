#include "solve/compliance.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

#include "base/dense.h"
#include "base/hot_loop.h"

/* A row's weights sum to about 1, so a smaller one is round-off in a normal. */
static const double NEGLIGIBLE = 1e-15;

/* Samples are drawn this many at a time. */
enum {
    BUNDLE = 64
};

/* The rows of B that touch one part, in its unknowns. */
struct compliance_part {
    int count;
    int *unknowns;
    size_t *start;
    index_t *columns;
    double *values;

    bool *marked; /* the supernodes that those unknowns need */
    double *x;
    double *response; /* by row */
};

/* Forming costs the cube of each part's contact unknowns, and iterating on W their square. An
 * implicit W costs some hundred sweeps over a factor, whose size is guessed from the unknowns. The
 * constants are fitted to timings; near the balance the choice hardly matters. */
static bool forming_is_cheaper(const struct space *space, const double *in_contact, int size)
{
    double formed = 1500.0 * size * size;
    for (int part = 0; part < space->part_count; part++) {
        formed += pow(in_contact[part], 3);
    }
    double unknowns = (double)space->node_count * space->dim;
    double entries = space->dim == 2 ? 40 * unknowns : 10 * pow(unknowns, 4.0 / 3);
    return formed < 4000 * entries + 1.5e10;
}

bool compliance_plan(const struct mortar *mortar, const struct space *space,
                     const struct supports *supports, enum compliance_form *form,
                     unsigned char *trailing)
{
    struct pool scratch = {0};
    double *in_contact = NULL;
    if (!POOL_ARRAY(&scratch, in_contact, space->part_count)) {
        return false;
    }
    for (size_t k = 0; k < mortar->row_start[mortar->unknown_count]; k++) {
        const struct mortar_entry *entry = &mortar->entries[k];
        const struct frame *frame = supports_frame(supports, entry->node);
        for (int axis = frame->held; axis < space->dim; axis++) {
            if (fabs(vec_dot(entry->weight, frame->axes[axis])) > NEGLIGIBLE) {
                in_contact[space->node_part[entry->node]] += !(trailing[entry->node] >> axis & 1);
                trailing[entry->node] |= 1U << axis;
            }
        }
    }
    if (*form == COMPLIANCE_CHEAPER) {
        bool formed = forming_is_cheaper(space, in_contact, mortar->unknown_count);
        *form = formed ? COMPLIANCE_FORMED : COMPLIANCE_IMPLICIT;
    }
    if (*form == COMPLIANCE_IMPLICIT) {
        memset(trailing, 0, (size_t)space->node_count);
    }
    pool_release(&scratch);
    return true;
}

/* The numbers that one thread needs to draw a bundle of samples. */
static size_t sampling_room(const struct factor *factor)
{
    size_t most = 0;
    for (int part = 0; part < factor->space->part_count; part++) {
        size_t rows = (size_t)(factor->parts[part].size + factor->parts[part].lower.tallest);
        most = rows > most ? rows : most;
    }
    return most * BUNDLE;
}

static int sampling_threads(void)
{
    int most = COMPLIANCE_SAMPLES / BUNDLE;
    return omp_get_max_threads() < most ? omp_get_max_threads() : most;
}

static size_t widest_corner(const struct factor *factor)
{
    index_t widest = 0;
    for (int part = 0; part < factor->space->part_count; part++) {
        widest =
            factor->parts[part].trailing_size > widest ? factor->parts[part].trailing_size : widest;
    }
    return (size_t)widest;
}

double compliance_bytes(const struct mortar *mortar, const struct factor *factor,
                        enum compliance_form form)
{
    double size = mortar->unknown_count;
    double rows = 36.0 * (double)mortar->row_start[mortar->unknown_count] + 40 * size;
    if (form == COMPLIANCE_FORMED) {
        /* Beside W one part's compliance, or later Newton's matrix. */
        return rows + 8 * (size * size + pow(fmax(size, (double)widest_corner(factor)), 2));
    }
    return rows + 4 * size * COMPLIANCE_SAMPLES + 10.0 * factor->size +
           8.0 * (double)sampling_room(factor) * sampling_threads();
}

/* Deals the entries of B out to the parts. Without room for them, only counts: the entries in
 * `used`, and the rows. */
static void deal_rows(const struct mortar *mortar, const struct factor *factor,
                      struct compliance_part *parts, size_t *used, int *last_row)
{
    for (int part = 0; part < factor->space->part_count; part++) {
        parts[part].count = 0;
        used[part] = 0;
        last_row[part] = -1;
    }
    for (int row = 0; row < mortar->unknown_count; row++) {
        for (size_t k = mortar->row_start[row]; k < mortar->row_start[row + 1]; k++) {
            const struct mortar_entry *entry = &mortar->entries[k];
            const struct frame *frame = supports_frame(factor->supports, entry->node);
            int part = factor->space->node_part[entry->node];
            struct compliance_part *rows = &parts[part];
            for (int axis = 0; axis < 3; axis++) {
                double value = vec_dot(entry->weight, frame->axes[axis]);
                if (factor->unknowns[entry->node][axis] < 0 || fabs(value) <= NEGLIGIBLE) {
                    continue;
                }
                rows->count += last_row[part] != row;
                last_row[part] = row;
                if (rows->values) {
                    rows->columns[used[part]] = factor->unknowns[entry->node][axis];
                    rows->values[used[part]] = value;
                    rows->unknowns[rows->count - 1] = row;
                    rows->start[rows->count] = used[part] + 1;
                }
                used[part]++;
            }
        }
    }
}

static bool restrict_rows(struct compliance *compliance, struct pool *pool,
                          const struct mortar *mortar)
{
    int count = compliance->factor->space->part_count;
    size_t *used = NULL;
    int *last_row = NULL;
    if (!POOL_ARRAY(pool, compliance->parts, count) || !POOL_ARRAY(pool, used, count) ||
        !POOL_ARRAY(pool, last_row, count)) {
        return false;
    }
    deal_rows(mortar, compliance->factor, compliance->parts, used, last_row);
    for (int part = 0; part < count; part++) {
        struct compliance_part *rows = &compliance->parts[part];
        if (!POOL_ARRAY(pool, rows->unknowns, rows->count) ||
            !POOL_ARRAY(pool, rows->start, rows->count + 1) ||
            !POOL_ARRAY(pool, rows->columns, used[part]) ||
            !POOL_ARRAY(pool, rows->values, used[part])) {
            return false;
        }
    }
    deal_rows(mortar, compliance->factor, compliance->parts, used, last_row);
    return true;
}

/* Adds one triangle of B C B^T. */
static void add_product(const struct compliance_part *rows, index_t first, const double *inner,
                        size_t inner_size, double *scratch, double *product, size_t size)
{
#pragma omp parallel for schedule(dynamic, 16) if (rows->count > 300)
    for (int i = 0; i < rows->count; i++) {
        double *response = &scratch[inner_size * omp_get_thread_num()];
        memset(response, 0, inner_size * sizeof *response);
        for (size_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
            const double *column = &inner[(rows->columns[k] - first) * inner_size];
            double value = rows->values[k];
#pragma omp simd
            for (size_t l = 0; l < inner_size; l++) {
                response[l] += value * column[l];
            }
        }
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (size_t k = rows->start[j]; k < rows->start[j + 1]; k++) {
                sum += rows->values[k] * response[rows->columns[k] - first];
            }
            product[rows->unknowns[i] * size + rows->unknowns[j]] += sum;
        }
    }
}

static bool form_matrix(struct compliance *compliance, struct pool *pool, struct watch *watch)
{
    const struct factor *factor = compliance->factor;
    size_t size = (size_t)compliance->size;
    size_t widest = widest_corner(factor);
    POOL_ARRAY(pool, compliance->matrix, size * size);
    double *inner = pool_reserve(pool, widest * (widest + omp_get_max_threads()), sizeof *inner);
    if (pool->failed) {
        return false;
    }
    for (int part = 0; part < factor->space->part_count && !watch_late(watch, 0); part++) {
        index_t width = factor->parts[part].trailing_size;
        factor_compliance(factor, part, inner);
        add_product(&compliance->parts[part], factor->parts[part].size - width, inner,
                    (size_t)width, &inner[widest * widest], compliance->matrix, size);
        watch_advance(watch, (part + 1.0) / factor->space->part_count);
    }
    dense_mirror(compliance->size, compliance->matrix, false);
    pool_free(pool, inner);
    return true;
}

/* 64 random bits that depend on the key alone (Steele, Lea and Flood, 2014). */
static uint64_t scramble(uint64_t key)
{
    key *= 0x9e3779b97f4a7c15U;
    key = (key ^ key >> 30U) * 0xbf58476d1ce4e5b9U;
    key = (key ^ key >> 27U) * 0x94d049bb133111ebU;
    return key ^ key >> 31U;
}

/* Adds one part's share of a bundle of samples. The noise is random signs, scaled so that the
 * samples' dot products have the mean W. */
HOT_LOOP static void sample_part(const struct compliance *compliance, int part, int bundle,
                                 double *x)
{
    const struct factor_part *factored = &compliance->factor->parts[part];
    const struct triangular *lower = &factored->lower;
    const struct compliance_part *rows = &compliance->parts[part];
    double amplitude = 1 / sqrt(COMPLIANCE_SAMPLES);
    for (int64_t s = 0; s < lower->count; s++) {
        for (int64_t i = lower->column_start[s]; rows->marked[s] && i < lower->column_start[s + 1];
             i++) {
            uint64_t bits = scramble((uint64_t)part << 40U | (uint64_t)i << 8U | (bundle + 1U));
#pragma omp simd
            for (uint64_t j = 0; j < BUNDLE; j++) {
                x[i * BUNDLE + j] = bits >> j & 1U ? amplitude : -amplitude;
            }
        }
    }
    triangular_solve_back(lower, rows->marked, BUNDLE, x, &x[(size_t)factored->size * BUNDLE]);
    for (int i = 0; i < rows->count; i++) {
        double sums[BUNDLE] = {0};
        for (size_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
            const double *source = &x[(size_t)rows->columns[k] * BUNDLE];
#pragma omp simd
            for (int j = 0; j < BUNDLE; j++) {
                sums[j] += rows->values[k] * source[j];
            }
        }
        float *samples =
            &compliance->samples[(size_t)rows->unknowns[i] * COMPLIANCE_SAMPLES + bundle * BUNDLE];
        for (int j = 0; j < BUNDLE; j++) {
            samples[j] += (float)sums[j];
        }
    }
}

static bool prepare_part(struct compliance_part *rows, const struct factor_part *part,
                         struct pool *pool)
{
    bool *reached = NULL;
    if (!POOL_ARRAY(pool, rows->marked, part->lower.count) ||
        !POOL_ARRAY(pool, rows->x, part->size + part->lower.tallest) ||
        !POOL_ARRAY(pool, rows->response, rows->count) || !POOL_ARRAY(pool, reached, part->size)) {
        return false;
    }
    for (size_t k = 0; k < rows->start[rows->count]; k++) {
        reached[rows->columns[k]] = true;
    }
    triangular_mark(&part->lower, reached, rows->marked);
    pool_free(pool, reached);
    return true;
}

static bool draw_samples(struct compliance *compliance, struct pool *pool, struct watch *watch)
{
    const struct factor *factor = compliance->factor;
    for (int part = 0; part < factor->space->part_count; part++) {
        if (!prepare_part(&compliance->parts[part], &factor->parts[part], pool)) {
            return false;
        }
    }
    size_t room = sampling_room(factor);
    POOL_ARRAY(pool, compliance->samples, (size_t)compliance->size * COMPLIANCE_SAMPLES);
    double *work = pool_reserve(pool, room * sampling_threads(), sizeof *work);
    if (pool->failed) {
        return false;
    }
#pragma omp parallel for schedule(dynamic) num_threads(sampling_threads())
    for (int bundle = 0; bundle < COMPLIANCE_SAMPLES / BUNDLE; bundle++) {
        for (int part = 0; part < factor->space->part_count && !watch_late(watch, 0); part++) {
            sample_part(compliance, part, bundle, &work[room * omp_get_thread_num()]);
        }
        if (omp_get_thread_num() == 0) {
            watch_advance(watch, (double)bundle * BUNDLE / COMPLIANCE_SAMPLES);
        }
    }
    pool_free(pool, work);
    return true;
}

bool compliance_create(struct compliance *compliance, struct pool *pool,
                       const struct mortar *mortar, const struct factor *factor,
                       enum compliance_form form, struct watch *watch, struct error *error)
{
    *compliance = (struct compliance){.size = mortar->unknown_count, .factor = factor};
    bool ok = restrict_rows(compliance, pool, mortar) &&
              (form == COMPLIANCE_FORMED ? form_matrix : draw_samples)(compliance, pool, watch);
    return ok ? watch_allows(watch, 0, error) : error_no_memory(error);
}

static void respond(const struct compliance_part *rows, const struct factor_part *part,
                    const double *forces)
{
    memset(rows->x, 0, (size_t)part->size * sizeof *rows->x);
    for (int i = 0; i < rows->count; i++) {
        double force = forces[rows->unknowns[i]];
        for (size_t k = rows->start[i]; force != 0 && k < rows->start[i + 1]; k++) {
            rows->x[rows->columns[k]] += force * rows->values[k];
        }
    }
    triangular_solve(&part->lower, rows->marked, rows->x, &rows->x[part->size]);
    for (int i = 0; i < rows->count; i++) {
        double sum = 0;
        for (size_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
            sum += rows->values[k] * rows->x[rows->columns[k]];
        }
        rows->response[i] = sum;
    }
}

static void apply_implicit(const struct compliance *compliance, const double *forces, double *gaps)
{
    const struct factor *factor = compliance->factor;
    /* Threads wait by spinning, which on a busy machine costs more than a short product saves. */
#pragma omp parallel for schedule(dynamic) if (factor_is_parallel(factor) && factor->bytes > 1e8)
    for (int i = 0; i < factor->space->part_count; i++) {
        int part = factor->by_size[i];
        respond(&compliance->parts[part], &factor->parts[part], forces);
    }
    for (int part = 0; part < factor->space->part_count; part++) {
        const struct compliance_part *rows = &compliance->parts[part];
        for (int i = 0; i < rows->count; i++) {
            gaps[rows->unknowns[i]] += rows->response[i];
        }
    }
}

void compliance_apply(const struct compliance *compliance, const double *forces, double *gaps)
{
    int size = compliance->size;
    int loaded = 0;
    for (int i = 0; i < size; i++) {
        loaded += forces[i] != 0;
    }
    /* Reading a formed W is the cost: half of it, or only the loaded columns. */
    if (!compliance->matrix && loaded > 0) {
        apply_implicit(compliance, forces, gaps);
    } else if (2 * loaded > size) {
        dense_share_work(size > 4000 ? INFINITY : 0);
        cblas_dsymv(CblasColMajor, CblasLower, size, 1, compliance->matrix, size, forces, 1, 1,
                    gaps, 1);
        dense_share_work(0);
    } else {
        for (int i = 0; loaded > 0 && i < size; i++) {
            cblas_daxpy(size, forces[i], &compliance->matrix[(size_t)i * size], 1, gaps, 1);
        }
    }
}

HOT_LOOP static void widen(const float *samples, double *wide)
{
#pragma omp simd
    for (int k = 0; k < COMPLIANCE_SAMPLES; k++) {
        wide[k] = samples[k];
    }
}

void compliance_block(const struct compliance *compliance, const int *unknowns, int count,
                      double *block, double *work)
{
    if (compliance->matrix) {
        for (int j = 0; j < count; j++) {
            for (int i = j; i < count; i++) {
                block[j * count + i] =
                    compliance->matrix[(size_t)unknowns[j] * compliance->size + unknowns[i]];
            }
        }
        return;
    }
    for (int i = 0; i < count; i++) {
        widen(&compliance->samples[(size_t)unknowns[i] * COMPLIANCE_SAMPLES],
              &work[(size_t)i * COMPLIANCE_SAMPLES]);
    }
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, count, COMPLIANCE_SAMPLES, 1, work,
                COMPLIANCE_SAMPLES, 0, block, count);
}
