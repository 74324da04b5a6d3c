/* A body that is the user's own mesh: its cells, named boundaries, regions and temperatures. */
#include <stdio.h>

#include "job/inside.h"
#include "job/parser.h"

#define SAVE_ALL_CURE                                                                              \
    "Gmsh drops the groups when it saves format 2.2 with Mesh.SaveAll, so turn that off or save "  \
    "format 4.1"

static bool has_cells(const struct import_body *body, const struct import_set *set)
{
    const struct import_list *members = &set->members[IMPORT_ELEMENTS];
    for (size_t i = 0; i < members->count && budget_work(1); i++) {
        if (import_shapes[body->source->elements[members->items[i]].kind].dim >= body->dim) {
            return true;
        }
    }
    return false;
}

/* A group of cells, by name or, for a Gmsh group without one, by number. NULL after a fault. */
static const struct import_set *read_group(struct job_node at, const struct import_body *body)
{
    const struct import_source *source = body->source;
    char number[32];
    snprintf(number, sizeof number, "%.17g", json_number_value(at.json));
    const char *name = json_is_number(at.json) ? number : job_read_string(at);
    if (!name || !budget_work(source->element_count + 100.0 * source->set_count)) {
        return NULL;
    }
    int index = job_names_find(&source->set_names, name);
    if (index >= 0 && has_cells(body, &source->sets[index])) {
        return &source->sets[index];
    }
    if (source->lacks_groups) {
        job_fault(at, "no element of the file is in any group; " SAVE_ALL_CURE);
        return NULL;
    }
    struct hint hint = {.wrong = name};
    for (int i = 0; i < source->set_count; i++) {
        if (has_cells(body, &source->sets[i])) {
            hint_offer(&hint, source->sets[i].name);
        }
    }
    job_fault(at, "the mesh has no group of cells \"%.200s\"; %s", name, hint_text(&hint));
    return NULL;
}

/* Inline faces are listed one by one, so each must be right. */
static void check_listed_faces(const struct job_node *mesh, const struct import_body *body,
                               const struct import_set *set, const struct import_gathered *gathered)
{
    struct job_node boundaries = job_member(mesh, "boundaries");
    struct job_node faces = job_entry(&boundaries, set->name);
    const struct import_element *elements = body->source->elements;
    if (gathered->stray >= 0) {
        job_fault(job_item(&faces, (size_t)elements[gathered->stray].label),
                  "is not a side of any cell; check its node indices, which count from 0");
    }
    if (gathered->inner >= 0) {
        job_fault(job_item(&faces, (size_t)elements[gathered->inner].label),
                  "lies between two cells; a boundary must be on the outside of the body");
    }
}

static const char *why_no_boundary(const struct import_body *body, const struct import_set *set,
                                   const struct import_gathered *gathered)
{
    if (body->source->lacks_groups) {
        return "is empty, like every group in the file; " SAVE_ALL_CURE;
    }
    if (gathered->inner >= 0) {
        return "lies inside the body; for contact there, make each side a body of its own with "
               "\"group\"";
    }
    if (has_cells(body, set)) {
        return "is a group of cells; name a group of faces, or select faces with the body's "
               "\"boundaries\"";
    }
    return "holds no whole face of this body's outside; conditions act on faces, not on single "
           "nodes or, in 3D, edges";
}

static bool name_boundary(const struct job_node *mesh, int index, struct import_body *body,
                          const struct import_set *set)
{
    struct job_parser *parser = mesh->parser;
    struct job *job = parser->job;
    struct import_gathered gathered = {.inner = -1};
    enum import_role role = IMPORT_SURFACE;
    for (; role < IMPORT_ROLES && gathered.faces.count == 0 && gathered.inner < 0; role++) {
        if (!import_gather(body, set, role, &job->pool, &gathered)) {
            return false;
        }
        if (role == IMPORT_ELEMENTS && !job_member(mesh, "file").json) {
            check_listed_faces(mesh, body, set, &gathered);
        }
    }
    if (gathered.faces.count == 0) {
        job_note_boundary(parser->refusals, &job->bodies[index], set->name,
                          why_no_boundary(body, set, &gathered));
        return true;
    }
    int id = job_declare_boundary(parser, index, set->name);
    if (id < 0) {
        return false;
    }
    job->boundaries[id].face_count = gathered.faces.count;
    job->boundaries[id].faces = gathered.faces.nodes;
    if (gathered.inner >= 0 && set->members[IMPORT_SURFACE].count == 0) {
        job_note_boundary(parser->cautions, &job->bodies[index], set->name,
                          "lies partly inside the body; only its faces on the outside are used");
    }
    return true;
}

