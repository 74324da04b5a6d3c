/* What an engineer should know before trusting a result that the error bound does not say. */
#include "result/result.h"

/* Small-displacement theory is doubtful beyond these. */
static const double LARGE_GRADIENT = 0.05;
static const double EXCESSIVE = 0.15; /* and no use beyond this gradient */
static const double LONG_SLIP = 0.1;  /* of the contact zone's width */

static void flag(json_t *flags, const char *code, bool suspect, json_t *message)
{
    json_array_append_new(flags, result_flag(code, suspect, message));
}

static void flag_loose_bodies(json_t *flags, const struct solution *solution)
{
    const struct job *job = solution->space.job;
    for (int body = 0; body < job->body_count; body++) {
        if (solution->loose_bodies[body]) {
            flag(flags, "free_motion", false,
                 json_sprintf("Body \"%s\" can move rigidly in a way that nothing resists and no "
                              "load drives. "
                              "That motion is taken as zero; stresses do not depend on it.",
                              job->bodies[body].name));
        }
    }
}

static void flag_method(json_t *flags, const struct loop_step *step)
{
    const struct solution *solution = step->solution;
    const struct job_method *method = &solution->space.job->method;
    if (solution->exhausted) {
        flag(flags, "solver_unconverged", false,
             json_sprintf("The contact solver stopped short of its tolerance after %d iterations. "
                          "The error includes the roughly %.2g%% that this leaves. Raise "
                          "method.max_iterations, allow more time, or use the solver newton.",
                          solution->iterations,
                          100 * fmin(estimate_relative(step->estimate, solution->unconverged),
                                     step->error)));
    }
    if (method->elements > 0 && solution->space.mesh->cell_count > method->elements) {
        flag(flags, "too_many_elements", false,
             json_sprintf("No mesh as coarse as method.elements, %d, was found; this one "
                          "has %d elements.",
                          method->elements, solution->space.mesh->cell_count));
    }
}

static void flag_locking(json_t *flags, const struct space *space)
{
    const struct job *job = space->job;
    double limit = space->degree == 1 ? 0.45 : 0.495;
    for (index_t cell = 0; job->model != JOB_PLANE_STRESS && cell < space->mesh->cell_count;
         cell++) {
        const struct job_material *material = &job->materials[space->mesh->cell_material[cell]];
        if (material->poisson > limit) {
            flag(flags, "locking", false,
                 json_sprintf("Material \"%s\" is nearly incompressible (nu = %g), so "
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
static void flag_large_motion(json_t *flags, const struct space *space, const vec *displacement)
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
            flag(flags, "large_rotation", sqrt(rotation / volume) > EXCESSIVE,
                 json_sprintf("Body \"%s\" has a large rotation, about %.2g rad, which "
                              "is outside small-displacement "
                              "theory. Check its supports, the loads and the units.",
                              name, sqrt(rotation / volume)));
        }
        if (sqrt(strain / volume) > LARGE_GRADIENT) {
            flag(flags, "large_strain", sqrt(strain / volume) > EXCESSIVE,
                 json_sprintf("Body \"%s\" has a large strain, about %.2g, which is "
                              "outside small-displacement theory. "
                              "Check the loads, the gaps and the units.",
                              name, sqrt(strain / volume)));
        }
    }
}

static void flag_long_slip(json_t *flags, const struct solution *solution,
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
            flag(flags, "long_slip", false,
                 json_sprintf(
                     "Contact \"%s\" slips by %.3g, which is long beside its closed zone of %.3g. "
                     "Small-displacement theory pairs the surfaces as they were drawn.",
                     snapshot->contacts.names[contact], longest, width));
        }
    }
}

struct place {
    char text[96];
};

static struct place place_of(vec at, int dim)
{
    struct place place;
    (void)snprintf(place.text, sizeof place.text, dim == 2 ? "(%.5g, %.5g)" : "(%.5g, %.5g, %.5g)",
                   at.c[0], at.c[1], at.c[2]);
    return place;
}

/* Takes the list so far, or NULL, and returns it with one more peak. */
static json_t *list_peak(json_t *list, const struct loop_step *step, int index)
{
    const struct job *job = step->solution->space.job;
    bool is_body = index < job->body_count;
    json_t *longer = json_sprintf("%s%sthe %s \"%s\" near %s", list ? json_string_value(list) : "",
                                  list ? ", " : "", is_body ? "von Mises stress of" : "pressure of",
                                  is_body ? job->bodies[index].name
                                          : job->contacts[index - job->body_count].name,
                                  place_of(step->peaks->of[index].source, job->dim).text);
    json_decref(list);
    return longer;
}

