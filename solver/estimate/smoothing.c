#include "estimate/smoothing.h"

#include <string.h>

#include "base/dense.h"

enum {
    TERMS_MAX = 6,
    VALUES = 4, /* pressure, then shear */
};

/* A least squares fit round a vertex, and at any multiplier the weighted sum of the fits that reach
 * it. */
struct fit {
    vec origin;
    bool on_line;
    vec axes[2]; /* divided by the patch's size */
    double gram[TERMS_MAX * TERMS_MAX];
    double coefficients[VALUES][TERMS_MAX];
    bool solved;
    double weight;
    double sums[VALUES];
};

static int term_count(const struct space *space)
{
    return basis_size(space->dim - 1, space->degree);
}

/* Ordered so that the leading ones span each degree and dimension. */
static void terms_at(const struct fit *fit, vec point, double *terms)
{
    double s = vec_dot(vec_sub(point, fit->origin), fit->axes[0]);
    double t = vec_dot(vec_sub(point, fit->origin), fit->axes[1]);
    memcpy(terms, (double[]){1, s, fit->on_line ? s * s : t, s * s, s * t, t * t},
           TERMS_MAX * sizeof *terms);
}

static void start_fit(struct fit *fit, const struct space *space,
                      const struct multiplier *multiplier)
{
    struct frame frame = frame_free();
    (void)frame_hold(&frame, space->dim, multiplier->axes[0], 0, 0);
    double size = space->dim == 2 ? multiplier->mass : sqrt(multiplier->mass);
    fit->on_line = space->dim == 2;
    fit->origin = space_node_position(space, multiplier->node);
    fit->axes[0] = vec_scale(1 / size, frame.axes[1]);
    fit->axes[1] = vec_scale(1 / size, frame.axes[2]);
}

static void gather_piece(struct fit *fits, const struct solution *solution,
                         const struct piece *piece)
{
    const struct quadrature *rule = &solution->mortar.rule;
    int count = term_count(&solution->space);
    double sign = pairing_sign(&solution->pairing, piece->contact);
    for (int q = 0; q < rule->count; q++) {
        struct contact_point point;
        piece_point(&solution->pairing, piece, rule->points[q], &point);
        vec traction =
            mortar_traction(&solution->mortar, &solution->pairing, piece, &point, solution->forces);
        vec shear = vec_scale(sign, vec_reject(traction, point.direction));
        double values[VALUES] = {vec_dot(traction, point.direction), shear.c[0], shear.c[1],
                                 shear.c[2]};
        for (int corner = 0; corner < solution->space.dim; corner++) {
            struct fit *fit = &fits[piece->multipliers[corner]];
            double terms[TERMS_MAX];
            terms_at(fit, point.position, terms);
            for (int i = 0; i < count; i++) {
                double weighted = rule->weights[q] * point.area * terms[i];
                for (int j = 0; j <= i; j++) {
                    fit->gram[i * count + j] += weighted * terms[j];
                }
                for (int v = 0; v < VALUES; v++) {
                    fit->coefficients[v][i] += weighted * values[v];
                }
            }
        }
    }
}

/* A fit counts where it is well determined, in its middle, and little at its rim. */
static void spread(const struct fit *fit, int count, struct fit *target)
{
    double terms[TERMS_MAX];
    double solved[TERMS_MAX];
    terms_at(fit, target->origin, terms);
    memcpy(solved, terms, sizeof solved);
    dense_cholesky_solve(count, fit->gram, solved);
    double variance = 0;
    for (int i = 0; i < count; i++) {
        variance += terms[i] * solved[i];
    }
    double weight = pow(variance, -3);
    target->weight += weight;
    for (int i = 0; i < VALUES * count; i++) {
        target->sums[i / count] +=
            weight * fit->coefficients[i / count][i % count] * terms[i % count];
    }
}

static struct smoothed_traction raw_traction(const struct solution *solution, index_t index)
{
    const struct multiplier *multiplier = &solution->mortar.multipliers[index];
    const struct piece *piece = &solution->pairing.pieces[multiplier->piece];
    struct contact_point point;
    piece_face_point(&solution->pairing, piece,
                     basis_point(solution->space.dim - 1, multiplier->local), &point);
    vec traction =
        mortar_traction(&solution->mortar, &solution->pairing, piece, &point, solution->forces);
    return (struct smoothed_traction){
        fmax(vec_dot(traction, point.direction), 0),
        vec_scale(pairing_sign(&solution->pairing, multiplier->contact),
                  vec_reject(traction, point.direction))};
}

bool smoothing_apply(const struct solution *solution, struct smoothed_traction *tractions)
{
    const struct space *space = &solution->space;
    const struct mortar *mortar = &solution->mortar;
    const struct piece *pieces = solution->pairing.pieces;
    int count = term_count(space);
    struct pool scratch = {0};
    struct fit *fits = NULL;
    if (!POOL_ARRAY(&scratch, fits, mortar->multiplier_count)) {
        return false;
    }
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        start_fit(&fits[i], space, &mortar->multipliers[i]);
    }
    for (index_t k = 0; k < solution->pairing.piece_count; k++) {
        gather_piece(fits, solution, &pieces[k]);
    }
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        fits[i].solved = dense_cholesky(count, fits[i].gram);
        for (int v = 0; fits[i].solved && v < VALUES; v++) {
            dense_cholesky_solve(count, fits[i].gram, fits[i].coefficients[v]);
        }
    }
    for (index_t k = 0; k < solution->pairing.piece_count; k++) {
        for (int i = 0;
             pairing_starts_face(&solution->pairing, k) && i < space->dim * space->face_size; i++) {
            const struct fit *fit = &fits[pieces[k].multipliers[i % space->dim]];
            if (fit->solved) {
                spread(fit, count, &fits[pieces[k].multipliers[i / space->dim]]);
            }
        }
    }
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        const double *sums = fits[i].sums;
        tractions[i] = raw_traction(solution, i);
        if (fits[i].weight > 0) {
            /* Where nothing presses, nothing is smeared in. */
            bool pressed = tractions[i].pressure > 0 || !mortar->multipliers[i].has_pressure;
            tractions[i].pressure = pressed ? fmax(sums[0] / fits[i].weight, 0) : 0;
            tractions[i].shear =
                vec_reject(vec_scale(1 / fits[i].weight, (vec){{sums[1], sums[2], sums[3]}}),
                           mortar->multipliers[i].axes[0]);
        }
    }
    pool_release(&scratch);
    return true;
}

double smoothing_pressure(const struct space *space, const struct smoothed_traction *tractions,
                          const struct piece *piece, bary at)
{
    double values[BASIS_MAX];
    basis_interpolation(space->dim - 1, space->degree, at, values);
    double pressure = 0;
    for (int i = 0; i < basis_size(space->dim - 1, space->degree); i++) {
        pressure += values[i] * tractions[piece->multipliers[i]].pressure;
    }
    return fmax(pressure, 0);
}
