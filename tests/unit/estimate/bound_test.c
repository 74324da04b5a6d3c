/* The fields behind the bound, sampled as functions of position with none of the estimator's
 * algebra. */
#include "support/seeded.h"

#include <stdlib.h>

#include "estimate/statics.h"
#include "solve/motions.h"
#include "support/stack.h"

/* Stresses in these jobs are about 1, and displacements about 1e-3. */
static const double STRESS_ROUND_OFF = 1e-8;

enum {
    JOB_COUNT = 4
};

/* The admissible stress: stress(u) plus coefficients on each piece of each cell. */
struct field {
    const struct stack *stack;
    const struct space *space;
    tensor *pieces;
};

static void keep_cell(void *context, const struct statics_cell *cell)
{
    const struct field *field = context;
    struct split_sizes sizes = split_sizes(field->space->dim, field->space->degree);
    int count = (sizes.dim + 1) * sizes.nodes;
    for (int i = 0; i < count; i++) {
        field->pieces[(size_t)cell->cell * count + i] = statics_tensor(
            sizes.dim, &cell->lifting->coefficients[i * sizes.components], cell->lane);
    }
}

static struct field build_field(const struct stack *stack)
{
    const struct space *space = &stack->solution.space;
    struct field field = {stack, space,
                          calloc((size_t)space->mesh->cell_count * 4 * BASIS_MAX, sizeof(tensor))};
    struct statics statics;
    struct error error;
    assert_true(statics_create(&statics, &stack->solution, stack->estimate.displacement, &error));
    assert_true(statics_relax(&statics, 1e-20 * stack->estimate.scale) >= 0);
    assert_true(statics_equilibrate(&statics, &error));
    statics_lift(&statics, keep_cell, &field);
    pool_release(&statics.pool);
    return field;
}

/* The polynomial of one piece, continued beyond it. */
static tensor stress_on_piece(const struct field *field, const struct element *element, int piece,
                              vec point)
{
    const struct space *space = field->space;
    bary whole = element_locate(element, point);
    bary at = {{0}};
    for (int i = 0; i <= space->dim; i++) {
        at.c[i] = i == piece ? (space->dim + 1) * whole.c[piece] : whole.c[i] - whole.c[piece];
    }
    double values[BASIS_MAX] = {0};
    basis_values(space->dim, space->degree, at, values);
    struct cell_stress own;
    cell_stress_get(element, field->stack->estimate.displacement, true, &own);
    tensor stress = cell_stress_at(&own, whole);
    const tensor *coefficients =
        &field->pieces[((size_t)element->cell * (space->dim + 1) + piece) * space->cell_size];
    for (int i = 0; i < space->cell_size; i++) {
        stress = tensor_step(stress, values[i], coefficients[i]);
    }
    return stress;
}

static void check_cell(const struct field *field, const struct element *element)
{
    int dim = field->space->dim;
    for (int piece = 0; piece <= dim; piece++) {
        /* Central differences are exact on a quadratic. */
        vec balance = element_body_force(element);
        for (int axis = 0; axis < dim; axis++) {
            tensor ahead = stress_on_piece(field, element, piece,
                                           vec_step(element->corners[1], 0.1, vec_axis(axis)));
            tensor behind = stress_on_piece(field, element, piece,
                                            vec_step(element->corners[1], -0.1, vec_axis(axis)));
            balance =
                vec_step(balance, 5, tensor_apply(tensor_step(ahead, -1, behind), vec_axis(axis)));
        }
        assert_close(vec_norm(balance), 0, 100 * STRESS_ROUND_OFF);
        for (int other = 0; other < piece; other++) {
            /* Two pieces meet where their barycentric coordinates are equal. */
            bary at = {{0.31, 0.17, 0.29, 0.23 * (dim - 2)}};
            at.c[piece] = at.c[other] = 0.1;
            double sum = at.c[0] + at.c[1] + at.c[2] + at.c[3];
            vec point = bary_position(
                dim, (bary){{at.c[0] / sum, at.c[1] / sum, at.c[2] / sum, at.c[3] / sum}},
                element->corners);
            tensor jump = tensor_step(stress_on_piece(field, element, piece, point), -1,
                                      stress_on_piece(field, element, other, point));
            vec normal = vec_unit(vec_sub(element->gradients[piece], element->gradients[other]));
            assert_close(vec_norm(tensor_apply(jump, normal)), 0, STRESS_ROUND_OFF);
        }
    }
}

/* The contact traction on a face at a point, and what the contact adds to the complementary energy.
 */
