#include "result/result.h"

static const char *const CAVEATS[CAVEAT_COUNT][2] = {
    [CAVEAT_COULOMB_FRICTION] =
        {"coulomb_friction",
         "With Coulomb friction the error vanishes only at a solution, but no bound is "
         "proved. It does bound the error for the friction limit as computed."},
    [CAVEAT_NON_MATCHING_MESHES] =
        {"non_matching_meshes",
         "The meshes of a contact's sides do not match, so one side carries a "
         "projection of the contact traction."},
    [CAVEAT_CURVED_GEOMETRY] =
        {"curved_geometry",
         "The mesh follows a curved surface only nearly, or a contact's or a sliding support's "
         "normal varies. The effect is estimated, not bounded."},
    [CAVEAT_ESTIMATOR] = {"estimator", "The job chose an estimator that proves no bound."},
    [CAVEAT_PENETRATION] =
        {"penetration",
         "Supports force the sides of a contact into each other somewhere, so no "
         "displacement is admissible. Free the support or remove the interference there."},
    [CAVEAT_PAIRING] = {"pairing",
                        "Which points of a contact's sides meet, or in which direction, depends on "
                        "the mesh: the sides press at an angle and neither is plane, or they end "
                        "up inside each other. Give each pair of faces a contact of its own."},
    [CAVEAT_NOT_EQUILIBRATED] =
        {"not_equilibrated",
         "The computed forces do not balance to round-off, so the stress behind the "
         "bound is not exactly admissible."},
};

json_t *result_vector(vec v, int dim)
{
    /* Adding zero turns -0 into 0. */
    return json_pack(dim == 2 ? "[ff]" : "[fff]", v.c[0] + 0.0, v.c[1] + 0.0, v.c[2] + 0.0);
}

json_t *result_plus_minus(double error, bool singular)
{
    return singular ? json_null() : json_real(error);
}

json_t *result_flag(const char *code, bool suspect, json_t *message)
{
    return json_pack("{ss ss so}", "code", code, "severity", suspect ? "suspect" : "note",
                     "message", message);
}

/* Adds the errors by the estimators in method.compare to an object, which it takes over. */
static json_t *with_comparison(const struct loop_step *step, json_t *object)
{
    const struct job_method *method = &step->solution->space.job->method;
    bool ok =
        method->compare_count == 0 || json_object_set_new(object, "compare", json_object()) == 0;
    for (int i = 0; ok && i < method->compare_count; i++) {
        enum job_estimator name = method->compare[i];
        ok = json_object_set_new(json_object_get(object, "compare"), job_estimator_name(name),
                                 json_real(step->estimate->compared[name])) == 0;
    }
    if (!ok) {
        json_decref(object);
    }
    return ok ? object : NULL;
}

static json_t *describe_error(const struct loop_step *step)
{
    const struct estimate *estimate = step->estimate;
    const struct job *job = step->solution->space.job;
    json_t *caveats = json_array();
    json_t *explanations = json_object();
    for (int i = 0; i < CAVEAT_COUNT; i++) {
        if (estimate->caveats >> i & 1) {
            json_array_append_new(caveats, json_string(CAVEATS[i][0]));
            json_object_set_new(explanations, CAVEATS[i][0], json_string(CAVEATS[i][1]));
        }
    }
    json_t *parts = json_pack("{sf sf sf}", "bulk", estimate_relative(estimate, estimate->bulk),
                              "contact", estimate_relative(estimate, estimate->contact), "geometry",
                              estimate_relative(estimate, estimate->geometry));
    return json_pack("{sf sf sb so so ss so sf}", "relative", step->error, "absolute",
                     sqrt(job->thickness * estimate_total(estimate)), "guaranteed",
                     estimate->caveats == 0, "caveats", caveats, "explanations", explanations,
                     "estimator", job_estimator_name(job->method.estimator), "parts", parts,
                     "iteration", estimate_relative(estimate, estimate->iteration));
}

