/* Materials and bodies. */
#include "job/inside.h"
#include "job/parser.h"

static void read_material(struct job_node at, struct job_material *material, bool *lacks_expansion)
{
    if (!job_read_object(at, JOB_WORDS("E", "nu", "alpha"))) {
        return;
    }
    job_read_positive(job_member(&at, "E"), &material->young);
    struct job_node nu = job_member(&at, "nu");
    if (job_read_number(nu, &material->poisson) &&
        (material->poisson <= -1 || material->poisson >= 0.5)) {
        job_fault(nu,
                  "Poisson's ratio must be above -1 and below 0.5, not %g; for a nearly "
                  "incompressible material use 0.49",
                  material->poisson);
    }
    struct job_node alpha = job_member(&at, "alpha");
    *lacks_expansion = !alpha.json;
    if (alpha.json) {
        job_read_number(alpha, &material->expansion);
    }
}

void job_read_materials(struct job_node at)
{
    struct job_parser *parser = at.parser;
    struct job *job = parser->job;
    int count = job_read_entries(at, 1, JOB_MAX_ITEMS);
    if (count < 0 || !BUDGET_ARRAY(&job->pool, job->materials, count) ||
        !BUDGET_ARRAY(&parser->scratch, parser->lacks_expansion, count)) {
        parser->materials.incomplete = true;
        return;
    }
    JOB_EACH_ENTRY (entry, &at) {
        int index = job->material_count++;
        job_check_name(entry, entry.key);
        job->materials[index].name = job_keep(parser, entry.key);
        job_names_add(&parser->materials, entry.key, index);
        read_material(entry, &job->materials[index], &parser->lacks_expansion[index]);
    }
}

static bool boxes_overlap(struct box a, struct box b, int dim)
{
    for (int i = 0; i < dim; i++) {
        if (a.max.c[i] <= b.min.c[i] || b.max.c[i] <= a.min.c[i]) {
            return false;
        }
    }
    return true;
}

/* An imported mesh's regions keep no geometry here: job_read_imported applies them to its cells. */
static void read_region(struct job_node at, int index, struct job_region *region)
{
    struct job_parser *parser = at.parser;
    const struct job_body *body = &parser->job->bodies[index];
    region->material = -1;
    if (!job_read_object(at, JOB_WORDS("material", "geometry", "group"))) {
        return;
    }
    region->material =
        job_read_reference(job_member(&at, "material"), &parser->materials, "material");
    if (body->geometry.kind == JOB_MESH) {
        return;
    }
    int variant = job_read_variant(at, JOB_WORDS("geometry", "group"));
    struct job_node geometry = job_member(&at, "geometry");
    if (variant == 1 && parser->body_states[index].names_known) {
        job_fault(job_member(&at, "group"),
                  "only a mesh file has groups; give this region a \"geometry\"");
    } else if (variant == 0 && job_read_geometry(geometry, -1, &region->geometry) &&
               parser->body_states[index].shape_known && body->geometry.kind != JOB_STEP &&
               !boxes_overlap(job_geometry_bounds(&body->geometry),
                              job_geometry_bounds(&region->geometry), parser->job->dim)) {
        job_fault(geometry, "lies outside body \"%s\"; move the region onto it", body->name);
    }
}

static void read_temperature(struct job_node at, int index)
{
    struct job_parser *parser = at.parser;
    struct job_body *body = &parser->job->bodies[index];
    struct job_node nodal = job_member(&at, "nodal");
    if (nodal.json) {
        job_read_object(at, JOB_WORDS("nodal"));
        if (body->geometry.kind != JOB_MESH && parser->body_states[index].names_known) {
            job_fault(nodal, "only an imported mesh has nodes to give values at; give a number or "
                             "{value, gradient}");
        }
    } else if (!job_read_field(at, parser->job->dim, &body->temperature) ||
               (body->temperature.value == 0 && vec_norm(body->temperature.gradient) == 0)) {
        return;
    }
    for (int i = -1; i < body->region_count; i++) {
        int material = i < 0 ? body->material : body->regions[i].material;
        if (material >= 0 && parser->lacks_expansion[material]) {
            job_fault(at,
                      "material \"%s\" has no \"alpha\"; give it its coefficient of thermal "
                      "expansion, or 0",
                      parser->job->materials[material].name);
            parser->lacks_expansion[material] = false; /* said once */
        }
    }
}

static void read_body(struct job_node at, int index)
{
    struct job_parser *parser = at.parser;
    struct job_body *body = &parser->job->bodies[index];
    struct job_body_state *state = &parser->body_states[index];
    body->name = "";
    if (!job_read_object(at,
                         JOB_WORDS("name", "material", "geometry", "body_force",
                                   "temperature_change", "regions", "boundaries", "mesh_size"))) {
        parser->bodies.incomplete = true;
        return;
    }
    body->name = job_read_new_name(job_member(&at, "name"), &parser->bodies, index);
    body->material =
        job_read_reference(job_member(&at, "material"), &parser->materials, "material");
    state->shape_known = job_read_geometry(job_member(&at, "geometry"), index, &body->geometry);

    struct job_node regions = job_member(&at, "regions");
    body->region_count = JOB_LIST(regions, 0, body->regions);
    for (int i = 0; i < body->region_count; i++) {
        read_region(job_item(&regions, i), index, &body->regions[i]);
    }
    struct job_node temperature = job_member(&at, "temperature_change");
    if (temperature.json) {
        read_temperature(temperature, index);
    }
    struct job_node force = job_member(&at, "body_force");
    if (force.json) {
        job_read_vector(force, parser->job->dim, &body->body_force);
    }
    struct job_node size = job_member(&at, "mesh_size");
    body->mesh_size = parser->mesh_size;
    if (size.json) {
        job_read_positive(size, &body->mesh_size);
    }
    if (body->geometry.kind == JOB_MESH) {
        state->shape_known = job_read_imported(at, index);
        state->names_known &= state->shape_known;
        body->region_count = 0;
    } else {
        job_read_box_boundaries(job_member(&at, "boundaries"), index, NULL);
    }
}

void job_read_bodies(struct job_node at)
{
    struct job_parser *parser = at.parser;
    struct job *job = parser->job;
    int count = JOB_LIST(at, 1, job->bodies);
    if (count == 0 || !BUDGET_ARRAY(&parser->scratch, parser->body_states, count)) {
        parser->bodies.incomplete = true;
        return;
    }
    job->body_count = count;
    for (int i = 0; i < count; i++) {
        read_body(job_item(&at, i), i);
    }
}