static void flag_peaks(json_t *flags, const struct loop_step *step)
{
    const struct job *job = step->solution->space.job;
    json_t *singular = NULL;
    json_t *unresolved = NULL;
    for (int i = 0; i < step->peaks->count; i++) {
        singular = step->peaks->of[i].singular ? list_peak(singular, step, i) : singular;
        unresolved = step->peaks->of[i].resolved ? unresolved : list_peak(unresolved, step, i);
    }
    if (unresolved) {
        const char *cure =
            job->target_accuracy == 0 ? "Set a target_accuracy"
            : job->method.resolve_peaks
                ? "Raise the limit that ended the job, if one did, or set a small mesh size there"
                : "Use mesh.degree 2 with method.resolve_peaks";
        flag(flags, "unresolved_peak", true,
             json_sprintf("The mesh is too coarse for %s, which may be far too low. %s.",
                          json_string_value(unresolved), cure));
    }
    if (singular) {
        flag(flags, "singular_peak", false,
             json_sprintf(
                 "A peak sits on a singularity, where the exact stress has no limit: %s. Do not "
                 "design to it; round the corner, or read the value a little way off.",
                 json_string_value(singular)));
    }
    json_decref(singular);
    json_decref(unresolved);
}

static void flag_intrusions(json_t *flags, const struct loop_step *step)
{
    const struct job *job = step->solution->space.job;
    for (index_t i = 0; i < step->estimate->intrusions.count; i++) {
        const struct intrusion *found = &step->estimate->intrusions.items[i];
        json_t *what = json_sprintf(
            "Body \"%s\" ends up %.3g inside %s \"%s\" near %s", job->bodies[found->body].name,
            found->depth, found->host < 0 ? "obstacle" : "body",
            found->host < 0 ? job->obstacles[found->obstacle].name : job->bodies[found->host].name,
            place_of(found->at, job->dim).text);
        if (found->contact >= 0) {
            flag(flags, "penetration", true,
                 json_sprintf("%s, though contact \"%s\" is declared there. Its sides may have "
                              "slid too far, or face each other too steeply.",
                              json_string_value(what), job->contacts[found->contact].name));
        } else {
            /* An obstacle has no end, so that a short seat is often drawn as a long one. */
            flag(flags, "undeclared_overlap", found->host >= 0,
                 json_sprintf("%s, where no contact is declared. Add one if they can touch.",
                              json_string_value(what)));
        }
        json_decref(what);
    }
}

static void flag_replaced_shapes(json_t *flags, const struct solution *solution)
{
    const struct space *space = &solution->space;
    const struct pairing *pairing = &solution->pairing;
    for (index_t k = 0; k < pairing->piece_count;) {
        int contact = pairing->pieces[k].contact;
        struct box box = box_empty();
        bool curved = false;
        for (; k < pairing->piece_count && pairing->pieces[k].contact == contact; k++) {
            box_merge(&box, space_face_box(space, pairing->pieces[k].face));
            curved |= !pairing->pieces[k].straight;
        }
        if (!space->job->contacts[contact].has_gap) {
            continue;
        }
        struct gap_range drawn = pairing_drawn_gaps(pairing, contact);
        if (drawn.most - drawn.least > 1e-3 * box_diagonal(box)) {
            flag(flags, "gap_replaces_shape", curved,
                 json_sprintf("The gap of contact \"%s\" is drawn from %.3g to %.3g, and \"gap\" "
                              "makes it the same everywhere, as if the sides had one shape. To "
                              "keep their shapes, use \"offset\".",
                              space->job->contacts[contact].name, drawn.least, drawn.most));
        }
    }
}

static void flag_unloaded(json_t *flags, const struct loop_step *step)
{
    const struct space *space = &step->solution->space;
    bool moves = !step->estimate->stress_free;
    for (index_t node = 0; !moves && node < space->node_count; node++) {
        moves = vec_norm(step->estimate->displacement[node]) > 1e-14 * space->extent;
    }
    if (!moves) {
        flag(flags, "unloaded", true,
             json_string("Nothing is stressed and nothing moves. Add a load, a displacement, a "
                         "temperature change or an interference, or see that the contacts close."));
    }
}

json_t *result_flags(const struct loop_step *step, const struct snapshot *snapshot)
{
    const struct space *space = &step->solution->space;
    json_t *flags = json_array();
    for (int i = 0; i < space->job->warning_count; i++) {
        flag(flags, "input", false, json_string(space->job->warnings[i]));
    }
    flag_method(flags, step);
    flag_unloaded(flags, step);
    flag_loose_bodies(flags, step->solution);
    flag_locking(flags, space);
    flag_large_motion(flags, space, step->estimate->displacement);
    flag_long_slip(flags, step->solution, snapshot);
    flag_replaced_shapes(flags, step->solution);
    flag_intrusions(flags, step);
    flag_peaks(flags, step);
    return flags;
}
