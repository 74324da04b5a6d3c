/* Which multipliers there are, and which of their components are unknown. */
#include <string.h>

#include "base/dense.h"
#include "contact/mortar.h"

/* Faces share a multiplier if their normals at its node are within about 25 degrees; at a sharper
 * corner the traction may jump. */
static const double SMOOTH = 0.9;
/* A multiplier with less than this share of a whole face's integral acts on a sliver, where it
 * would only repeat its neighbours' constraints. */
static const double SLIVER = 1e-4;

struct placer {
    struct mortar *mortar;
    struct pairing *pairing;
    const struct space *space;
    size_t capacity;
    index_t *latest;  /* for each node, its newest multiplier */
    index_t *earlier; /* for each multiplier, the one before it at the same node */
};

static index_t find_or_add(struct placer *placer, index_t piece_index, int local)
{
    struct mortar *mortar = placer->mortar;
    const struct piece *piece = &placer->pairing->pieces[piece_index];
    index_t node = space_face_node(placer->space, piece->face, local);
    struct contact_point point;
    piece_face_point(placer->pairing, piece, basis_point(placer->space->dim - 1, local), &point);
    for (index_t i = placer->latest[node]; i >= 0; i = placer->earlier[i]) {
        if (mortar->multipliers[i].contact == piece->contact &&
            vec_dot(mortar->multipliers[i].axes[0], point.direction) > SMOOTH) {
            return i;
        }
    }
    struct multiplier *grown = pool_grow(&mortar->pool, mortar->multipliers, &placer->capacity,
                                         (size_t)mortar->multiplier_count + 1, sizeof *grown);
    if (!grown) {
        return -1;
    }
    mortar->multipliers = grown;
    index_t added = mortar->multiplier_count++;
    grown[added] = (struct multiplier){
        .contact = piece->contact,
        .node = node,
        .piece = piece_index,
        .local = local,
        .axes = {point.direction},
    };
    placer->earlier[added] = placer->latest[node];
    placer->latest[node] = added;
    return added;
}

/* How far inside the other side's face the multiplier's node falls, seen through this piece. */
static double depth_across(const struct space *space, const struct piece *piece, index_t node)
{
    if (piece->other < 0) {
        return 0;
    }
    struct face_geometry other = face_get(space, piece->other);
    double travel = 0;
    bary at =
        face_intersect_along(&other, space_node_position(space, node), piece->direction, &travel);
    return fmin(0, bary_least(space->dim - 1, at));
}

static bool cover_piece(struct placer *placer, index_t index)
{
    const struct space *space = placer->space;
    const struct quadrature *rule = &placer->mortar->rule;
    struct piece *piece = &placer->pairing->pieces[index];
    for (int i = 0; i < space->face_size; i++) {
        bool same_face = !pairing_starts_face(placer->pairing, index);
        piece->multipliers[i] =
            same_face ? piece[-1].multipliers[i] : find_or_add(placer, index, i);
        if (piece->multipliers[i] < 0) {
            return false;
        }
        struct multiplier *multiplier = &placer->mortar->multipliers[piece->multipliers[i]];
        if (depth_across(space, piece, multiplier->node) >
            depth_across(space, &placer->pairing->pieces[multiplier->piece], multiplier->node)) {
            multiplier->piece = index;
            multiplier->local = i;
        }
    }
    struct face_geometry face = face_get(space, piece->face);
    for (int q = 0; q < rule->count; q++) {
        double values[BASIS_MAX];
        bary at = bary_compose(space->dim - 1, rule->points[q], piece->corners);
        basis_values(space->dim - 1, space->degree, at, values);
        double area = piece->share * face_tangent(&face, at).area;
        for (int i = 0; i < space->face_size; i++) {
            placer->mortar->multipliers[piece->multipliers[i]].mass +=
                rule->weights[q] * area * values[i];
        }
    }
    return true;
}

/* The directions in which the relative motion at a point is prescribed: those along which none of
 * its nodes is free. The frame's displacement is that motion. */
static struct frame held_on_both_sides(const struct supports *supports, int dim,
                                       const struct contact_point *point)
{
    double freedom[9] = {0};
    vec motion = vec_scale(-1, point->shift);
    struct frame held = frame_free();
    for (int k = 0; k < point->node_count; k++) {
        const struct frame *frame = supports_frame(supports, point->nodes[k]);
        if (fabs(point->weights[k]) < 1e-6) {
            continue;
        }
        if (frame->held == 0) {
            return held;
        }
        motion = vec_step(motion, point->weights[k], frame->displacement);
        for (int i = 0; i < dim * dim; i++) {
            freedom[i] += frame_free_part(frame, vec_axis(i / dim)).c[i % dim];
        }
    }
    double amounts[3];
    bool decomposed = dense_eigen(dim, freedom, amounts);
    for (int k = 0; decomposed && k < dim && amounts[k] < 1e-10; k++) {
        vec axis = {{freedom[k * dim], freedom[k * dim + 1], dim == 3 ? freedom[k * dim + 2] : 0}};
        (void)frame_hold(&held, dim, axis, vec_dot(axis, motion), 0);
    }
    return held;
}

