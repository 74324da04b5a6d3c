#include "solve/motions.h"

#include <cblas.h>
#include <stdio.h>
#include <string.h>

#include "base/dense.h"
#include "solve/drift.h"

struct sorter {
    struct pool *pool;
    struct solution *solution;
    struct motions *motions;
    int modes;
    int size;
    double *mode_gaps;  /* size entries for each mode */
    double *mode_loads; /* the work of the loads on each */
};

static void add_mode_gaps(const struct sorter *sorter, int row, index_t node, vec point, vec weight)
{
    const struct rigid *rigid = &sorter->solution->rigid;
    int part = sorter->solution->space.node_part[node];
    for (int k = rigid->part_start[part]; k < rigid->part_start[part + 1]; k++) {
        sorter->mode_gaps[(size_t)k * sorter->size + row] +=
            vec_dot(weight, rigid_mode_at(&rigid->modes[k], point));
    }
}

static void measure_mean_gaps(const struct sorter *sorter)
{
    const struct mortar *mortar = &sorter->solution->mortar;
    for (int row = 0; row < sorter->size; row++) {
        for (size_t k = mortar->row_start[row]; k < mortar->row_start[row + 1]; k++) {
            index_t node = mortar->entries[k].node;
            add_mode_gaps(sorter, row, node, sorter->solution->space.points[node],
                          mortar->entries[k].weight);
        }
    }
}

/* As if each multiplier were a point force at its node, which is what refinement tends to. */
static void measure_point_gaps(const struct sorter *sorter)
{
    const struct solution *solution = sorter->solution;
    memset(sorter->mode_gaps, 0, (size_t)sorter->modes * sorter->size * sizeof(double));
    for (index_t i = 0; i < solution->mortar.multiplier_count; i++) {
        const struct multiplier *multiplier = &solution->mortar.multipliers[i];
        index_t other = solution->pairing.pieces[multiplier->piece].other;
        vec point = solution->space.points[multiplier->node];
        vec directions[3];
        multiplier_directions(multiplier, multiplier->axes[0], directions);
        for (int c = 0; c < multiplier_size(multiplier); c++) {
            add_mode_gaps(sorter, multiplier->first + c, multiplier->node, point, directions[c]);
            if (other >= 0) {
                add_mode_gaps(sorter, multiplier->first + c,
                              space_face_node(&solution->space, other, 0), point,
                              vec_scale(-1, directions[c]));
            }
        }
    }
}

/* 1 / sqrt(contact area) of each mode's part, so that small and large bodies weigh alike. */
static void scale_modes(const struct sorter *sorter, double *scale)
{
    const struct solution *solution = sorter->solution;
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        for (int side = 0; side < 1 + (piece->other >= 0); side++) {
            index_t node = space_face_node(&solution->space, side ? piece->other : piece->face, 0);
            int part = solution->space.node_part[node];
            for (int k = solution->rigid.part_start[part]; k < solution->rigid.part_start[part + 1];
                 k++) {
                scale[k] += piece->area;
            }
        }
    }
    for (int k = 0; k < sorter->modes; k++) {
        scale[k] = scale[k] > 0 ? 1 / sqrt(scale[k]) : 1;
    }
}

static bool normals_vary(const struct pairing *pairing)
{
    for (index_t i = 0; i < pairing->piece_count; i++) {
        if (!pairing->pieces[i].fixed) {
            return true;
        }
    }
    return false;
}

