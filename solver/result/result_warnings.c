/* What an engineer should know before trusting a result that the error bound does not say. */
#include "result/result.h"

/* Small-displacement theory is doubtful beyond these. */
static const double LARGE_GRADIENT = 0.05;
static const double LONG_SLIP = 0.1; /* of the contact zone's width */

struct peak_record {
    double value;
    double size; /* of the cells at the peak */
};

static void warn(json_t *warnings, json_t *text)
{
    json_array_append_new(warnings, text);
}

static void warn_of_loose_bodies(json_t *warnings, const struct solution *solution)
{
    const struct job *job = solution->space.job;
    for (int body = 0; body < job->body_count; body++) {
        if (solution->loose_bodies[body]) {
            warn(warnings,
                 json_sprintf("Body \"%s\" can move rigidly in a way that nothing resists and no "
                              "load drives. "
                              "That motion is taken as zero; stresses do not depend on it.",
                              job->bodies[body].name));
        }
    }
}

static void warn_of_method(json_t *warnings, const struct loop_step *step)
{
    const struct solution *solution = step->solution;
    const struct job_method *method = &solution->space.job->method;
    if (solution->exhausted) {
        warn(warnings,
             json_sprintf("The contact solver stopped short of its tolerance after %d iterations. "
                          "The error includes the roughly %.2g%% that this leaves. Raise "
                          "method.max_iterations, allow more time, or use the solver newton.",
                          solution->iterations,
                          100 * fmin(estimate_relative(step->estimate, solution->unconverged),
                                     step->error)));
    }
    if (method->elements > 0 && solution->space.mesh->cell_count > method->elements) {
        warn(warnings, json_sprintf("No mesh as coarse as method.elements, %d, was found; this one "
                                    "has %d elements.",
                                    method->elements, solution->space.mesh->cell_count));
    }
}

static void warn_of_locking(json_t *warnings, const struct space *space)
{
    const struct job *job = space->job;
    double limit = space->degree == 1 ? 0.45 : 0.495;
    for (index_t cell = 0; job->model != JOB_PLANE_STRESS && cell < space->mesh->cell_count;
         cell++) {
        const struct job_material *material = &job->materials[space->mesh->cell_material[cell]];
        if (material->poisson > limit) {
            warn(warnings, json_sprintf("Material \"%s\" is nearly incompressible (nu = %g), so "
                                        "elements of degree %d lock and "
                                        "the error falls slowly. Use %s.",
                                        material->name, material->poisson, space->degree,
                                        space->degree == 1 ? "mesh.degree 2"
                                                           : "a lower nu if the part allows it"));
            return;
        }
    }
}

/* Root mean squares over each body, so that a singular point does not raise the alarm. */
static void warn_of_large_motion(json_t *warnings, const struct space *space,
                                 const vec *displacement)
{
    const struct mesh *mesh = space->mesh;
    for (index_t cell = 0; cell < mesh->cell_count;) {
        int body = mesh->cell_body[cell];
        double volume = 0;
        double rotation = 0;
        double strain = 0;
        for (; cell < mesh->cell_count && mesh->cell_body[cell] == body; cell++) {
            struct element element;
            element_get(space, cell, &element);
            vec curl = {{0}};
            tensor stretch = {{0}};
            for (int i = 0; i <= space->dim; i++) {
                vec moved = displacement[space_cell_nodes(space, cell)[i]];
                curl = vec_add(curl, vec_cross(element.gradients[i], moved));
                stretch = tensor_step(stretch, 1, tensor_outer(element.gradients[i], moved));
            }
            volume += element.volume;
            rotation += 0.25 * element.volume * vec_dot(curl, curl);
            strain += element.volume * tensor_contract(stretch, stretch);
        }
        const char *name = space->job->bodies[body].name;
        if (sqrt(rotation / volume) > LARGE_GRADIENT) {
            warn(warnings, json_sprintf("Body \"%s\" has a large rotation, about %.2g rad, which "
                                        "is outside small-displacement "
                                        "theory. Check its supports, the loads and the units.",
                                        name, sqrt(rotation / volume)));
        }
        if (sqrt(strain / volume) > LARGE_GRADIENT) {
            warn(warnings, json_sprintf("Body \"%s\" has a large strain, about %.2g, which is "
                                        "outside small-displacement theory. "
                                        "Check the loads, the gaps and the units.",
                                        name, sqrt(strain / volume)));
        }
    }
}