/* Does the gap at a multiplier's node start closed, or nearly? */
static bool starts_closed(const struct pairing *pairing, const struct multiplier *multiplier)
{
    const struct piece *piece = &pairing->pieces[multiplier->piece];
    struct face_geometry face = face_get(pairing->space, piece->face);
    struct contact_point point;
    piece_face_point(pairing, piece, basis_point(pairing->space->dim - 1, multiplier->local),
                     &point);
    return point.gap < 1e-3 * vec_distance(face.chord.corners[0], face.chord.corners[1]);
}

static int facing_part(const struct pairing *pairing, const struct multiplier *multiplier)
{
    index_t other = pairing->pieces[multiplier->piece].other;
    return other < 0 ? -1 : pairing->space->node_part[space_face_node(pairing->space, other, 0)];
}

/* In a closed corner the pressures of the two faces already hold the node, and friction along the
 * same directions would repeat them. */
static void hold_by_corner(const struct placer *placer, const struct multiplier *multiplier,
                           struct frame *frame)
{
    const struct pairing *pairing = placer->pairing;
    for (index_t i = placer->latest[multiplier->node]; i >= 0; i = placer->earlier[i]) {
        const struct multiplier *rival = &placer->mortar->multipliers[i];
        if (fabs(vec_dot(rival->axes[0], multiplier->axes[0])) <= SMOOTH &&
            facing_part(pairing, rival) == facing_part(pairing, multiplier) &&
            starts_closed(pairing, rival) && starts_closed(pairing, multiplier)) {
            (void)frame_hold(frame, placer->space->dim, rival->axes[0], 0, 0);
        }
    }
}

static void choose_unknowns(const struct placer *placer, struct multiplier *multiplier,
                            const struct supports *supports, const struct contact_point *point)
{
    const struct space *space = placer->space;
    const struct job_contact *contact = &space->job->contacts[multiplier->contact];
    vec normal = multiplier->axes[0];
    struct frame frame = held_on_both_sides(supports, space->dim, point);
    multiplier->has_pressure = vec_norm(frame_free_part(&frame, normal)) > 1e-3;
    /* Where the supports impose a slip, friction acts against it, and nothing is redundant. */
    if (vec_norm(vec_reject(frame.displacement, normal)) > 1e-6 * vec_norm(frame.displacement)) {
        frame = frame_free();
    }
    if (multiplier->has_pressure || frame.held == 0) {
        (void)frame_hold(&frame, space->dim, normal, 0, 0);
    }
    hold_by_corner(placer, multiplier, &frame);
    bool rubs = contact->friction_limit > 0 || (contact->friction > 0 && multiplier->has_pressure);
    multiplier->tangent_count = rubs ? space->dim - frame.held : 0;
    for (int i = 0; i < multiplier->tangent_count; i++) {
        multiplier->axes[1 + i] = frame.axes[frame.held + i];
    }
}

static double series_stiffness(const struct stiffness *stiffness, const struct space *space,
                               const struct multiplier *multiplier,
                               const struct contact_point *point)
{
    double compliance = 1 / stiffness_diagonal(stiffness, multiplier->node);
    if (point->node_count > space->face_size) {
        compliance += 1 / stiffness_diagonal(stiffness, point->nodes[space->face_size]);
    }
    return 1 / compliance;
}

bool mortar_place_multipliers(struct mortar *mortar, struct pairing *pairing,
                              const struct supports *supports, const struct stiffness *stiffness)
{
    const struct space *space = pairing->space;
    struct placer placer = {.mortar = mortar, .pairing = pairing, .space = space};
    if (!POOL_ARRAY(&mortar->pool, placer.latest, space->node_count) ||
        !POOL_ARRAY(&mortar->pool, placer.earlier,
                    (size_t)pairing->piece_count * space->face_size)) {
        return false;
    }
    memset(placer.latest, -1, (size_t)space->node_count * sizeof *placer.latest);
    for (index_t i = 0; i < pairing->piece_count; i++) {
        if (!cover_piece(&placer, i)) {
            return false;
        }
    }
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        struct multiplier *multiplier = &mortar->multipliers[i];
        const struct piece *piece = &pairing->pieces[multiplier->piece];
        struct contact_point point;
        piece_face_point(pairing, piece, basis_point(space->dim - 1, multiplier->local), &point);
        multiplier->stiffness = series_stiffness(stiffness, space, multiplier, &point);
        if (multiplier->mass * space->face_size >
            SLIVER * face_get(space, piece->face).chord.area) {
            choose_unknowns(&placer, multiplier, supports, &point);
        }
        multiplier->first = mortar->unknown_count;
        mortar->unknown_count += multiplier_size(multiplier);
    }
    pool_free(&mortar->pool, placer.latest);
    pool_free(&mortar->pool, placer.earlier);
    return true;
}

void multiplier_directions(const struct multiplier *multiplier, vec direction, vec directions[3])
{
    int count = 0;
    if (multiplier->has_pressure) {
        directions[count++] = direction;
    }
    for (int i = 0; i < multiplier->tangent_count; i++) {
        vec tangent = vec_reject(multiplier->axes[1 + i], direction);
        directions[count] = vec_unit(i == 0 ? tangent : vec_reject(tangent, directions[count - 1]));
        count++;
    }
}