static bool sort_motions(const struct sorter *sorter, const struct condensed *problem)
{
    int modes = sorter->modes;
    double *gram = NULL;
    double *seen = NULL;
    double *scale = NULL;
    double *weighted = NULL;
    if (!POOL_ARRAY(sorter->pool, gram, (size_t)modes * modes) ||
        !POOL_ARRAY(sorter->pool, seen, modes) || !POOL_ARRAY(sorter->pool, scale, modes) ||
        !POOL_ARRAY(sorter->pool, weighted, sorter->size)) {
        return false;
    }
    scale_modes(sorter, scale);
    for (int k = 0; k < modes; k++) {
        for (int c = 0; c < problem->cone_count; c++) {
            const struct cone *cone = &problem->cones[c];
            for (int i = cone->first; i < cone->first + cone->size; i++) {
                weighted[i] = cone->mass * sorter->mode_gaps[(size_t)k * sorter->size + i];
            }
        }
        for (int l = 0; l < modes; l++) {
            const double *column = &sorter->mode_gaps[(size_t)l * sorter->size];
            gram[k * modes + l] =
                scale[k] * scale[l] * cblas_ddot(sorter->size, weighted, 1, column, 1);
        }
    }
    if (!dense_eigen(modes, gram, seen)) {
        return false;
    }
    /* A round pin whose nodes were saved with few digits is not quite round. */
    double unseen = normals_vary(&sorter->solution->pairing) ? 1e-9 : 1e-13;
    struct motions *motions = sorter->motions;
    motions->idle = gram;
    motions->mode_gaps = sorter->mode_gaps;
    motions->unseen = unseen;
    for (int k = 0; k < modes; k++) {
        double *motion = &gram[k * modes];
        for (int i = 0; i < modes; i++) {
            motion[i] *= scale[i];
        }
        if (seen[k] > unseen) {
            cblas_dscal(modes, 1 / sqrt(seen[k]), motion, 1);
            continue;
        }
        for (int l = 0; l < k; l++) {
            double overlap = cblas_ddot(modes, motion, 1, &gram[l * modes], 1);
            cblas_daxpy(modes, -overlap, &gram[l * modes], 1, motion, 1);
        }
        cblas_dscal(modes, 1 / cblas_dnrm2(modes, motion, 1), motion, 1);
        motions->idle_count++;
    }
    motions->resisted = &gram[motions->idle_count * modes];
    motions->resisted_count = modes - motions->idle_count;
    return true;
}

/* The part of a vector of mode amounts that lies along the idle motions. */
static void idle_part(const struct motions *motions, int modes, const double *amounts, double *part)
{
    memset(part, 0, (size_t)modes * sizeof *part);
    for (int k = 0; k < motions->idle_count; k++) {
        const double *motion = &motions->idle[k * modes];
        cblas_daxpy(modes, cblas_ddot(modes, motion, 1, amounts, 1), motion, 1, part, 1);
    }
}

static void combine_resisted(const struct motions *motions, int modes, const double *amounts,
                             double *sum)
{
    for (int k = 0; k < motions->resisted_count; k++) {
        cblas_daxpy(modes, amounts[k], &motions->resisted[k * modes], 1, sum, 1);
    }
}

static int part_body(const struct space *space, int part)
{
    index_t node = 0;
    while (space->node_part[node] != part) {
        node++;
    }
    return space_node_body(space, node);
}

/* Fails, naming the body that moves most in the escape and how it moves. */
static bool report_escape(const struct solution *solution, const double *escape, const char *cause,
                          struct error *error)
{
    const struct rigid *rigid = &solution->rigid;
    int part = rigid->modes[cblas_idamax(rigid->mode_count, escape, 1)].part;
    vec shift = {{0}};
    double total = 0;
    for (int k = rigid->part_start[part]; k < rigid->part_start[part + 1]; k++) {
        shift = vec_step(shift, escape[k], rigid->modes[k].translation);
        total += escape[k] * escape[k];
    }
    char how[96] = "turn it";
    if (vec_dot(shift, shift) > 0.5 * total) {
        shift = vec_unit(shift);
        for (int i = 0; i < 3; i++) {
            shift.c[i] = round(100 * shift.c[i]) / 100 + 0.0;
        }
        (void)snprintf(how, sizeof how,
                       solution->space.dim == 2 ? "move it along (%g, %g)"
                                                : "move it along (%g, %g, %g)",
                       shift.c[0], shift.c[1], shift.c[2]);
    }
    return error_fail(
        error, ERROR_NO_EQUILIBRIUM, "body \"%s\" has no equilibrium: the loads %s, and %s",
        solution->space.job->bodies[part_body(&solution->space, part)].name, how, cause);
}

/* The mean square angle between the facets and the surfaces that they stand for. Loads that balance
 * on the true shape miss by about that share on the mesh. */
static double faceting(const struct space *space)
{
    double sum = 0;
    double area = 0;
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t surface = space->face_surface[space->outer_faces[k]];
        if (shape_form(space->shape, surface) != SHAPE_FLAT) {
            struct face_geometry face = face_get(space, space->outer_faces[k]);
            struct face_plane corner = face_tangent(&face, BARY_CORNERS[0]);
            vec normal = shape_project(space->shape, surface, face.chord.corners[0]).normal;
            /* A curved face's area is out by less than its angle, but by more than the square. */
            sum +=
                face.chord.area * pow(vec_distance(normal, corner.normal), face.map.bent ? 1 : 2);
            area += face.chord.area;
        }
    }
    return area > 0 ? sum / area : 0;
}

