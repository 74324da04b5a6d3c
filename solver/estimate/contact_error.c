#include "estimate/contact_error.h"

enum {
    HALVING_MAX = 8
};

struct integrand {
    const struct solution *solution;
    const struct piece *piece;
    const vec *displacement;
    double tolerance; /* on a mean slip */
};

static void slip_coefficients(const struct integrand *integrand, const bary *corners, vec *slips)
{
    const struct space *space = &integrand->solution->space;
    int dim = space->dim - 1;
    for (int i = 0; i < space->face_size; i++) {
        struct contact_point point;
        piece_point(&integrand->solution->pairing, integrand->piece,
                    bary_compose(dim, basis_point(dim, i), corners), &point);
        contact_point_gap(&point, integrand->displacement, &slips[i]);
        if (i > dim) {
            vec ends = vec_add(slips[basis_end(dim, i, 0)], slips[basis_end(dim, i, 1)]);
            slips[i] = vec_step(vec_scale(2, slips[i]), -0.5, ends);
        }
    }
}

/* An upper bound on the mean of |slip|, which no quadrature integrates exactly. The same bound
 * enters e^2 and the potential, so both stay on the safe side.
 *
 * By convexity |slip| is under the mean of its coefficients' lengths. And with a its part along a
 * fixed direction and b the rest, |slip| <= a + b^2 / (2 a) where a > 0. */
static double bound_mean_slip(const struct integrand *integrand, const bary *corners, int depth)
{
    const struct space *space = &integrand->solution->space;
    int dim = space->dim - 1;
    int count = space->face_size;
    vec slips[BASIS_FACE_MAX] = {0};
    slip_coefficients(integrand, corners, slips);
    vec mean = {{0}};
    double upper = 0;
    for (int i = 0; i < count; i++) {
        mean = vec_step(mean, 1.0 / count, slips[i]);
        upper += vec_norm(slips[i]) / count;
    }
    double lower = vec_norm(mean);
    vec along = vec_unit(mean);
    double least = INFINITY;
    double most = 0;
    double across = 0;
    for (int i = 0; i < count; i++) {
        least = fmin(least, vec_dot(slips[i], along));
        most = fmax(most, vec_norm(slips[i]));
        for (int j = 0; j < count; j++) {
            across += basis_mass(dim, space->degree, i, j) *
                      vec_dot(vec_reject(slips[i], along), vec_reject(slips[j], along));
        }
    }
    if (least > 0) {
        upper = fmin(upper, lower + across / (2 * least));
        lower += across / (2 * most);
    }
    if (upper - lower <= integrand->tolerance || depth == HALVING_MAX) {
        return upper;
    }
    /* The new corner goes first, so that the next cut is across another edge. */
    double sum = 0;
    for (int kept = dim - 1; kept <= dim; kept++) {
        bary half[3] = {bary_compose(1, basis_centroid(1), &corners[dim - 1]), corners[kept],
                        corners[0]};
        sum += 0.5 * bound_mean_slip(integrand, half, depth + 1);
    }
    return sum;
}

/* Leaves out the given limit's term. A curved gap is taken as the quadratic that the admissible
 * displacement keeps from being negative: the rest changes sign within the piece, and does no work.
 */
static double integrate_misfit(const struct integrand *integrand, double friction)
{
    const struct solution *solution = integrand->solution;
    const struct piece *piece = integrand->piece;
    const struct quadrature *rule = &solution->mortar.rule;
    int dim = solution->space.dim - 1;
    int gap_count = !piece->straight && solution->space.degree == 2 ? basis_size(dim, 2) : 0;
    double gaps[BASIS_FACE_MAX];
    struct contact_point point;
    vec slip;
    for (int i = 0; i < gap_count; i++) {
        piece_point(&solution->pairing, piece, basis_point(dim, i), &point);
        gaps[i] = contact_point_gap(&point, integrand->displacement, &slip);
    }
    double sum = 0;
    for (int q = 0; q < rule->count; q++) {
        piece_point(&solution->pairing, piece, rule->points[q], &point);
        vec traction =
            mortar_traction(&solution->mortar, &solution->pairing, piece, &point, solution->forces);
        double gap = contact_point_gap(&point, integrand->displacement, &slip);
        double weights[BASIS_MAX];
        basis_interpolation(dim, 2, rule->points[q], weights);
        for (int i = 0; i < gap_count; i++) {
            gap = (i > 0 ? gap : 0) + weights[i] * gaps[i];
        }
        double pressure = vec_dot(traction, point.direction);
        sum += rule->weights[q] * point.area *
               (pressure * (fmax(gap, 0) + friction * vec_norm(slip)) + vec_dot(traction, slip));
    }
    return sum;
}

/* The area that turns the mean of |slip| in the piece's coordinates into its integral. */
static double rubbed_area(const struct integrand *integrand)
{
    const struct solution *solution = integrand->solution;
    const struct quadrature *rule = &solution->mortar.rule;
    double sums[2] = {0};
    for (int q = 0; !integrand->piece->straight && q < rule->count; q++) {
        struct contact_point point;
        vec slip;
        piece_point(&solution->pairing, integrand->piece, rule->points[q], &point);
        contact_point_gap(&point, integrand->displacement, &slip);
        sums[0] += rule->weights[q] * vec_norm(slip) * point.area;
        sums[1] += rule->weights[q] * vec_norm(slip);
    }
    return sums[1] > 0 ? sums[0] / sums[1] : integrand->piece->area;
}

void contact_error_add(const struct solution *solution, struct estimate *estimate)
{

    const struct space *space = &solution->space;
    double rubbed = 0;
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        rubbed += piece->area * space->job->contacts[piece->contact].friction_limit;
    }
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        const struct job_contact *contact = &space->job->contacts[piece->contact];
        struct integrand integrand = {
            .solution = solution, .piece = piece, .displacement = estimate->displacement};
        double misfit = integrate_misfit(&integrand, contact->friction);
        if (contact->friction_limit > 0) {
            integrand.tolerance = 1e-9 * estimate->energy / rubbed;
            double work = contact->friction_limit * rubbed_area(&integrand) *
                          bound_mean_slip(&integrand, BARY_CORNERS, 0);
            estimate->potential += work;
            misfit += work;
        }
        /* Half to each side's cell: refining either may be what helps. */
        double half = fmax(misfit, 0);
        estimate->cell_contact[space_face_cell(space, piece->face)] += half;
        estimate->cell_contact[space_face_cell(space, piece->other >= 0 ? piece->other
                                                                        : piece->face)] += half;
    }
}
