#include "job/inside.h"
#include "job/parser.h"

/* A point of a true curve lies outside its facets: by this many cell heights for facets of 35
 * degrees. Up to a hundredth of it passes for rounding, without a warning. */
#define MESH_SLACK 0.1

static bool body_holds(struct job_parser *parser, const struct job_probe *probe)
{
    const struct job_body *body = &parser->job->bodies[probe->body];
    const struct job_geometry *geometry = &body->geometry;
    if (geometry->kind == JOB_STEP ||
        !job_budget_work(6.0 * geometry->mesh.cell_count + 6 * job_geometry_test_cost(geometry))) {
        return true;
    }
    if (geometry->kind != JOB_MESH) {
        return job_geometry_holds(geometry, probe->at, true);
    }
    double overshoot = job_mesh_overshoot(&geometry->mesh, parser->job->dim, probe->at);
    if (overshoot > MESH_SLACK / 100) {
        job_warn(parser,
                 "probe \"%s\" lies just outside the mesh of body \"%s\", and reports the nearest "
                 "point of it",
                 probe->name, body->name);
    }
    return overshoot <= MESH_SLACK;
}

static void read_probe(struct job_node at, struct job_names *names, struct job_probe *probe)
{
    struct job_parser *parser = at.parser;
    if (!job_read_object(at, JOB_WORDS("name", "body", "at"))) {
        return;
    }
    probe->name = job_read_new_name(job_member(&at, "name"), names, (int)at.index);
    probe->body = job_read_reference(job_member(&at, "body"), &parser->bodies, "body");
    struct job_node point = job_member(&at, "at");
    if (job_read_vector(point, parser->job->dim, &probe->at) && probe->body >= 0 &&
        parser->body_states[probe->body].shape_known && !body_holds(parser, probe)) {
        const struct job_body *body = &parser->job->bodies[probe->body];
        char bounds[JOB_BOX_TEXT_SIZE];
        job_describe_box(job_geometry_bounds(&body->geometry), parser->job->dim, bounds);
        job_fault(point,
                  "the point is outside body \"%s\", which lies within %s; move it into the "
                  "material or onto its boundary",
                  body->name, bounds);
    }
}

void job_read_probes(struct job_node at)
{
    struct job *job = at.parser->job;
    struct job_names names = {0};
    job->probe_count = JOB_LIST(at, 0, job->probes);
    for (int i = 0; i < job->probe_count; i++) {
        read_probe(job_item(&at, i), &names, &job->probes[i]);
    }
    job_names_release(&names);
}
