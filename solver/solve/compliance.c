#include "solve/compliance.h"

#include <omp.h>
#include <string.h>

#include "base/dense.h"

/* A row's weights sum to about 1, so a smaller one is round-off in a normal. */
static const double NEGLIGIBLE = 1e-15;

void compliance_mark_interface(const struct mortar *mortar, const struct supports *supports,
                               int dim, unsigned char *on_interface)
{
    for (size_t k = 0; k < mortar->row_start[mortar->unknown_count]; k++) {
        const struct mortar_entry *entry = &mortar->entries[k];
        const struct frame *frame = supports_frame(supports, entry->node);
        for (int axis = frame->held; axis < dim; axis++) {
            if (fabs(vec_dot(entry->weight, frame->axes[axis])) > NEGLIGIBLE) {
                on_interface[entry->node] |= 1U << axis;
            }
        }
    }
}

double compliance_bytes(const struct mortar *mortar, const struct factor *factor)
{
    /* W, and beside it one part's compliance, or later Newton's matrix. */
    double widest = mortar->unknown_count;
    for (int part = 0; part < factor->space->part_count; part++) {
        widest = fmax(widest, factor->parts[part].interface_size);
    }
    return 8 * (pow(mortar->unknown_count, 2) + widest * widest);
}

/* The rows of B that touch one part, in its interface unknowns. */
struct rows {
    int count;
    int *unknowns;
    size_t *start;
    index_t *columns;
    double *values;
};

static void restrict_rows(const struct mortar *mortar, const struct factor *factor, int part,
                          struct rows *rows)
{
    index_t first = factor->parts[part].size - factor->parts[part].interface_size;
    size_t used = 0;
    rows->count = 0;
    for (int row = 0; row < mortar->unknown_count; row++) {
        for (size_t k = mortar->row_start[row]; k < mortar->row_start[row + 1]; k++) {
            const struct mortar_entry *entry = &mortar->entries[k];
            const struct frame *frame = supports_frame(factor->supports, entry->node);
            for (int axis = 0; axis < 3 && factor->space->node_part[entry->node] == part; axis++) {
                double value = vec_dot(entry->weight, frame->axes[axis]);
                if (factor->unknowns[entry->node][axis] >= first && fabs(value) > NEGLIGIBLE) {
                    rows->columns[used] = factor->unknowns[entry->node][axis] - first;
                    rows->values[used++] = value;
                }
            }
        }
        if (used > rows->start[rows->count]) {
            rows->unknowns[rows->count++] = row;
            rows->start[rows->count] = used;
        }
    }
}

/* Adds one triangle of B C B^T. */
static void add_product(const struct rows *rows, const double *inner, size_t inner_size,
                        double *scratch, double *product, size_t size)
{
#pragma omp parallel for schedule(dynamic, 16) if (rows->count > 300)
    for (int i = 0; i < rows->count; i++) {
        double *response = &scratch[inner_size * omp_get_thread_num()];
        memset(response, 0, inner_size * sizeof *response);
        for (size_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
            const double *column = &inner[rows->columns[k] * inner_size];
            double value = rows->values[k];
#pragma omp simd
            for (size_t l = 0; l < inner_size; l++) {
                response[l] += value * column[l];
            }
        }
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (size_t k = rows->start[j]; k < rows->start[j + 1]; k++) {
                sum += rows->values[k] * response[rows->columns[k]];
            }
            product[rows->unknowns[i] * size + rows->unknowns[j]] += sum;
        }
    }
}

bool compliance_form(const struct mortar *mortar, const struct factor *factor, double *compliance,
                     struct error *error)
{
    size_t size = (size_t)mortar->unknown_count;
    size_t widest = 0;
    for (int part = 0; part < factor->space->part_count; part++) {
        size_t width = (size_t)factor->parts[part].interface_size;
        widest = width > widest ? width : widest;
    }
    struct pool scratch = {0};
    struct rows rows = {0};

    double *responses = NULL;
    POOL_ARRAY(&scratch, rows.unknowns, size);
    POOL_ARRAY(&scratch, rows.start, size + 1);
    POOL_ARRAY(&scratch, rows.columns, 3 * mortar->row_start[size]);
    POOL_ARRAY(&scratch, rows.values, 3 * mortar->row_start[size]);
    double *inner = pool_reserve(&scratch, widest * widest, sizeof *inner);
    POOL_ARRAY(&scratch, responses, widest * omp_get_max_threads());
    bool ok = !scratch.failed;
    for (int part = 0; ok && part < factor->space->part_count; part++) {
        restrict_rows(mortar, factor, part, &rows);
        factor_compliance(factor, part, inner);
        add_product(&rows, inner, (size_t)factor->parts[part].interface_size, responses, compliance,
                    size);
    }
    dense_mirror(mortar->unknown_count, compliance, false);
    pool_release(&scratch);
    return ok || error_no_memory(error);
}
