/* The job parser. A job is accepted with every index in range, or refused with faults that can be
 * sent as JSON. */
#include "invariants.h"
#include "job/outline/outline.h"
#include "job/parse.h"

static void check_text(const char *text)
{
    json_t *string = json_string(text);
    fuzz_require(string != NULL);
    json_decref(string);
}

static void check_index(int index, int count)
{
    fuzz_require(index >= 0 && index < count);
}

static void check_selection(const struct job *job, struct job_selection selection)
{
    fuzz_require(selection.count > 0);
    for (int i = 0; i < selection.count; i++) {
        check_index(selection.boundaries[i], job->boundary_count);
    }
}

static void check_body(const struct job *job, const struct job_body *body)
{
    const struct job_geometry *geometry = &body->geometry;
    check_index(body->material, job->material_count);
    for (int i = 0; i < body->region_count; i++) {
        check_index(body->regions[i].material, job->material_count);
    }
    for (int i = 0; i < geometry->outline_count; i++) {
        fuzz_require(geometry->outlines[i].edge_count >= 2);
        fuzz_require((job_outline_area(&geometry->outlines[i]) > 0) == (i == 0));
    }
    if (geometry->kind == JOB_MESH) {
        fuzz_check_mesh(&geometry->mesh, job->dim);
    }
    for (index_t cell = 0; cell < geometry->mesh.cell_count; cell++) {
        check_index(geometry->mesh.cell_material[cell], job->material_count);
    }
}

static void check_job(const struct job *job)
{
    fuzz_require(job->body_count > 0 && job->target_accuracy >= 0 && job->target_accuracy < 1);
    for (int i = 0; i < job->body_count; i++) {
        check_body(job, &job->bodies[i]);
    }
    for (int i = 0; i < job->boundary_count; i++) {
        const struct job_boundary *boundary = &job->boundaries[i];
        check_text(boundary->name);
        check_index(boundary->body, job->body_count);
        fuzz_check_faces(&job->bodies[boundary->body].geometry.mesh, job->dim,
                         (struct import_faces){boundary->face_count, boundary->faces});
    }
    for (int i = 0; i < job->support_count; i++) {
        check_selection(job, job->supports[i].on);
    }
    for (int i = 0; i < job->load_count; i++) {
        check_selection(job, job->loads[i].on);
    }
    for (int i = 0; i < 2 * job->contact_count; i++) {
        const struct job_side *side = &job->contacts[i / 2].sides[i % 2];
        if (side->obstacle < 0) {
            check_selection(job, side->on);
        } else {
            check_index(side->obstacle, job->obstacle_count);
        }
    }
    for (int i = 0; i < job->probe_count; i++) {
        check_index(job->probes[i].body, job->body_count);
    }
    for (int i = 0; i < job->warning_count; i++) {
        check_text(job->warnings[i]);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* A small cap that varies with the input makes each allocation fail in some run. */
    size_t cap = size % 4 == 0 ? 1 + size * (size / 4 % 32) : FUZZ_MEMORY_CAP;
    struct job_report report = {0};
    struct job *job = job_parse((const char *)data, size, cap, &report);
    fuzz_require((job != NULL) == (report.fault_count == 0));
    if (job) {
        check_job(job);
    }
    for (int i = 0; i < report.fault_count; i++) {
        check_text(report.faults[i].pointer);
        check_text(report.faults[i].detail);
    }
    job_destroy(job);
    job_report_release(&report);

    json_t *document = job_decode((const char *)data, size, FUZZ_MEMORY_CAP, &report);
    json_decref(job_missing_files(document));
    json_decref(document);
    job_report_release(&report);
    return 0;
}
