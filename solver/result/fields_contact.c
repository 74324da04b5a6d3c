/* Pressure, shear, gap, slip and state at each multiplier's node. */
#include "result/fields.h"
#include "solve/contact_sample.h"

/* A pressure under this share of the mean, or a shear this close to its limit, is round-off. */
static const double NEGLIGIBLE = 1e-9;

static enum snapshot_state own_state(const struct solution *solution, index_t index,
                                     double least_pressure)
{
    const struct multiplier *multiplier = &solution->mortar.multipliers[index];
    const struct job_contact *contact = &solution->space.job->contacts[multiplier->contact];
    struct contact_sample sample = contact_sample_at(solution, index);
    /* As the contact law judges it; an iterate's force alone may be just short of a limit. */
    double ratio = multiplier_ratio(multiplier) / multiplier->mass;
    sample.pressure -= ratio * fmax(sample.gap, 0);
    sample.shear = vec_step(sample.shear, -ratio, sample.slip);
    double limit = contact->friction * sample.pressure + contact->friction_limit;
    if (!multiplier->has_pressure) {
        return SNAPSHOT_NO_CONTACT;
    }
    if (sample.pressure <= least_pressure) {
        return SNAPSHOT_OPEN;
    }
    if (limit > 0 && multiplier->tangent_count == 0) {
        return SNAPSHOT_NO_CONTACT;
    }
    return vec_norm(sample.shear) < (1 - NEGLIGIBLE) * limit ? SNAPSHOT_STICK : SNAPSHOT_SLIP;
}

/* At degree 2 a coefficient can be zero inside a closed zone, since the pressure there is not. */
static void close_gaps_in_coefficients(struct snapshot_contact_point *points,
                                       const struct solution *solution)
{
    const struct space *space = &solution->space;
    int dim = space->dim - 1;
    for (index_t k = 0; k < solution->pairing.piece_count; k++) {
        const index_t *multipliers = solution->pairing.pieces[k].multipliers;
        for (int i = dim + 1; i < space->face_size; i++) {
            int32_t first = points[multipliers[basis_end(dim, i, 0)]].state;
            int32_t second = points[multipliers[basis_end(dim, i, 1)]].state;
            if (points[multipliers[i]].state == SNAPSHOT_OPEN && first > SNAPSHOT_OPEN &&
                second > SNAPSHOT_OPEN) {
                points[multipliers[i]].state = first > second ? first : second;
            }
        }
    }
}

/* A multiplier whose components the supports took away shares a neighbour's state. */
static void borrow_states(struct snapshot_contact_point *points, const struct solution *solution)
{
    for (index_t i = 0; i < solution->mortar.multiplier_count; i++) {
        const struct multiplier *multiplier = &solution->mortar.multipliers[i];
        const index_t *neighbours = solution->pairing.pieces[multiplier->piece].multipliers;
        for (int k = solution->space.face_size - 1;
             k >= 0 && points[i].state == SNAPSHOT_NO_CONTACT; k--) {
            points[i].state = points[neighbours[k]].state;
        }
        if (points[i].state == SNAPSHOT_NO_CONTACT) {
            points[i].state = points[i].pressure > 0 ? SNAPSHOT_STICK : SNAPSHOT_OPEN;
        }
    }
}

static struct snapshot_contact_point point_at(const struct loop_step *step, index_t index)
{
    const struct solution *solution = step->solution;
    const struct multiplier *multiplier = &solution->mortar.multipliers[index];

    const struct piece *piece = &solution->pairing.pieces[multiplier->piece];
    double sign = pairing_sign(&solution->pairing, multiplier->contact);
    struct contact_point point;
    piece_face_point(&solution->pairing, piece,
                     basis_point(solution->space.dim - 1, multiplier->local), &point);

    vec slip;
    double gap = contact_point_gap(&point, step->estimate->displacement, &slip);

    return (struct snapshot_contact_point){
        .contact = multiplier->contact,
        .node = multiplier->node,
        .pressure = step->estimate->tractions[index].pressure,

        .gap = gap,

        .shear = step->estimate->tractions[index].shear,
        .slip = vec_scale(sign, slip),
    };
}

/* Keeps the shear within its limit, and on it where the contact slips. */
static void complete_point(struct snapshot_contact_point *point, const struct solution *solution,
                           const struct multiplier *multiplier)
{
    const struct job_contact *contact = &solution->space.job->contacts[point->contact];
    point->friction_limit = contact->friction * point->pressure + contact->friction_limit;
    bool slips = point->state == SNAPSHOT_SLIP && multiplier->tangent_count > 0;
    if (slips || vec_norm(point->shear) > point->friction_limit) {
        point->shear = vec_scale(point->friction_limit, vec_unit(point->shear));
    }
    double sign = pairing_sign(&solution->pairing, point->contact);
    point->traction = vec_step(point->shear, sign * point->pressure, multiplier->axes[0]);
}

bool fields_add_contacts(struct snapshot *snapshot, const struct loop_step *step)
{
    const struct solution *solution = step->solution;
    const struct space *space = &solution->space;
    const struct pairing *pairing = &solution->pairing;
    index_t count = snapshot->contact_point_count = solution->mortar.multiplier_count;
    struct snapshot_contact_point *points =
        POOL_ARRAY(&snapshot->pool, snapshot->contact_points, count);
    if (!points || !POOL_ARRAY(&snapshot->pool, snapshot->contact_faces,
                               (size_t)pairing->piece_count * space->face_size)) {
        return false;
    }
    double force = 0;
    double area = 0;
    for (index_t i = 0; i < count; i++) {
        points[i] = point_at(step, i);
        force += points[i].pressure * solution->mortar.multipliers[i].mass;
        area += solution->mortar.multipliers[i].mass;
    }
    for (index_t i = 0; i < count; i++) {
        points[i].state = own_state(
            solution, i, step->estimate->stress_free ? INFINITY : NEGLIGIBLE * force / area);
    }
    close_gaps_in_coefficients(points, solution);
    borrow_states(points, solution);
    for (index_t i = 0; i < count; i++) {

        complete_point(&points[i], solution, &solution->mortar.multipliers[i]);
    }
    for (index_t k = 0; k < pairing->piece_count; k++) {
        const struct piece *piece = &pairing->pieces[k];
        if (!pairing_starts_face(pairing, k)) {
            continue;
        }
        index_t *face =
            &snapshot->contact_faces[(size_t)snapshot->contact_face_count++ * space->face_size];
        for (int i = 0; i < space->face_size; i++) {
            face[i] = piece->multipliers[fields_face_order(space, piece->face, i)];
        }
    }
    return true;
}
