/* The mortar integrals. */
#include "contact/mortar.h"

/* What one multiplier's unknowns have gathered for one node, in a list for that multiplier. */
struct link {
    index_t node;
    index_t next;
    vec weights[3];
};

struct gatherer {
    struct pool pool;
    index_t *heads; /* 0 ends a list, so links[0] is unused */
    struct link *links;
    size_t capacity;
    index_t count;
};

static struct link *find_link(struct gatherer *gatherer, index_t multiplier, index_t node)
{
    for (index_t i = gatherer->heads[multiplier]; i > 0; i = gatherer->links[i].next) {
        if (gatherer->links[i].node == node) {
            return &gatherer->links[i];
        }
    }
    struct link *links = pool_grow(&gatherer->pool, gatherer->links, &gatherer->capacity,
                                   (size_t)gatherer->count + 2, sizeof *links);
    if (!links) {
        return NULL;
    }
    gatherer->links = links;
    links[++gatherer->count] = (struct link){.node = node, .next = gatherer->heads[multiplier]};
    gatherer->heads[multiplier] = gatherer->count;
    return &links[gatherer->count];
}

static bool integrate_piece(struct mortar *mortar, const struct pairing *pairing,
                            const struct piece *piece, struct gatherer *gatherer)
{
    int face_size = pairing->space->face_size;
    vec sums[BASIS_FACE_MAX][2 * BASIS_FACE_MAX][3] = {0};
    struct contact_point point = {0};
    for (int q = 0; q < mortar->rule.count; q++) {
        piece_point(pairing, piece, mortar->rule.points[q], &point);
        for (int i = 0; i < face_size; i++) {
            const struct multiplier *multiplier = &mortar->multipliers[piece->multipliers[i]];
            vec directions[3];
            multiplier_directions(multiplier, point.direction, directions);
            for (int c = 0; c < multiplier_size(multiplier); c++) {
                double weight =
                    mortar->rule.weights[q] * point.area * point.weights[i] / multiplier->mass;
                double gap = c == 0 && multiplier->has_pressure ? point.gap : 0;
                mortar->offsets[multiplier->first + c] +=
                    weight * (gap - vec_dot(directions[c], point.shift));
                for (int j = 0; j < point.node_count; j++) {
                    sums[i][j][c] =
                        vec_step(sums[i][j][c], weight * point.weights[j], directions[c]);
                }
            }
        }
    }
    for (int i = 0; i < face_size; i++) {
        for (int j = 0; j < point.node_count; j++) {
            struct link *link = find_link(gatherer, piece->multipliers[i], point.nodes[j]);
            if (!link) {
                return false;
            }
            for (int c = 0; c < 3; c++) {
                link->weights[c] = vec_add(link->weights[c], sums[i][j][c]);
            }
        }
    }
    return true;
}

static void write_rows(struct mortar *mortar, const struct gatherer *gatherer)
{
    size_t count = 0;
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        const struct multiplier *multiplier = &mortar->multipliers[i];
        for (int c = 0; c < multiplier_size(multiplier); c++) {
            for (index_t k = gatherer->heads[i]; k > 0; k = gatherer->links[k].next) {
                mortar->entries[count++] =
                    (struct mortar_entry){gatherer->links[k].node, gatherer->links[k].weights[c]};
            }
            mortar->row_start[multiplier->first + c + 1] = count;
        }
    }
}

bool mortar_create(struct mortar *mortar, struct pairing *pairing, const struct supports *supports,
                   const struct stiffness *stiffness, struct error *error)
{
    *mortar = (struct mortar){0};
    const struct space *space = pairing->space;
    /* Exact for two basis functions and, to follow a curved gap, two degrees more. */
    quadrature_make(space->dim - 1, 2 * space->degree + 2, &mortar->rule);
    struct gatherer gatherer = {0};
    bool ok = mortar_place_multipliers(mortar, pairing, supports, stiffness) &&
              POOL_ARRAY(&mortar->pool, mortar->offsets, mortar->unknown_count) &&
              POOL_ARRAY(&mortar->pool, mortar->row_start, mortar->unknown_count + 1) &&
              POOL_ARRAY(&gatherer.pool, gatherer.heads, mortar->multiplier_count);
    for (index_t i = 0; ok && i < pairing->piece_count; i++) {
        ok = integrate_piece(mortar, pairing, &pairing->pieces[i], &gatherer);
    }
    ok = ok && POOL_ARRAY(&mortar->pool, mortar->entries, (size_t)gatherer.count * space->dim);
    if (ok) {
        write_rows(mortar, &gatherer);
    }
    pool_release(&gatherer.pool);
    return ok || error_no_memory(error);
}

double mortar_row_apply(const struct mortar *mortar, int row, const vec *displacement)
{
    double sum = 0;
    for (size_t k = mortar->row_start[row]; k < mortar->row_start[row + 1]; k++) {
        sum += vec_dot(mortar->entries[k].weight, displacement[mortar->entries[k].node]);
    }
    return sum;
}

void mortar_add_forces(const struct mortar *mortar, const double *forces, vec *nodal)
{
    for (int row = 0; row < mortar->unknown_count; row++) {
        for (size_t k = mortar->row_start[row]; k < mortar->row_start[row + 1]; k++) {
            const struct mortar_entry *entry = &mortar->entries[k];
            nodal[entry->node] = vec_step(nodal[entry->node], forces[row], entry->weight);
        }
    }
}

vec mortar_traction(const struct mortar *mortar, const struct pairing *pairing,
                    const struct piece *piece, const struct contact_point *point,
                    const double *forces)
{
    vec traction = {{0}};
    for (int i = 0; i < pairing->space->face_size; i++) {
        const struct multiplier *multiplier = &mortar->multipliers[piece->multipliers[i]];
        vec directions[3];
        multiplier_directions(multiplier, point->direction, directions);
        for (int c = 0; c < multiplier_size(multiplier); c++) {
            double component = forces[multiplier->first + c] / multiplier->mass;
            traction = vec_step(traction, point->weights[i] * component, directions[c]);
        }
    }
    return traction;
}