static void warn_of_long_slip(json_t *warnings, const struct solution *solution,
                              const struct snapshot *snapshot)
{
    for (index_t i = 0; i < snapshot->contact_point_count;) {
        int contact = snapshot->contact_points[i].contact;
        double closed = 0;
        double longest = 0;
        for (; i < snapshot->contact_point_count && snapshot->contact_points[i].contact == contact;
             i++) {
            const struct snapshot_contact_point *point = &snapshot->contact_points[i];
            if (point->state != SNAPSHOT_OPEN) {
                closed += solution->mortar.multipliers[i].mass;
                longest = fmax(longest, vec_norm(point->slip));
            }
        }
        double width = snapshot->dim == 2 ? closed : sqrt(closed);
        if (longest > LONG_SLIP * width) {
            warn(warnings,
                 json_sprintf(
                     "Contact \"%s\" slips by %.3g, which is long beside its closed zone of %.3g. "
                     "Small-displacement theory pairs the surfaces as they were drawn.",
                     snapshot->contacts.names[contact], longest, width));
        }
    }
}

/* The cells at a node: their size, and whether one touches a singular vertex. */
static double size_at(const struct loop_step *step, index_t node, bool *singular)
{
    const struct space *space = &step->solution->space;
    double size = 0;
    int count = space->node_cell_start[node + 1] - space->node_cell_start[node];
    *singular = false;
    for (int k = 0; k < count; k++) {
        struct element element;
        element_get(space, space->node_cells[space->node_cell_start[node] + k], &element);
        size += element_size(&element) / count;
        for (int i = 0; i <= space->dim; i++) {
            *singular |= step->exponents[space_cell_nodes(space, element.cell)[i]] > 0;
        }
    }
    return size;
}

/* Has the peak grown like a power of the cell size since that was last well over its present value?
 */
static bool keeps_growing(const struct peak_record *now, int stride, int earlier_steps)
{
    for (int back = 1; back <= earlier_steps; back++) {
        const struct peak_record *then = now - (ptrdiff_t)back * stride;
        if (then->size > 1.8 * now->size) {
            return then->value > 0 &&
                   now->value > then->value * fmin(pow(then->size / now->size, 0.08), 1.2);
        }
    }
    return false;
}

/* Takes the list so far, or NULL, and returns it with one more peak. */
static json_t *list_peak(json_t *list, const struct space *space, int peak, index_t node)
{
    const struct job *job = space->job;
    const double *at = space->points[node].c;
    bool is_body = peak < job->body_count;
    char place[96];
    (void)snprintf(place, sizeof place, space->dim == 2 ? "(%.5g, %.5g)" : "(%.5g, %.5g, %.5g)",
                   at[0], at[1], at[2]);
    json_t *longer = json_sprintf(
        "%s%sthe %s \"%s\" near %s", list ? json_string_value(list) : "", list ? ", " : "",
        is_body ? "von Mises stress of" : "pressure of",
        is_body ? job->bodies[peak].name : job->contacts[peak - job->body_count].name, place);
    json_decref(list);
    return longer;
}

static bool warn_of_singular_peaks(json_t *warnings, const struct loop_step *step,
                                   const struct peak *peaks, struct peak_history *history)
{
    const struct space *space = &step->solution->space;
    const struct job *job = space->job;
    int count = job->body_count + job->contact_count;
    struct peak_record *records =
        pool_grow(&history->pool, history->records, &history->capacity,
                  (size_t)(history->step_count + 1) * count, sizeof *records);
    if (!records) {
        return false;
    }
    history->records = records;
    records += (size_t)history->step_count * count;
    json_t *list = NULL;
    for (int i = 0; i < count; i++) {
        bool singular = false;
        records[i] = (struct peak_record){peaks[i].value, size_at(step, peaks[i].node, &singular)};
        if (singular && keeps_growing(&records[i], count, history->step_count)) {
            list = list_peak(list, space, i, peaks[i].node);
        }
    }
    if (list) {
        warn(warnings, json_sprintf("A peak that keeps growing as the mesh is refined sits on a "
                                    "singularity: %s. Do not design to "
                                    "it; round the corner, or read the value a little way off.",
                                    json_string_value(list)));
    }
    json_decref(list);
    history->step_count++;
    return true;
}

json_t *result_warnings(const struct loop_step *step, const struct snapshot *snapshot,
                        const struct peak *peaks, struct peak_history *history)
{
    const struct space *space = &step->solution->space;
    json_t *warnings = json_array();
    for (int i = 0; i < space->job->warning_count; i++) {
        warn(warnings, json_string(space->job->warnings[i]));
    }
    warn_of_method(warnings, step);
    warn_of_loose_bodies(warnings, step->solution);
    warn_of_locking(warnings, space);
    warn_of_large_motion(warnings, space, step->estimate->displacement);
    warn_of_long_slip(warnings, step->solution, snapshot);
    if (!warn_of_singular_peaks(warnings, step, peaks, history)) {
        json_decref(warnings);
        return NULL;
    }
    return warnings;
}