static vec rigid_traction(const void *mode, vec point, vec normal)
{
    (void)normal;
    return rigid_mode_at(mode, point);
}

/* Cancels a small imbalance by the least traction over a part's surface, a rigid motion in shape.
 */
static void cancel_imbalance(struct solution *solution, int part, const double *imbalance)
{
    const struct space *space = &solution->space;
    const struct rigid_mode *modes = &solution->rigid.modes[solution->rigid.part_start[part]];
    int count = solution->rigid.part_start[part + 1] - solution->rigid.part_start[part];
    double gram[36] = {0};
    double amounts[6];
    memcpy(amounts, &imbalance[solution->rigid.part_start[part]], (size_t)count * sizeof *amounts);
    struct quadrature rule;
    face_rule(space, &rule);
    for (index_t f = 0; f < space->outer_count; f++) {
        struct face_geometry face = face_get(space, space->outer_faces[f]);
        bool inside = space->node_part[space_face_node(space, space->outer_faces[f], 0)] == part;
        for (int q = 0; inside && q < rule.count; q++) {
            vec point = face_position(&face, rule.points[q]);
            double area = rule.weights[q] * face_tangent(&face, rule.points[q]).area;
            for (int i = 0; i < count * count; i++) {
                gram[i] += area * vec_dot(rigid_mode_at(&modes[i / count], point),
                                          rigid_mode_at(&modes[i % count], point));
            }
        }
    }
    if (count == 0 || !dense_cholesky(count, gram)) {
        return;
    }
    dense_cholesky_solve(count, gram, amounts);
    struct rigid_mode shape = {.center = modes[0].center};
    for (int i = 0; i < count; i++) {
        shape.translation = vec_step(shape.translation, -amounts[i], modes[i].translation);
        shape.rotation = vec_step(shape.rotation, -amounts[i], modes[i].rotation);
    }
    for (index_t f = 0; f < space->outer_count; f++) {
        index_t face = space->outer_faces[f];
        if (space->node_part[space_face_node(space, face, 0)] == part) {
            loads_add_traction(&solution->loads, space, face, rigid_traction, &shape);
        }
    }
}

static double total_load(const struct solution *solution)
{
    double sum = 0;
    for (index_t node = 0; node < solution->space.node_count; node++) {
        int part = solution->space.node_part[node];
        if (solution->rigid.part_start[part + 1] > solution->rigid.part_start[part]) {
            sum += vec_norm(solution->loads.external[node]);
        }
    }
    return sum;
}

/* No load may drive a motion that nothing resists. */
static bool settle_idle(const struct sorter *sorter, double *driven, struct error *error)
{
    struct solution *solution = sorter->solution;
    const struct space *space = &solution->space;
    for (int i = 0; i < sorter->motions->idle_count * sorter->modes; i++) {
        if (fabs(sorter->motions->idle[i]) > 1e-3) {
            solution
                ->loose_bodies[part_body(space, solution->rigid.modes[i % sorter->modes].part)] =
                true;
        }
    }
    rigid_project(&solution->rigid, space, solution->loads.external, false, sorter->mode_loads);
    idle_part(sorter->motions, sorter->modes, sorter->mode_loads, driven);
    double drive = cblas_dnrm2(sorter->modes, driven, 1);
    double load = total_load(solution);
    if (drive > 1e-9 * load && drive > faceting(space) * load) {
        return report_escape(solution, driven,
                             "no support or contact resists that. Add a support, a contact or "
                             "friction, or balance the loads",
                             error);
    }
    if (drive > 1e-14 * load) {
        solution->rebalanced = drive > 1e-9 * load;
        for (int part = 0; part < space->part_count; part++) {
            cancel_imbalance(solution, part, driven);
        }
        rigid_project(&solution->rigid, space, solution->loads.external, false, sorter->mode_loads);
    }
    /* Loads that balance each other leave round-off, which no contact need hold. */
    for (int k = 0; k < sorter->modes; k++) {
        sorter->mode_loads[k] =
            fabs(sorter->mode_loads[k]) > 1e-13 * load ? sorter->mode_loads[k] : 0;
    }
    return true;
}

