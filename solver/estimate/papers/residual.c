#include "estimate/papers/residual.h"

#include "estimate/papers/traction.h"

/* c, by dimension and degree. Theory leaves it open; docs/estimators.md says how it was fitted. */
static const double CONSTANTS[2][2] = {{0.08, 0.035}, {0.12, 0.05}};

struct residual {
    const struct solution *solution;
    const tensor *stress;
    enum residual_contact contact;
    double constant;
    struct face_mass mass;
    struct quadrature face_rule;
    double *cell_bulk;
};

static void add_cell(const struct residual *residual, const struct quadrature *rule, index_t cell)
{
    const struct space *space = &residual->solution->space;
    const tensor *stress = &residual->stress[(size_t)cell * space->cell_size];
    struct element element;
    element_get(space, cell, &element);
    struct simplex_map map = element_map(&element);
    double mean = 0;
    for (int q = 0; q < rule->count; q++) {
        struct element tangent = element_tangent(&element, &map, rule->points[q]);
        vec gradients[BASIS_MAX];
        basis_gradients(space->dim, space->degree, rule->points[q], tangent.gradients, gradients);
        vec force = element_body_force(&element);
        for (int i = 1; i < space->cell_size; i++) {
            force =
                vec_add(force, tensor_apply(tensor_step(stress[i], -1, stress[0]), gradients[i]));
        }
        mean += rule->weights[q] * vec_dot(force, force);
    }
    residual->cell_bulk[cell] += residual->constant * pow(element.volume, 1 + 2.0 / space->dim) *
                                 mean / (2 * element.law.shear);
}

/* The traction that the stress on both sides of a face needs beyond the given loads. */
static void unbalanced_traction(const struct residual *residual, index_t face,
                                const struct face_geometry *geometry, vec *traction)
{
    const struct solution *solution = residual->solution;
    const struct space *space = &solution->space;
    tensor jumps[BASIS_FACE_MAX] = {0};
    vec moments[BASIS_FACE_MAX];
    for (int i = 0; i < space->face_size; i++) {
        moments[i] =
            vec_scale(-1, solution->loads.face_moments[(size_t)face * space->face_size + i]);
        for (int side = 0; side < 2 && space->face_sides[face][side].cell >= 0; side++) {
            index_t cell = space->face_sides[face][side].cell;
            int local = space_local_node(space, cell, space_face_node(space, face, i));
            jumps[i] = tensor_step(jumps[i], side ? -1 : 1,
                                   residual->stress[(size_t)cell * space->cell_size + local]);
        }
    }
    const struct quadrature *rule = &residual->face_rule;
    for (int q = 0; q < rule->count; q++) {
        struct face_plane plane = face_tangent(geometry, rule->points[q]);
        double values[BASIS_MAX];
        basis_values(space->dim - 1, space->degree, rule->points[q], values);
        vec here = {{0}};
        for (int i = 0; i < space->face_size; i++) {
            here = vec_step(here, values[i], tensor_apply(jumps[i], plane.normal));
        }
        for (int i = 0; i < space->face_size; i++) {
            moments[i] = vec_step(moments[i], rule->weights[q] * plane.area * values[i], here);
        }
    }
    traction_from_moments(&residual->mass, face_area(geometry, rule), moments, traction);
    for (int i = 0; i < space->face_size; i++) {
        traction[i] = traction_unsupported(&solution->supports, face, i, traction[i]);
    }
}

/* Charges a cell with the integral of a squared traction on one of its faces, of that area. */
static void charge(const struct residual *residual, index_t cell, double area, double integral)
{
    const struct space *space = &residual->solution->space;
    double size = space->dim == 2 ? area : sqrt(area);
    residual->cell_bulk[cell] += residual->constant * size * integral /
                                 law_make(space->job, space->mesh->cell_material[cell]).shear;
}

static void add_face(const struct residual *residual, index_t face)
{
    const struct space *space = &residual->solution->space;
    const struct face_side *sides = space->face_sides[face];
    struct face_geometry geometry = face_get(space, face);
    vec jump[BASIS_FACE_MAX];
    unbalanced_traction(residual, face, &geometry, jump);
    double integral = geometry.chord.area * traction_mean_square(&residual->mass, jump);
    for (int side = 0; side < 2 && sides[side].cell >= 0; side++) {
        double share = traction_share(space, sides[side].cell, sides[1 - side].cell);
        charge(residual, sides[side].cell, geometry.chord.area, share * share * integral);
    }
}