/* Both give how many cells took the material, or -1 after a fault. */
static index_t paint_group(struct job_node at, struct import_body *body, int material)
{
    const struct import_set *group = read_group(at, body);
    bool *chosen = NULL;
    if (!group || !BUDGET_ARRAY(&body->pool, chosen, body->source->element_count)) {
        return -1;
    }
    const struct import_list *members = &group->members[IMPORT_ELEMENTS];
    for (size_t i = 0; i < members->count; i++) {
        chosen[members->items[i]] = true;
    }
    index_t count = 0;
    for (index_t cell = 0; cell < body->mesh->cell_count; cell++) {
        if (chosen[body->cell_elements.items[cell]]) {
            body->mesh->cell_material[cell] = material;
            count++;
        }
    }
    budget_free(&body->pool, chosen, (size_t)body->source->element_count);
    return count;
}

static index_t paint_geometry(struct job_node at, struct import_body *body, int material)
{
    struct job_mesh *mesh = body->mesh;
    struct job_geometry geometry;
    if (!job_read_geometry(at, -1, &geometry) || !budget_work(3.0 * mesh->cell_count)) {
        return -1;
    }
    struct box bounds = job_geometry_bounds(&geometry);
    double cost = job_geometry_test_cost(&geometry);
    int corners = body->dim + 1;
    index_t count = 0;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        vec centroid = {0};
        for (int i = 0; i < corners; i++) {
            centroid =
                vec_step(centroid, 1.0 / corners, mesh->nodes[mesh->cells[cell * corners + i]]);
        }
        if (job_box_holds(bounds, centroid, 0) && budget_work(cost) &&
            job_geometry_holds(&geometry, centroid, false)) {
            mesh->cell_material[cell] = material;
            count++;
        }
    }
    return count;
}

static void assign_materials(struct job_node regions, const struct job_body *owner,
                             struct import_body *body)
{
    for (index_t cell = 0; cell < body->mesh->cell_count; cell++) {
        body->mesh->cell_material[cell] = owner->material;
    }
    for (int i = 0; i < owner->region_count; i++) {
        struct job_node region = job_item(&regions, i);
        int material = owner->regions[i].material;
        int variant = json_is_object(region.json)
                          ? job_read_variant(region, JOB_WORDS("geometry", "group"))
                          : -1;
        index_t count = variant == 0
                            ? paint_geometry(job_member(&region, "geometry"), body, material)
                        : variant == 1 ? paint_group(job_member(&region, "group"), body, material)
                                       : -1;
        if (count == 0) {
            job_fault(region, "holds the centre of no cell of body \"%s\"; move or remove it",
                      owner->name);
        }
    }
}

static void read_temperatures(struct job_node at, struct import_body *body)
{
    index_t count = body->source->node_count;
    if (!json_is_array(at.json) || json_array_size(at.json) != (size_t)count) {
        job_fault(
            at,
            "has %zu values for %d nodes; give a list with one for each node of the mesh, used "
            "or not, in the order in which they are written",
            json_array_size(at.json), count);
        return;
    }
    double *given = NULL;
    struct job_mesh *mesh = body->mesh;
    if (!BUDGET_ARRAY(&body->pool, given, count) ||
        !BUDGET_ARRAY(&at.parser->job->pool, mesh->node_temperature, mesh->node_count)) {
        return;
    }
    for (index_t i = 0; i < count; i++) {
        if (!job_read_number(job_item(&at, i), &given[i])) {
            return;
        }
    }
    import_carry_values(body, given, mesh->node_temperature);
}

