#include "job/parse.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "job/parser.h"
#include "json/decode.h"
#include "json/report.h"

const char *job_keep(struct job_parser *parser, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = budget_alloc(&parser->job->pool, size, 1);
    return copy ? memcpy(copy, text, size) : "";
}

const char *job_read_new_name(struct job_node at, struct job_names *names, int index)
{
    const char *name = job_read_name(at);
    if (!name) {
        names->incomplete = true;
        return "";
    }
    int earlier = job_names_exact(names, name);
    if (earlier >= 0) {
        job_fault(at, "duplicate name: entry %d is also \"%s\"; rename one", earlier, name);
    } else {
        job_names_add(names, name, index);
    }
    return job_keep(at.parser, name);
}

void job_warn(struct job_parser *parser, const char *format, ...)
{
    struct job *job = parser->job;
    if (job->warning_count >= JOB_MAX_FAULTS) {
        return;
    }
    char text[JOB_DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    job_text_scrub(text);
    const char **warnings = budget_grow(&job->pool, job->warnings, &parser->warning_capacity,
                                        (size_t)job->warning_count + 1, sizeof *warnings);
    if (warnings) {
        job->warnings = warnings;
        warnings[job->warning_count++] = job_keep(parser, text);
    }
}

int job_list_length(struct job_node at, int least, size_t item_size, void *array_address)
{
    int count = job_read_length(at, least, JOB_MAX_ITEMS);
    void *array = count < 0 ? NULL : budget_alloc(&at.parser->job->pool, (size_t)count, item_size);
    memcpy(array_address, &array, sizeof array);
    return array ? count : 0;
}

/* With no usable `model`, the dimension that the first body suggests, to check the rest by. */
static int apparent_dimension(const struct job_node *root)
{
    struct job_node bodies = job_member(root, "bodies");
    struct job_node body = job_item(&bodies, 0);
    struct job_node geometry = job_member(&body, "geometry");
    const char *const *solids =
        JOB_WORDS("box", "cylinder", "sphere", "extrude", "revolve", "step");
    for (; *solids; solids++) {
        if (job_member(&geometry, *solids).json) {
            return 3;
        }
    }
    return 2;
}

static void read_model(const struct job_node *root)
{
    struct job *job = root->parser->job;
    int model =
        job_read_choice(job_member(root, "model"), JOB_WORDS("plane_strain", "plane_stress", "3d"));
    if (model < 0) {
        model = apparent_dimension(root) == 3 ? JOB_3D : JOB_PLANE_STRAIN;
    }
    job->model = model;
    job->dim = model == JOB_3D ? 3 : 2;
    job->thickness = 1;
    struct job_node thickness = job_member(root, "thickness");
    if (thickness.json && job->dim == 3) {
        job_fault(thickness, "a 3d model has no thickness; remove it");
    } else if (thickness.json) {
        job_read_positive(thickness, &job->thickness);
    }
}

static void read_job(struct job *job, json_t *document, struct job_report *report)
{
    struct job_parser parser = {
        .job = job, .report = report, .refusals = json_object(), .cautions = json_object()};
    struct job_node root = {.report = report, .parser = &parser, .json = document};
    struct job_node files = job_member(&root, "files");
    parser.files = &files;
    if (job_read_object(root, JOB_WORDS("name", "description", "labels", "$schema", "model",
                                        "thickness", "materials", "bodies", "obstacles", "supports",
                                        "loads", "contacts", "target_accuracy", "probes", "mesh",
                                        "method", "limits", "checks", "files"))) {
        read_model(&root);
        job_read_settings(&root);
        job_check_files(files);
        job_read_materials(job_member(&root, "materials"));
        job_read_bodies(job_member(&root, "bodies"));
        job_read_obstacles(job_member(&root, "obstacles"));
        job_read_supports(job_member(&root, "supports"));
        job_read_loads(job_member(&root, "loads"));
        job_read_contacts(job_member(&root, "contacts"));
        job_read_probes(job_member(&root, "probes"));
        job_read_method(job_member(&root, "method"));
    }
    job_release_mesh_files(&parser);
    job_names_release(&parser.materials);
    job_names_release(&parser.bodies);
    job_names_release(&parser.boundaries);
    job_names_release(&parser.obstacles);
    json_decref(parser.refusals);
    json_decref(parser.cautions);
    pool_release(&parser.scratch);
}

struct job *job_parse(const char *bytes, size_t size, size_t memory_cap, struct job_report *report)
{
    budget_open(memory_cap);
    json_t *document = job_decode_document((struct job_bytes){bytes, size}, report);
    struct job *job = calloc(1, sizeof *job);
    if (!job) {
        budget_exhaust();
    } else if (document) {
        read_job(job, document, report);
    }
    job_report_shortage(report, memory_cap);
    budget_close();
    json_decref(document);
    if (report->verdict != JOB_ACCEPTED) {
        job_destroy(job);
        return NULL;
    }
    return job;
}

void job_destroy(struct job *job)
{
    if (job) {
        pool_release(&job->pool);
        free(job);
    }
}
