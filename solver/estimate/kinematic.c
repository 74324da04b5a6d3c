/* On each piece the gap is a polynomial, which is not negative if its Bernstein coefficients are
 * not. Each coefficient is one linear condition on the lifts of the nodes. */
#include "estimate/kinematic.h"

#include <string.h>

enum {
    LIFT_PASSES = 100,
    RELAX_PASSES = 6,
    HALVINGS = 10
};

struct term {
    index_t condition;
    index_t mover;
    double slope; /* of the condition's gap, per unit of lift */
};

struct condition {
    int contact;
    double gap;
    size_t first_term; /* its terms end where the next one's start */
};

/* A node that may move, along one direction. */
struct mover {
    index_t node;
    vec direction;
    double stiffness;
    double force; /* of the contact pressure, along the direction */
    size_t first_term;
};

struct lifter {
    struct pool pool;
    const struct solution *solution;
    vec *lift;
    index_t *mover_of; /* for each node, or -1 */
    struct mover *movers;
    index_t mover_count;
    struct condition *conditions;
    size_t condition_capacity;
    index_t condition_count;
    struct term *terms;
    size_t term_capacity;
    size_t term_count;
    struct term *mover_terms; /* the same, sorted by mover */
    double size;              /* of the displacements in contact */
};

/* Each node moves along the mean direction of the pressure on it, as far as supports allow. */
static bool find_movers(struct lifter *lifter)
{
    const struct solution *solution = lifter->solution;
    const struct space *space = &solution->space;
    vec *push = lifter->lift;
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        struct contact_point point;
        piece_point(&solution->pairing, piece, basis_centroid(space->dim - 1), &point);
        for (int k = 0; k < point.node_count; k++) {
            index_t node = point.nodes[k];
            lifter->mover_count += vec_norm(push[node]) == 0;
            push[node] = vec_step(push[node], piece->area * point.weights[k], point.direction);
            lifter->size = fmax(lifter->size, vec_norm(solution->displacement[node]));
        }
    }
    if (!POOL_ARRAY(&lifter->pool, lifter->movers, lifter->mover_count + 2)) {
        return false;
    }
    lifter->mover_count = 0;
    for (index_t node = 0; node < space->node_count; node++) {
        vec direction =
            frame_free_part(supports_frame(&solution->supports, node), vec_unit(push[node]));
        push[node] = (vec){{0}};
        lifter->mover_of[node] = vec_norm(direction) > 1e-3 ? lifter->mover_count++ : -1;
        if (lifter->mover_of[node] >= 0) {
            direction = vec_unit(direction);
            vec force = stiffness_block_apply(&solution->stiffness,
                                              solution->stiffness.row_start[node], direction);
            lifter->movers[lifter->mover_of[node]] = (struct mover){
                .node = node, .direction = direction, .stiffness = vec_dot(force, direction)};
        }
    }
    return true;
}

static void gather_pressure(struct lifter *lifter)
{
    const struct mortar *mortar = &lifter->solution->mortar;
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        int row = mortar->multipliers[i].first;
        if (!mortar->multipliers[i].has_pressure) {
            continue;
        }
        for (size_t k = mortar->row_start[row]; k < mortar->row_start[row + 1]; k++) {
            index_t index = lifter->mover_of[mortar->entries[k].node];
            if (index >= 0) {
                struct mover *mover = &lifter->movers[index];
                mover->force += lifter->solution->forces[row] *
                                vec_dot(mortar->entries[k].weight, mover->direction);
            }
        }
    }
}

/* One coefficient: the value at a corner, or for an edge twice the middle less the ends' mean. */
static bool add_condition(struct lifter *lifter, int contact, const struct contact_point *points,
                          int node)
{
    int dim = lifter->solution->space.dim - 1;
    const struct contact_point *used[3] = {&points[node], &points[basis_end(dim, node, 0)],
                                           &points[basis_end(dim, node, 1)]};
    static const double shares[3] = {2, -0.5, -0.5};
    struct condition *conditions =
        pool_grow(&lifter->pool, lifter->conditions, &lifter->condition_capacity,
                  (size_t)lifter->condition_count + 2, sizeof *conditions);
    struct term *terms = pool_grow(&lifter->pool, lifter->terms, &lifter->term_capacity,
                                   lifter->term_count + 2 * BASIS_FACE_MAX, sizeof *terms);
    if (!conditions || !terms) {
        return false;
    }
    lifter->conditions = conditions;
    lifter->terms = terms;
    struct condition *condition = &conditions[lifter->condition_count];
    *condition = (struct condition){.contact = contact, .first_term = lifter->term_count};
    for (int i = 0; i < 3; i++) {
        vec slip;
        condition->gap +=
            shares[i] * contact_point_gap(used[i], lifter->solution->displacement, &slip);
    }
    for (int k = 0; k < points[node].node_count; k++) {
        index_t mover = lifter->mover_of[points[node].nodes[k]];
        double slope = 0;
        for (int i = 0; i < 3 && mover >= 0; i++) {
            slope += shares[i] * used[i]->weights[k] *
                     vec_dot(used[i]->direction, lifter->movers[mover].direction);
        }
        if (fabs(slope) > 1e-14) {
            terms[lifter->term_count++] = (struct term){lifter->condition_count, mover, slope};
        }
    }
    conditions[++lifter->condition_count].first_term = lifter->term_count;
    return true;
}

