/* The result's `probes`. */
#include "base/stress.h"
#include "estimate/nodal_stress.h"
#include "result/result.h"

/* Is the probe on this face, or on the stretch of true surface that it stands for? */
static bool lies_on(const struct space *space, index_t face, const struct job_probe *probe)
{
    if (space->mesh->cell_body[space_face_cell(space, face)] != probe->body) {
        return false;
    }
    struct face_geometry geometry = face_get(space, face);
    double distance =
        vec_distance(probe->at, face_position(&geometry, face_nearest(&geometry, probe->at)));
    index_t surface = space->face_surface[face];
    if (shape_form(space->shape, surface) != SHAPE_CURVED && !geometry.map.bent) {
        return distance <= 1e-6 * space->extent;
    }
    /* Points on curves are typed with few digits. */
    double slack = 1e-3 * space->extent;
    return distance <
               slack + 0.25 * vec_distance(geometry.chord.corners[0], geometry.chord.corners[1]) &&
           vec_distance(probe->at, shape_project(space->shape, surface, probe->at).position) <
               slack;
}

static bool is_on_a_contact_side(const struct space *space, const struct job_probe *probe)
{
    for (int i = 0; i < 2 * space->job->contact_count; i++) {
        const struct job_side *side = &space->job->contacts[i / 2].sides[i % 2];
        for (index_t k = 0; side->obstacle < 0 && k < space->outer_count; k++) {
            if (space_face_selected(space, space->outer_faces[k], side->on) &&
                lies_on(space, space->outer_faces[k], probe)) {
                return true;
            }
        }
    }
    return false;
}

/* The pressure in the piece nearest to a probe on a contact side; 0 where the sides do not face. */
static double pressure_at(const struct loop_step *step, const struct job_probe *probe)
{
    const struct solution *solution = step->solution;
    const struct space *space = &solution->space;
    double nearest = INFINITY;
    double pressure = 0;
    for (index_t i = 0; i < 2 * solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i / 2];
        index_t face = i % 2 ? piece->other : piece->face;
        if (face < 0 || !lies_on(space, face, probe)) {
            continue;
        }
        struct face_geometry whole = face_get(space, face);
        struct face_plane part = whole.chord;
        for (int k = 0; k < space->dim; k++) {
            part.corners[k] =
                bary_position(space->dim - 1, i % 2 ? piece->other_corners[k] : piece->corners[k],
                              whole.chord.corners);
        }
        /* On the chord, a piece is straight. */
        bary foot = face_nearest(&whole, probe->at);
        vec point = bary_position(space->dim - 1, foot, whole.chord.corners);
        double travel = 0;
        bary at = bary_clamp(plane_intersect(&part, space->dim, point, part.normal, &travel));
        double distance = vec_distance(probe->at, face_position(&whole, foot)) +
                          vec_distance(point, bary_position(space->dim - 1, at, part.corners));
        double here = smoothing_pressure(space, step->estimate->tractions, piece,
                                         bary_compose(space->dim - 1, at, piece->corners));
        /* Where two contacts share the boundary, the one that presses. */
        double tie = 1e-9 * space->extent;
        if (distance < nearest - tie || (distance < nearest + tie && here > pressure)) {
            nearest = distance;
            pressure = here;
        }
    }
    return pressure;
}

static json_t *describe_probe(const struct loop_step *step, const struct job_probe *probe,
                              struct location location)
{
    const struct space *space = &step->solution->space;
    tensor stress = nodal_stress_at(space, step->estimate, location);
    double principal[3];
    vec directions[3];
    stress_principal(stress.c, principal, directions);
    const double *s = stress.c;
    vec displacement =
        space_cell_value(space, location.cell, location.at, step->estimate->displacement);
    const struct influence *influence = &step->peaks->influence;
    bool singular = peaks_on_singularity(step->peaks, location.cell, probe->at);
    struct reading von_mises = {READING_STRESS, stress_von_mises(s), probe->at, location.cell,
                                influence_exposure(influence, location)};
    json_t *described = json_pack(
        "{so s{sf sf sf sf sf sf} sf so s[fff] s[ooo]}", "displacement",
        result_vector(displacement, space->dim), "stress", "xx", s[0], "yy", s[1], "zz", s[2], "xy",
        s[3], "yz", s[4], "xz", s[5], "von_mises", von_mises.value, "von_mises_error",
        result_plus_minus(influence_error(influence, von_mises), singular), "principal",
        principal[0], principal[1], principal[2], "principal_directions",
        result_vector(directions[0], 3), result_vector(directions[1], 3),
        result_vector(directions[2], 3));
    if (is_on_a_contact_side(space, probe)) {
        struct reading pressure = {READING_PRESSURE, pressure_at(step, probe), probe->at,
                                   location.cell, 0};
        json_object_set_new(described, "pressure", json_real(pressure.value));
        json_object_set_new(described, "pressure_error",
                            result_plus_minus(influence_error(influence, pressure), singular));
    }
    return described;
}

/* One scan of the cells costs less than an index for the few probes that a job has. */
static struct location scan_cells(const struct space *space, const struct job_probe *probe)
{
    struct location best = {.distance = INFINITY};
    for (index_t cell = 0; cell < space->mesh->cell_count && best.distance > 0; cell++) {
        if (space->mesh->cell_body[cell] != probe->body) {
            continue;
        }
        struct box box = space_cell_box(space, cell);
        if (box_squared_distance(&box, probe->at) < best.distance * best.distance) {
            struct location location = location_in_cell(space, cell, probe->at);
            best = location.distance < best.distance ? location : best;
        }
    }
    return best;
}

bool result_probes(const struct loop_step *step, json_t **probes, struct error *error)
{
    const struct space *space = &step->solution->space;
    const struct job *job = space->job;
    *probes = json_object();
    bool ok = *probes || error_no_memory(error);
    for (int i = 0; ok && i < job->probe_count; i++) {
        const struct job_probe *probe = &job->probes[i];
        struct location location = scan_cells(space, probe);
        struct element element;
        element_get(space, location.cell, &element);
        /* The parser has checked every body but those from STEP files. */
        if (job->bodies[probe->body].geometry.kind == JOB_STEP &&
            location.distance > 0.2 * element_size(&element) + 1e-3 * space->extent) {
            ok = error_fail(error, ERROR_INVALID_JOB,
                            "/probes/%d/at: the point is %g outside body \"%s\"; move it inside or "
                            "onto the surface",
                            i, location.distance, job->bodies[probe->body].name);
        } else if (json_object_set_new(*probes, probe->name,
                                       describe_probe(step, probe, location)) != 0) {
            ok = error_no_memory(error);
        }
    }
    if (!ok) {
        json_decref(*probes);
        *probes = NULL;
    }
    return ok;
}