static json_t *describe_bodies(const struct loop_step *step, const struct snapshot *snapshot,
                               double *furthest)
{
    const struct space *space = &step->solution->space;
    for (index_t node = 0; node < space->node_count; node++) {
        int body = space_node_body(space, node);
        furthest[body] = fmax(furthest[body], vec_norm(snapshot->displacement[node]));
    }
    json_t *bodies = json_object();
    for (int body = 0; body < space->job->body_count; body++) {
        const struct peak *peak = &step->peaks->of[body];
        json_t *entry = json_pack("{sf sf so so}", "max_displacement", furthest[body],
                                  "max_von_mises", peak->reading.value, "max_von_mises_error",
                                  result_plus_minus(peak->error, peak->singular),
                                  "max_von_mises_at", result_vector(peak->reading.at, space->dim));
        if (json_object_set_new(bodies, space->job->bodies[body].name, entry) != 0) {
            json_decref(bodies);
            return NULL;
        }
    }
    return bodies;
}

bool result_describe(const struct loop_step *step, const struct snapshot *snapshot,
                     json_t **description, struct error *error)
{
    const struct space *space = &step->solution->space;
    const struct job *job = space->job;
    struct pool scratch = {0};

    double *furthest = NULL;
    json_t *probes = NULL;
    *description = NULL;
    bool ok = POOL_ARRAY(&scratch, furthest, job->body_count) || error_no_memory(error);
    if (ok && result_probes(step, &probes, error)) {
        json_t *bodies = describe_bodies(step, snapshot, furthest);
        json_t *contacts = result_contacts(step, snapshot);
        json_t *energy =
            json_pack("{sf sf}", "strain", job->thickness * step->estimate->strain_energy,
                      "potential", job->thickness * step->estimate->potential);
        json_t *mesh = json_pack("{si si si si}", "nodes", space->node_count, "elements",
                                 space->mesh->cell_count, "dofs", space->node_count * space->dim,
                                 "degree", space->degree);
        json_t *flags = result_flags(step, snapshot);
        if (step->excess) {
            json_array_insert_new(
                flags, 0, result_flag("geometry_over_limit", false, json_string(step->excess)));
        }
        *description = json_pack(
            "{so so so so so so so so}", "error", with_comparison(step, describe_error(step)),
            "energy", energy, "mesh", mesh, "contacts", contacts, "supports",
            result_supports(step->solution), "probes", probes, "bodies", bodies, "flags", flags);
        ok = *description || error_no_memory(error);
    }
    pool_release(&scratch);
    return ok && *description;
}

json_t *result_step_entry(const struct loop_step *step, double output_seconds)
{
    const struct space *space = &step->solution->space;
    double total =
        step->mesh_seconds + step->solve_seconds + step->estimate_seconds + output_seconds;
    json_t *entry =
        json_pack("{si si sf si s{sf sf sf sf sf}}", "elements", space->mesh->cell_count, "dofs",
                  space->node_count * space->dim, "error", step->error, "iterations",
                  step->solution->iterations, "seconds", "mesh", step->mesh_seconds, "solve",
                  step->solve_seconds, "estimate", step->estimate_seconds, "output", output_seconds,
                  "total", total);
    return with_comparison(step, entry);
}

static const char *explain_stagnation(const struct job *job, double reached)
{
    if (job->degree == 1 && reached > 0.9) {
        return "refining no longer lowers it. The true solution may be free of stress, as under a "
               "linear temperature, "
               "which only mesh.degree 2 can represent";
    }
    for (int i = 0; i < job->contact_count; i++) {
        if (job->contacts[i].friction > 1) {
            return "refining no longer lowers it. With friction over 1, a corner that slides "
                   "forward can dig in, so that "
                   "Coulomb's law has no solution of finite energy; if the error map points at "
                   "one, round it";
        }
    }
    return "refining no longer lowers it; the error map shows where it sits";
}