static vec contact_traction(const struct solution *solution, index_t face, vec point,
                            double *energy)
{
    const struct space *space = &solution->space;
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        if (piece->face != face && piece->other != face) {
            continue;
        }
        struct face_geometry carrier = face_get(space, piece->face);
        if (piece->area < 0.5 * carrier.chord.area) {
            continue;
        }
        double travel = 0;
        struct contact_point at;
        piece_face_point(&solution->pairing, piece,
                         face_intersect_along(&carrier, point, carrier.chord.normal, &travel), &at);
        vec traction =
            mortar_traction(&solution->mortar, &solution->pairing, piece, &at, solution->forces);
        assert_true(vec_dot(traction, at.direction) >= -1e-14);
        assert_true(vec_norm(vec_reject(traction, at.direction)) <=
                    space->job->contacts[piece->contact].friction_limit + 1e-14);
        *energy = piece->face == face
                      ? vec_dot(traction, at.direction) * at.gap - vec_dot(traction, at.shift)
                      : 0;
        return vec_scale(piece->face == face ? 1 : -1, traction);
    }
    return (vec){{0}};
}

/* Checks the traction at a point of an outer face; returns its term of the complementary energy. */
static double check_outer(const struct field *field, index_t face, vec point, vec normal,
                          vec traction)
{
    const struct space *space = field->space;
    const struct job *job = space->job;
    double energy = 0;
    vec reaction =
        vec_sub(traction, contact_traction(&field->stack->solution, face, point, &energy));
    for (const struct job_load *load = job->loads; load < job->loads + job->load_count; load++) {
        for (int axis = 0; axis < space->dim && space_face_selected(space, face, load->on);
             axis++) {
            reaction.c[axis] -= load->kind == JOB_PRESSURE
                                    ? -job_field_at(load->pressure, point) * normal.c[axis]
                                    : job_field_at(load->traction[axis], point);
        }
    }
    for (const struct job_support *support = job->supports;
         support < job->supports + job->support_count; support++) {
        for (int axis = 0; axis < space->dim && space_face_selected(space, face, support->on);
             axis++) {
            if (support->fixed[axis]) {
                energy -= reaction.c[axis] * job_field_at(support->displacement[axis], point);
                reaction.c[axis] = 0;
            }
        }
    }
    assert_close(vec_norm(reaction), 0, STRESS_ROUND_OFF);
    return energy;
}

static double check_face(const struct field *field, index_t face)
{
    const struct space *space = field->space;
    struct face_geometry geometry = face_get(space, face);
    struct quadrature rule;
    quadrature_make(space->dim - 1, 4, &rule);
    double energy = 0;
    for (int q = 0; q < rule.count; q++) {
        vec point = bary_position(space->dim - 1, rule.points[q], geometry.chord.corners);
        vec tractions[2] = {0};
        for (int s = 0; s < 2 && space->face_sides[face][s].cell >= 0; s++) {
            struct element element;
            element_get(space, space->face_sides[face][s].cell, &element);
            tractions[s] = tensor_apply(
                stress_on_piece(field, &element, space->face_sides[face][s].corner, point),
                geometry.chord.normal);
        }
        if (space->face_sides[face][1].cell >= 0) {
            assert_close(vec_distance(tractions[0], tractions[1]), 0, STRESS_ROUND_OFF);
        } else {
            energy += rule.weights[q] * geometry.chord.area *
                      check_outer(field, face, point, geometry.chord.normal, tractions[0]);
        }
    }
    return energy;
}

/* Half of stress : C^-1 stress, from Young's modulus and Poisson's ratio, and the thermal work. */
static double cell_energy(const struct field *field, const struct element *element)
{
    const struct space *space = field->space;
    const struct job_material *material =
        &space->job->materials[space->mesh->cell_material[element->cell]];
    struct job_field temperature =
        space->job->bodies[space->mesh->cell_body[element->cell]].temperature;
    struct quadrature rule;
    quadrature_make(space->dim, 4, &rule);
    double sum = 0;
    for (int piece = 0; piece <= space->dim; piece++) {
        vec corners[4] = {0};
        for (int i = 0; i <= space->dim; i++) {
            corners[i] =
                bary_position(space->dim, split_corner(space->dim, piece, i), element->corners);
        }
        for (int q = 0; q < rule.count; q++) {
            vec point = bary_position(space->dim, rule.points[q], corners);
            tensor stress = stress_on_piece(field, element, piece, point);
            double trace = tensor_trace(stress);
            double elastic = ((1 + material->poisson) * tensor_contract(stress, stress) -
                              material->poisson * trace * trace) /
                             material->young;
            sum += rule.weights[q] *
                   (0.5 * elastic + material->expansion * job_field_at(temperature, point) * trace);
        }
    }
    return sum * element->volume / (space->dim + 1);
}

/* Checks that the stress is statically admissible, and returns its complementary energy. */
static double audit_stress(const struct stack *stack)
{
    struct field field = build_field(stack);
    double energy = 0;
    for (index_t cell = 0; cell < stack->mesh->cell_count; cell++) {
        struct element element;
        element_get(field.space, cell, &element);
        check_cell(&field, &element);
        energy += cell_energy(&field, &element);
    }
    for (index_t face = 0; face < field.space->face_count; face++) {
        energy += check_face(&field, face);
    }
    free(field.pieces);
    return energy;
}