static void warn_of_joints(struct job_parser *parser, const char *name, struct import_body *body)
{
    vec place = {0};
    if (import_find_hanging(body, &place)) {
        char z[32];
        snprintf(z, sizeof z, ", %.6g", place.c[2]);
        job_warn(
            parser,
            "the mesh of body \"%s\" has a hanging node or edge, first at (%.6g, %.6g%s); cells "
            "that do not share a whole face are not joined, and act as a crack, so remesh there",
            name, place.c[0], place.c[1], body->dim == 3 ? z : "");
    }
    if (body->piece_count > 1) {
        job_warn(parser,
                 "the mesh of body \"%s\" is in %d pieces that share no face; if they are meant to "
                 "be joined, merge their coincident nodes",
                 name, body->piece_count);
    }
    if (body->pinch_count > 0) {
        job_warn(parser,
                 "cells of body \"%s\" meet only at a corner or an edge, at %d nodes; such a joint "
                 "carries no force, and they are taken as apart",
                 name, body->pinch_count);
    }
}

static bool build(struct job_node mesh, struct import_body *body)
{
    struct job_node file = job_member(&mesh, "file");
    struct job_node group_name = job_member(&mesh, "group");
    const struct import_set *group = group_name.json ? read_group(group_name, body) : NULL;
    struct pool *pool = &mesh.parser->job->pool;
    struct error error;
    if ((group_name.json && !group) ||
        !budget_work(10.0 * body->source->element_count + 10.0 * body->source->node_count)) {
        return false;
    }
    if (import_build(body, group, pool, &error)) {
        return BUDGET_ARRAY(pool, body->mesh->cell_material, body->mesh->cell_count) != NULL;
    }
    if (file.json) {
        return job_refuse(file, "%.200s: %s", json_string_value(file.json), error.message);
    }
    return job_refuse(job_member(&mesh, "cells"), "%s", error.message);
}

/* The cached source of a file, or `own` filled from the job. */
static const struct import_source *read_source(struct job_node mesh, struct import_source *own)
{
    bool from_file = job_member(&mesh, "file").json != NULL;
    if (!json_is_object(mesh.json) || (!from_file && !job_member(&mesh, "nodes").json)) {
        job_fault(mesh, "expected {\"file\": ...} or {\"nodes\": ..., \"cells\": ...}");
        return NULL;
    }
    if (from_file) {
        job_read_object(mesh, JOB_WORDS("file", "group"));
        return job_read_mesh_file(job_member(&mesh, "file"));
    }
    job_read_object(mesh, JOB_WORDS("nodes", "cells", "boundaries"));
    return job_read_inline_mesh(mesh, own) ? own : NULL;
}

bool job_read_imported(struct job_node at, int index)
{
    struct job_body *owner = &at.parser->job->bodies[index];
    struct job_node geometry = job_member(&at, "geometry");
    struct job_node mesh = job_member(&geometry, "mesh");
    struct import_source own = {0};
    struct import_body body = {.source = read_source(mesh, &own),
                               .dim = at.parser->job->dim,
                               .mesh = &owner->geometry.mesh};
    bool sound = body.source && build(mesh, &body);
    for (int i = 0; sound && i < body.source->set_count; i++) {
        sound = name_boundary(&mesh, index, &body, &body.source->sets[i]);
    }
    if (sound) {
        struct job_node temperature = job_member(&at, "temperature_change");
        struct job_node nodal = job_member(&temperature, "nodal");
        if (nodal.json) {
            read_temperatures(nodal, &body);
        }
        assign_materials(job_member(&at, "regions"), owner, &body);
        job_read_box_boundaries(job_member(&at, "boundaries"), index, &body.skin);
        warn_of_joints(at.parser, owner->name, &body);
    }
    pool_release(&body.pool);
    import_source_release(&own);
    return sound;
}