/* One side of a piece of contact. */
struct contact_side {
    index_t face;
    index_t cell; /* -1 for an obstacle */
    double area;
    vec coefficients[BASIS_FACE_MAX]; /* of the contact traction that its stress implies */
};

/* The squared misfit at a point, from what the stress implies and what the solver found, both
 * turned to act on the carrier. The terms in shear are those of Kestranek (2001), section 4.3. */
static double contact_misfit(const struct residual *residual, const struct job_contact *contact,
                             vec direction, vec implied, vec found)
{
    double pressure = fmax(vec_dot(found, direction), 0);
    double limit = contact->friction * pressure + contact->friction_limit;
    double excess = fmax(vec_norm(vec_reject(implied, direction)) - limit, 0);
    double normal = vec_dot(implied, direction);
    normal = residual->contact == RESIDUAL_CONTACT_ALL ? normal - pressure : fmin(normal, 0);
    return normal * normal + excess * excess;
}

static void add_contact_point(const struct residual *residual, const struct piece *piece,
                              const struct contact_side sides[2], int q)
{
    const struct solution *solution = residual->solution;
    const struct space *space = &solution->space;
    const struct job_contact *contact = &space->job->contacts[piece->contact];
    struct contact_point point;
    piece_point(&solution->pairing, piece, solution->mortar.rule.points[q], &point);
    vec found =
        mortar_traction(&solution->mortar, &solution->pairing, piece, &point, solution->forces);
    vec implied[2] = {0};
    for (int k = 0; k < point.node_count; k++) {
        int s = k >= space->face_size;
        implied[s] =
            vec_step(implied[s], point.weights[k], sides[s].coefficients[k % space->face_size]);
    }
    bool passes_shear = piece->other >= 0 && contact->friction + contact->friction_limit > 0;
    double unreturned = passes_shear && residual->contact == RESIDUAL_CONTACT_ALL
                            ? vec_norm(vec_reject(vec_sub(implied[0], implied[1]), point.direction))
                            : 0;
    for (int s = 0; s < 2 && sides[s].cell >= 0; s++) {
        double jump = unreturned * traction_share(space, sides[s].cell, sides[1 - s].cell);
        double misfit =
            contact_misfit(residual, contact, point.direction, implied[s],
                           traction_unsupported(&solution->supports, sides[s].face, 0, found));
        charge(residual, sides[s].cell, sides[s].area,
               point.area * solution->mortar.rule.weights[q] * (misfit + jump * jump));
    }
}

static void add_piece(const struct residual *residual, const struct piece *piece)
{
    const struct space *space = &residual->solution->space;
    struct contact_side sides[2] = {{.face = piece->face, .cell = -1},
                                    {.face = piece->other, .cell = -1}};
    for (struct contact_side *side = sides; side < sides + 2 && side->face >= 0; side++) {
        struct face_geometry geometry = face_get(space, side->face);
        side->cell = space_face_cell(space, side->face);
        side->area = geometry.chord.area;
        unbalanced_traction(residual, side->face, &geometry, side->coefficients);
    }
    for (int q = 0; q < residual->solution->mortar.rule.count; q++) {
        add_contact_point(residual, piece, sides, q);
    }
}

bool residual_add(const struct solution *solution, enum residual_contact contact,
                  struct estimate *estimate, struct error *error)
{
    const struct space *space = &solution->space;
    struct pool scratch = {0};
    bool *in_contact = NULL;
    if (!POOL_ARRAY(&scratch, in_contact, space->face_count)) {
        return error_no_memory(error);
    }
    pairing_mark_faces(&solution->pairing, in_contact);
    struct residual residual = {
        .solution = solution,
        .stress = estimate->cell_stress,
        .contact = contact,
        .constant = CONSTANTS[space->dim - 2][space->degree - 1],
        .cell_bulk = estimate->cell_bulk,
    };
    face_mass_make(space, &residual.mass);
    face_rule(space, &residual.face_rule);
    struct quadrature rule;
    quadrature_make(space->dim, 2 * space->degree - 2, &rule);
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        add_cell(&residual, &rule, cell);
    }
    for (index_t face = 0; face < space->face_count; face++) {
        if (!in_contact[face]) {
            add_face(&residual, face);
        }
    }
    for (index_t i = 0; contact != RESIDUAL_CONTACT_NONE && i < solution->pairing.piece_count;
         i++) {
        add_piece(&residual, &solution->pairing.pieces[i]);
    }
    pool_release(&scratch);
    return true;
}