static void reduce(const struct sorter *sorter, struct condensed *problem)
{
    memset(problem->motion_gaps, 0, (size_t)problem->motion_count * sorter->size * sizeof(double));
    for (int k = 0; k < problem->motion_count; k++) {
        const double *motion = &sorter->motions->resisted[k * sorter->modes];
        problem->motion_loads[k] = cblas_ddot(sorter->modes, motion, 1, sorter->mode_loads, 1);
        for (int i = 0; i < sorter->modes; i++) {
            cblas_daxpy(sorter->size, motion[i], &sorter->mode_gaps[(size_t)i * sorter->size], 1,
                        &problem->motion_gaps[(size_t)k * sorter->size], 1);
        }
    }
}

/* Finds out why the loads cannot be balanced, and fails with that. Spoils the problem. */
static bool explain(const struct sorter *sorter, struct condensed *problem, double *forces,
                    double *imbalance, double *escape, struct error *error)
{
    struct solution *solution = sorter->solution;
    memset(escape, 0, (size_t)sorter->modes * sizeof *escape);
    combine_resisted(sorter->motions, sorter->modes, imbalance, escape);
    bool balanced = false;
    measure_point_gaps(sorter);
    reduce(sorter, problem);
    if (!condensed_balance(problem, forces, imbalance, &balanced, error)) {
        return false;
    }
    if (balanced) {
        solution->coarse_contact = true;
        return report_escape(solution, escape,
                             "the contact holds it only at its very edge. Add a support, or move "
                             "the load inward",
                             error);
    }
    for (int c = 0; c < problem->cone_count; c++) {
        problem->cones[c].friction = problem->cones[c].friction > 0 ? 100 : 0;
        problem->cones[c].limit = problem->cones[c].limit > 0 ? 1e100 : 0;
    }
    return condensed_balance(problem, forces, imbalance, &balanced, error) &&
           report_escape(solution, escape,
                         balanced
                             ? "push it past its friction limit. Add a support, raise the "
                               "friction, or lower the sideways load"
                             : "pull or tip it off its contacts, which can only push. Add a "
                               "support, or check the loads' signs (a positive pressure pushes)",
                         error);
}

bool motions_balance(struct motions *motions, struct pool *pool, struct solution *solution,
                     struct condensed *problem, double *forces, struct error *error)
{
    *motions = (struct motions){0};
    int modes = solution->rigid.mode_count;
    struct sorter sorter = {.pool = pool,
                            .solution = solution,
                            .motions = motions,
                            .modes = modes,
                            .size = problem->size};
    double *escape = NULL;
    double *imbalance = NULL;
    POOL_ARRAY(pool, sorter.mode_gaps, (size_t)modes * problem->size);
    POOL_ARRAY(pool, sorter.mode_loads, modes);
    POOL_ARRAY(pool, problem->motion_gaps, (size_t)modes * problem->size);
    POOL_ARRAY(pool, problem->motion_loads, modes);
    POOL_ARRAY(pool, escape, modes);
    POOL_ARRAY(pool, imbalance, modes);
    if (pool->failed) {
        return error_no_memory(error);
    }
    measure_mean_gaps(&sorter);
    if (!sort_motions(&sorter, problem)) {
        return error_no_memory(error);
    }
    if (!settle_idle(&sorter, escape, error)) {
        return false;
    }
    problem->motion_count = motions->resisted_count;
    reduce(&sorter, problem);
    bool balanced = false;
    return condensed_balance(problem, forces, imbalance, &balanced, error) &&
           (balanced || explain(&sorter, problem, forces, imbalance, escape, error));
}

bool motions_apply(const struct motions *motions, struct solution *solution, const double *amounts,
                   struct error *error)
{
    int modes = solution->rigid.mode_count;
    struct pool scratch = {0};
    double *sum = NULL;
    if (!POOL_ARRAY(&scratch, sum, 2 * modes)) {
        return error_no_memory(error);
    }
    combine_resisted(motions, modes, amounts, sum);
    rigid_add(&solution->rigid, &solution->space, sum, solution->displacement);
    rigid_project(&solution->rigid, &solution->space, solution->displacement, true, &sum[modes]);
    idle_part(motions, modes, &sum[modes], sum);
    cblas_dscal(modes, -1, sum, 1);
    rigid_add(&solution->rigid, &solution->space, sum, solution->displacement);
    pool_release(&scratch);
    return drift_remove(solution, motions->mode_gaps, motions->unseen) || error_no_memory(error);
}