/* Where curved sides keep their shape, the gap's coefficient on a long edge can be negative though
 * the gap is not. Returns the node of the worst such edge, or -1. */
static int sagging_edge(const struct lifter *lifter, const struct contact_point *points)
{
    int dim = lifter->solution->space.dim - 1;
    double gaps[BASIS_FACE_MAX] = {0};
    double lowest = 0;
    int worst = -1;
    for (int i = 0; i < basis_size(dim, 2); i++) {
        vec slip;
        gaps[i] = contact_point_gap(&points[i], lifter->solution->displacement, &slip);
        int a = basis_end(dim, i, 0);
        int b = basis_end(dim, i, 1);
        double sag = 0.5 * (gaps[a] + gaps[b]) - gaps[i];
        double drawn = 0.5 * (points[a].gap + points[b].gap) - points[i].gap;
        if (gaps[i] - sag < lowest && drawn > 1e-6 * lifter->size && sag > 0.5 * drawn &&
            sag > -0.1 * gaps[i]) {
            lowest = gaps[i] - sag;
            worst = i;
        }
    }
    return worst;
}

/* A curved gap is taken as quadratic. Halving a piece brings the coefficients closer to the values.
 */
static bool add_conditions(struct lifter *lifter, const struct piece *piece, const bary *corners,
                           int halvings)
{
    const struct space *space = &lifter->solution->space;
    int dim = space->dim - 1;
    int count = basis_size(dim, piece->straight ? space->degree : 2);
    struct contact_point points[BASIS_FACE_MAX] = {0};
    for (int i = 0; i < count; i++) {
        piece_point(&lifter->solution->pairing, piece,
                    bary_compose(dim, basis_point(dim, i), corners), &points[i]);
    }
    int edge = piece->straight || halvings == 0 ? -1 : sagging_edge(lifter, points);
    bool ok = true;
    for (int end = 0; ok && edge >= 0 && end < 2; end++) {
        bary half[3];
        bary_halve(dim, corners, basis_end(dim, edge, end), basis_end(dim, edge, 1 - end), half);
        ok = add_conditions(lifter, piece, half, halvings - 1);
    }
    for (int i = 0; ok && edge < 0 && i < count; i++) {
        ok = add_condition(lifter, piece->contact, points, i);
    }
    return ok;
}

static bool sort_terms(struct lifter *lifter)
{
    if (!POOL_ARRAY(&lifter->pool, lifter->mover_terms, lifter->term_count)) {
        return false;
    }
    struct mover *movers = lifter->movers;
    for (size_t k = 0; k < lifter->term_count; k++) {
        movers[lifter->terms[k].mover + 2].first_term++;
    }
    for (index_t i = 0; i < lifter->mover_count; i++) {
        movers[i + 2].first_term += movers[i + 1].first_term;
    }
    for (size_t k = 0; k < lifter->term_count; k++) {
        lifter->mover_terms[movers[lifter->terms[k].mover + 1].first_term++] = lifter->terms[k];
    }
    return true;
}

static void move(struct lifter *lifter, index_t index, double distance)
{
    const struct mover *mover = &lifter->movers[index];
    lifter->lift[mover->node] = vec_step(lifter->lift[mover->node], distance, mover->direction);
    for (size_t k = mover->first_term; k < mover[1].first_term; k++) {
        lifter->conditions[lifter->mover_terms[k].condition].gap +=
            distance * lifter->mover_terms[k].slope;
    }
}

/* Meets each broken condition by the cheapest move, in which the softer side gives more. True if
 * anything moved. */