/* Puts first the flag that says why the job ended early, if it did. */
static void flag_stop(const struct job *job, json_t *flags, enum loop_stop stop, double reached,
                      bool oversized, const struct error *cause)
{
    static const char *const cures[LOOP_STAGNATION + 1] = {
        [LOOP_MAX_ELEMENTS] = "raise limits.max_elements",
        [LOOP_MAX_STEPS] = "raise limits.max_steps",
        [LOOP_MAX_SECONDS] = "allow more time",
        [LOOP_MEMORY] = "a finer mesh needs more memory",
    };
    bool at_count = job->method.elements > 0 && stop == LOOP_MAX_ELEMENTS;
    const char *cure = at_count ? "raise method.elements" : cures[stop];
    cure = stop == LOOP_STAGNATION ? explain_stagnation(job, reached) : cure;
    cure = cause->code ? cause->message : cure;
    bool exact = stop == LOOP_STAGNATION && !cause->code;
    json_t *flag = NULL;
    if (!cure) {
        return;
    }
    if (job->target_accuracy > 0 && reached > job->target_accuracy) {
        flag = result_flag("target_missed", false,
                           json_sprintf("The error is %.3g%%, over the target of %.3g%%: %s.",
                                        100 * reached, 100 * job->target_accuracy, cure));
    } else if (job->target_accuracy > 0) {
        flag = result_flag(
            "limit_reached", false,
            json_sprintf("The target was met, but refining for the peaks ended early: %s.", cure));
    } else if (!at_count && !exact && !oversized) {
        flag = result_flag("limit_reached", false,
                           json_sprintf(job->method.elements > 0
                                            ? "The search for the best mesh ended early: %s."
                                            : "The mesh is coarser than asked for: %s.",
                                        cure));
    }
    json_array_insert_new(flags, 0, flag);
}

static json_t *list_messages(const json_t *flags)
{
    json_t *messages = json_array();
    for (size_t i = 0; i < json_array_size(flags); i++) {
        json_array_append(messages, json_object_get(json_array_get(flags, i), "message"));
    }
    return messages;
}

json_t *result_assemble(const struct job *job, json_t *description, json_t *steps,
                        enum loop_stop stop, const struct error *cause, double seconds)
{
    static const char *const stops[] = {
        [LOOP_TARGET] = "target",
        [LOOP_SINGLE_SOLVE] = "single_solve",
        [LOOP_MAX_ELEMENTS] = "max_elements",
        [LOOP_MAX_STEPS] = "max_steps",
        [LOOP_MAX_SECONDS] = "max_seconds",
        [LOOP_MEMORY] = "memory",
        [LOOP_STAGNATION] = "stagnation",
    };
    static const char *const models[] = {
        [JOB_PLANE_STRAIN] = "plane_strain", [JOB_PLANE_STRESS] = "plane_stress", [JOB_3D] = "3d"};
    bool has_target = job->target_accuracy > 0;
    json_t *flags = json_object_get(description, "flags");
    double reached =
        json_number_value(json_object_get(json_object_get(description, "error"), "relative"));
    json_t *elements = json_object_get(json_object_get(description, "mesh"), "elements");
    flag_stop(job, flags, stop, reached, json_integer_value(elements) > job->limits.max_elements,
              cause);
    bool met = has_target && reached <= job->target_accuracy;
    json_t *result =
        json_pack("{ss ss so so ss}", "name", job->name, "model", models[job->model],
                  "target_accuracy", has_target ? json_real(job->target_accuracy) : json_null(),
                  "target_met", has_target ? json_boolean(met) : json_null(), "stopped_by",
                  stops[met ? LOOP_TARGET : stop]);
    if (json_object_update(result, description) != 0 ||
        json_object_set_new(result, "warnings", list_messages(flags)) != 0 ||
        json_object_set(result, "steps", steps) != 0 ||
        json_object_set_new(result, "version", json_string(PACKAGE_VERSION)) != 0 ||
        json_object_set_new(result, "seconds", json_real(seconds)) != 0 ||
        json_object_set_new(result, "checks", result_checks(job, result)) != 0) {
        json_decref(result);
        return NULL;
    }
    return result;
}

json_t *result_failure(const struct error *error)
{
    json_t *message = json_string(error->message);
    return json_pack("{s{ss so}}", "error", "code", error_code_name(error->code), "message",
                     message ? message : json_string("the cause is in the log"));
}
