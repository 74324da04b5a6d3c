/* Probes, which must lie in their bodies. Only the mesher can tell that of a STEP body. */
#include "job/inside.h"
#include "job/parser.h"

/* A point of a true curve lies outside its facets: by this many cell heights for facets of 35
 * degrees. Up to a hundredth of it passes for rounding, without a warning. */
#define MESH_SLACK 0.1

/* A probe that cannot be placed is left with no body. */
static void read_probe(struct job_node at, struct job_names *names, struct job_probe *probe)
{
    struct job_parser *parser = at.parser;
    probe->body = -1;
    if (!job_read_object(at, JOB_WORDS("name", "body", "at"))) {
        return;
    }
    probe->name = job_read_new_name(job_member(&at, "name"), names, (int)at.index);
    int body = job_read_reference(job_member(&at, "body"), &parser->bodies, "body");
    if (job_read_vector(job_member(&at, "at"), parser->job->dim, &probe->at)) {
        probe->body = body;
    }
}

static void check_points(const struct job_node *probes, const struct job_body *body,
                         struct job_location *points, int count)
{
    const struct job *job = probes->parser->job;
    const struct job_geometry *geometry = &body->geometry;
    char bounds[JOB_BOX_TEXT_SIZE];
    job_describe_box(job_geometry_bounds(geometry), job->dim, bounds);
    if (geometry->kind == JOB_MESH) {
        job_mesh_locate(&geometry->mesh, job->dim, points, count);
    }
    for (int i = 0; i < count && budget_work(6 * job_geometry_test_cost(geometry)); i++) {
        struct job_node probe = job_item(probes, (size_t)points[i].owner);
        bool inside = geometry->kind == JOB_MESH ? points[i].overshoot <= MESH_SLACK
                                                 : job_geometry_holds(geometry, points[i].at, true);
        if (!inside) {
            job_fault(job_member(&probe, "at"),
                      "the point is outside body \"%s\", which lies within %s; move it into the "
                      "material or onto its boundary",
                      body->name, bounds);
        } else if (points[i].overshoot > MESH_SLACK / 100) {
            job_warn(probes->parser,
                     "probe \"%s\" lies just outside the mesh of body \"%s\", and reports the "
                     "nearest point of it",
                     job->probes[points[i].owner].name, body->name);
        }
    }
}

void job_read_probes(struct job_node at)
{
    struct job_parser *parser = at.parser;
    struct job *job = parser->job;
    struct job_names names = {0};
    job->probe_count = JOB_LIST(at, 0, job->probes);
    for (int i = 0; i < job->probe_count; i++) {
        read_probe(job_item(&at, i), &names, &job->probes[i]);
    }
    job_names_release(&names);

    struct job_location *points = NULL;
    BUDGET_ARRAY(&parser->scratch, points, job->probe_count);
    for (int body = 0; points && body < job->body_count; body++) {
        int count = 0;
        for (int i = 0; i < job->probe_count; i++) {
            if (job->probes[i].body == body) {
                points[count++] = (struct job_location){.at = job->probes[i].at, .owner = i};
            }
        }
        if (count > 0 && parser->body_states[body].shape_known &&
            job->bodies[body].geometry.kind != JOB_STEP) {
            check_points(&at, &job->bodies[body], points, count);
        }
    }
}