/* Checks that nothing penetrates, and that the friction work in the potential is a close upper
 * bound. */
static void audit_displacement(const struct stack *stack, uint64_t seed)
{
    enum {
        SAMPLES = 400
    };
    const struct solution *solution = &stack->solution;
    const vec *displacement = stack->estimate.displacement;
    double friction_work = 0;
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        for (int sample = 0; sample < SAMPLES; sample++) {
            double along = (sample + 0.5) / SAMPLES;
            double across = stack->job->dim == 2 ? 1 : sqrt(seeded_uniform(&seed, 0, 1));
            struct contact_point point;
            vec slip;
            piece_point(&solution->pairing, piece,
                        (bary){{across * along, across * (1 - along), 1 - across}}, &point);
            assert_true(contact_point_gap(&point, displacement, &slip) > -1e-16);
            friction_work += piece->area / SAMPLES *
                             stack->job->contacts[piece->contact].friction_limit * vec_norm(slip);
        }
    }
    double counted = stack->estimate.potential - stack->estimate.strain_energy;
    for (index_t node = 0; node < solution->space.node_count; node++) {
        const struct frame *frame = supports_frame(&solution->supports, node);
        vec held = vec_sub(displacement[node], frame_free_part(frame, displacement[node]));
        assert_close(vec_distance(held, frame->displacement), 0, 1e-16);
        counted += vec_dot(solution->loads.external[node], displacement[node]);
    }
    assert_close(counted, friction_work, (stack->job->dim == 2 ? 1e-4 : 3e-2) * friction_work);
}

static void audit(const struct stack *stack, uint64_t seed)
{
    const struct estimate *estimate = &stack->estimate;
    double squared = estimate_total(estimate);
    assert_int_equal(estimate->caveats, 0);
    assert_true(squared > 1e-6 * estimate->energy);
    audit_displacement(stack, seed);
    assert_close(2 * (estimate->potential + audit_stress(stack)), squared, 1e-9 * estimate->energy);
    assert_true(estimate->iteration <= squared);
}

static void fields_are_admissible_and_the_energies_close(void **state)
{
    const int *variant = *state;
    for (uint64_t seed = 0; seed < JOB_COUNT; seed++) {
        struct stack stack;
        stack_solve(&stack, variant[0], variant[1], seed);
        audit(&stack, seed);
        stack_release(&stack);
    }
}

/* An iterate far from the solution: the least forces in balance, and a displacement that
 * penetrates. */
static void spoil(struct stack *stack, uint64_t seed)
{
    struct solution *solution = &stack->solution;
    const struct space *space = &solution->space;
    for (index_t node = 0; node < space->node_count; node++) {
        vec noise = {{seeded_uniform(&seed, -1e-4, 1e-4), seeded_uniform(&seed, -1e-4, 1e-4), 0}};
        solution->displacement[node] =
            vec_add(solution->displacement[node],
                    frame_free_part(supports_frame(&solution->supports, node), noise));
    }
    struct pool pool = {0};
    struct condensed problem = {0};
    struct motions motions;
    struct error error;
    assert_true(solution_list_cones(solution, &pool, &problem, &error));
    assert_true(motions_balance(&motions, &pool, solution, &problem, solution->forces, &error));
    pool_release(&pool);
    pool_release(&stack->estimate.pool);
    assert_true(estimate_compute(&stack->estimate, solution, NULL, &error));
}

static void an_unconverged_iterate_is_still_bounded(void **state)
{
    const int *variant = *state;
    for (uint64_t seed = 0; seed < 2; seed++) {
        struct stack stack;
        stack_solve(&stack, variant[0], variant[1], seed);
        double nearly_true = stack.estimate.potential;
        double converged = estimate_total(&stack.estimate);
        spoil(&stack, seed);
        audit(&stack, seed);
        double squared = estimate_total(&stack.estimate);
        assert_true(squared > converged);
        assert_true(stack.estimate.potential - squared / 2 <= nearly_true);
        stack_release(&stack);
    }
}

#define IN_EVERY_SPACE(test)                                                                       \
    {#test " 2D linear", test, NULL, NULL, variants[0]},                                           \
        {#test " 2D quadratic", test, NULL, NULL, variants[1]},                                    \
        {#test " 3D linear", test, NULL, NULL, variants[2]},                                       \
    {                                                                                              \
#test " 3D quadratic", test, NULL, NULL, variants[3]                                       \
    }

int main(void)
{
    static int variants[4][2] = {{2, 1}, {2, 2}, {3, 1}, {3, 2}};
    const struct CMUnitTest tests[] = {
        IN_EVERY_SPACE(fields_are_admissible_and_the_energies_close),
        IN_EVERY_SPACE(an_unconverged_iterate_is_still_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