static bool lift_once(struct lifter *lifter)
{
    bool moved = false;
    for (index_t i = 0; i < lifter->condition_count; i++) {
        const struct condition *condition = &lifter->conditions[i];
        double depth = -condition->gap;
        if (depth <= 1e-15 * lifter->size) {
            continue;
        }
        double reach = 0;
        double compliance = 0;
        for (size_t k = condition->first_term; k < condition[1].first_term; k++) {
            const struct term *term = &lifter->terms[k];
            reach += fabs(term->slope);
            compliance += term->slope * term->slope / lifter->movers[term->mover].stiffness;
        }
        for (size_t k = condition->first_term; reach > 1e-3 && k < condition[1].first_term; k++) {
            const struct term *term = &lifter->terms[k];
            move(lifter, term->mover,
                 depth * term->slope / (lifter->movers[term->mover].stiffness * compliance));
            moved = true;
        }
    }
    return moved;
}

/* The lifts add lift . K lift + 2 pressure . lift to e^2. This lowers that, a node at a time. */
static void relax_once(struct lifter *lifter)
{
    for (index_t i = 0; i < lifter->mover_count; i++) {
        const struct mover *mover = &lifter->movers[i];
        vec elastic = stiffness_row_apply(&lifter->solution->stiffness, mover->node, lifter->lift);
        double distance = -(vec_dot(elastic, mover->direction) + mover->force) / mover->stiffness;
        for (size_t k = mover->first_term; k < mover[1].first_term; k++) {
            const struct term *term = &lifter->mover_terms[k];
            double room = fmax(lifter->conditions[term->condition].gap + 1e-16 * lifter->size, 0);
            if (distance * term->slope < -room) {
                distance = -room / term->slope;
            }
        }
        move(lifter, i, distance);
    }
}

static bool prepare(struct lifter *lifter)
{
    const struct solution *solution = lifter->solution;
    const struct space *space = &solution->space;
    if (!POOL_ARRAY(&lifter->pool, lifter->lift, space->node_count) ||
        !POOL_ARRAY(&lifter->pool, lifter->mover_of, space->node_count) || !find_movers(lifter)) {
        return false;
    }
    gather_pressure(lifter);

    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        /* Linear elements follow no curve, so all their pieces in contact sag. */
        int halvings = space->degree == 1 && space->dim == 3 ? 2 : HALVINGS;
        if (!add_conditions(lifter, piece, BARY_CORNERS, halvings)) {
            return false;
        }
    }
    return sort_terms(lifter);
}

/* Where the forces were made admissible after the solve, the indicator counts that change too. */
static double energy_from_equilibrium(const struct solution *solution, const vec *displacement,
                                      vec *difference)
{
    for (index_t node = 0; node < solution->space.node_count; node++) {
        difference[node] = vec_sub(displacement[node], solution->equilibrium[node]);
    }
    double energy = 0;
    for (index_t node = 0; node < solution->space.node_count; node++) {
        energy +=
            vec_dot(difference[node], stiffness_row_apply(&solution->stiffness, node, difference));
    }
    return energy;
}

bool kinematic_admit(const struct solution *solution, struct estimate *estimate,
                     struct error *error)
{
    struct lifter lifter = {.solution = solution};
    if (!prepare(&lifter)) {
        pool_release(&lifter.pool);
        return error_no_memory(error);
    }
    int pass = 0;
    while (pass < LIFT_PASSES && lift_once(&lifter)) {
        pass++;
    }
    for (pass = 0; pass < RELAX_PASSES; pass++) {
        relax_once(&lifter);
    }
    memcpy(estimate->displacement, solution->displacement,
           (size_t)solution->space.node_count * sizeof(vec));
    double energy = 0;
    for (index_t i = 0; i < lifter.mover_count; i++) {
        index_t node = lifter.movers[i].node;
        estimate->displacement[node] = vec_add(estimate->displacement[node], lifter.lift[node]);
        energy += vec_dot(lifter.lift[node],
                          stiffness_row_apply(&solution->stiffness, node, lifter.lift));
    }
    if (solution->equilibrium != solution->displacement) {
        energy = energy_from_equilibrium(solution, estimate->displacement, lifter.lift);
    }
    estimate->iteration += fmax(energy, 0);
    for (index_t i = 0; i < lifter.condition_count; i++) {
        const struct condition *condition = &lifter.conditions[i];
        if (-condition->gap > 1e-10 * lifter.size) {
            double *deepest = &estimate->penetration[condition->contact];
            *deepest = fmax(*deepest, -condition->gap);
            estimate->caveats |= 1U << CAVEAT_PENETRATION;
        }
    }
    pool_release(&lifter.pool);
    return true;
}
