/* The result's `contacts` and `supports`. */
#include "base/dense.h"
#include "result/result.h"

static vec piece_force(const struct solution *solution, const struct piece *piece)
{
    const struct quadrature *rule = &solution->mortar.rule;
    vec force = {{0}};
    for (int q = 0; q < rule->count; q++) {
        struct contact_point point;
        piece_point(&solution->pairing, piece, rule->points[q], &point);
        force = vec_step(force, rule->weights[q] * point.area,
                         mortar_traction(&solution->mortar, &solution->pairing, piece, &point,
                                         solution->forces));
    }
    return force;
}

static json_t *describe_contact(const struct loop_step *step, const struct snapshot *snapshot,
                                int contact)
{
    const struct peak *peak = &step->peaks->of[step->solution->space.job->body_count + contact];
    const struct solution *solution = step->solution;
    const struct space *space = &solution->space;
    double scale = space->job->thickness * pairing_sign(&solution->pairing, contact);
    vec force = {{0}};
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        if (piece->contact == contact) {
            force = vec_step(force, scale, piece_force(solution, piece));
        }
    }
    double measures[SNAPSHOT_SLIP + 1] = {0};
    for (index_t i = 0; i < snapshot->contact_point_count; i++) {
        if (snapshot->contact_points[i].contact == contact) {
            measures[snapshot->contact_points[i].state] += solution->mortar.multipliers[i].mass;
        }
    }
    return json_pack(
        "{so sf so sf sf sf sf}", "force", result_vector(force, space->dim), "max_pressure",
        peak->reading.value, "max_pressure_error", result_plus_minus(peak->error, peak->singular),
        "open", measures[SNAPSHOT_OPEN], "stick", measures[SNAPSHOT_STICK], "slip",
        measures[SNAPSHOT_SLIP], "max_penetration", step->estimate->penetration[contact]);
}

json_t *result_contacts(const struct loop_step *step, const struct snapshot *snapshot)
{
    const struct job *job = step->solution->space.job;
    json_t *contacts = json_object();
    for (int i = 0; i < job->contact_count; i++) {
        if (json_object_set_new(contacts, job->contacts[i].name,
                                describe_contact(step, snapshot, i)) != 0) {
            json_decref(contacts);
            return NULL;
        }
    }
    return contacts;
}

/* Supports that meet at a node share its reaction by their areas, each along its own directions:
 * one gets the sum of area (d . pull) d, with the pull that makes the shares add up. */
struct sharing {
    const struct solution *solution;
    tensor *holds; /* by frame: the sum of area d d^T */
    vec *pulls;
};

/* Sums the holds, or once the pulls are known, one support's force. */
static vec visit_support(const struct sharing *sharing, const struct job_support *support,
                         bool pulls_known)
{
    const struct space *space = &sharing->solution->space;
    vec force = {{0}};
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        if (!space_face_selected(space, face, support->on)) {
            continue;
        }
        double area = face_get(space, face).chord.area;
        for (int i = 0; i < space->face_size; i++) {
            index_t node = space_face_node(space, face, i);
            index_t frame = sharing->solution->supports.node_frame[node];
            vec directions[3];
            double values[3];
            int count = supports_directions(space, support, face, node, directions, values);
            for (int j = 0; j < count; j++) {
                if (pulls_known) {
                    force = vec_step(force, area * vec_dot(directions[j], sharing->pulls[frame]),
                                     directions[j]);
                } else {
                    sharing->holds[frame] = tensor_step(sharing->holds[frame], area,
                                                        tensor_outer(directions[j], directions[j]));
                }
            }
        }
    }
    return force;
}

static vec solve_pull(const struct frame *frame, tensor holds, vec reaction)
{
    double matrix[9] = {0};
    double amounts[3] = {0};
    for (int i = 0; i < frame->held; i++) {
        amounts[i] = vec_dot(reaction, frame->axes[i]);
        for (int j = 0; j < frame->held; j++) {
            matrix[i * frame->held + j] =
                vec_dot(frame->axes[j], tensor_apply(holds, frame->axes[i]));
        }
    }
    vec pull = {{0}};
    if (dense_cholesky(frame->held, matrix)) {
        dense_cholesky_solve(frame->held, matrix, amounts);
        for (int i = 0; i < frame->held; i++) {
            pull = vec_step(pull, amounts[i], frame->axes[i]);
        }
    }
    return pull;
}

static json_t *name_selection(const struct job *job, const struct job_support *support)
{
    json_t *names = json_array();
    for (int i = 0; i < support->on.count; i++) {
        const struct job_boundary *boundary = &job->boundaries[support->on.boundaries[i]];
        json_array_append_new(
            names, json_sprintf("%s.%s", job->bodies[boundary->body].name, boundary->name));
    }
    json_t *written = json_incref(support->on_is_list ? names : json_array_get(names, 0));
    json_decref(names);
    return written;
}

json_t *result_supports(const struct solution *solution)
{
    const struct space *space = &solution->space;
    const struct job *job = space->job;
    struct pool scratch = {0};
    struct sharing sharing = {.solution = solution};
    vec *contact_forces = NULL;
    POOL_ARRAY(&scratch, sharing.holds, solution->supports.frame_count);
    POOL_ARRAY(&scratch, sharing.pulls, solution->supports.frame_count);
    POOL_ARRAY(&scratch, contact_forces, space->node_count);
    json_t *supports = scratch.failed ? NULL : json_array();
    if (supports) {
        mortar_add_forces(&solution->mortar, solution->forces, contact_forces);
    }
    for (int i = 0; supports && i < job->support_count; i++) {
        visit_support(&sharing, &job->supports[i], false);
    }
    for (index_t node = 0; supports && node < space->node_count; node++) {
        index_t frame = solution->supports.node_frame[node];
        if (frame > 0) {
            vec applied =
                vec_add(vec_add(solution->loads.external[node], solution->loads.thermal[node]),
                        contact_forces[node]);
            vec reaction = vec_sub(
                stiffness_row_apply(&solution->stiffness, node, solution->equilibrium), applied);
            sharing.pulls[frame] =
                solve_pull(&solution->supports.frames[frame], sharing.holds[frame], reaction);
        }
    }
    for (int i = 0; supports && i < job->support_count; i++) {
        vec force = vec_scale(job->thickness, visit_support(&sharing, &job->supports[i], true));
        json_t *entry = json_pack("{so so}", "on", name_selection(job, &job->supports[i]), "force",
                                  result_vector(force, space->dim));
        if (json_array_append_new(supports, entry) != 0) {
            json_decref(supports);
            supports = NULL;
        }
    }
    pool_release(&scratch);
    return supports;
}
