/* A body's `boundaries`: names for the faces that lie wholly in a box. */
#include <stdio.h>

#include "job/inside.h"
#include "job/parser.h"

/* How far a face may stand out of the box, as a share of the body's size. */
#define BOX_SLACK 1e-6

enum {
    LISTED_EDGES = 16
};

void job_describe_box(struct box box, int dim, char text[JOB_BOX_TEXT_SIZE])
{
    double noise = job_box_tolerance(box);
    text[0] = '\0';
    for (int i = 0; i < 2 * dim; i++) {
        double value = (i < dim ? box.min : box.max).c[i % dim];
        const char *before = i == 0 ? "[" : i == dim ? "] to [" : ", ";
        job_text_append(text, JOB_BOX_TEXT_SIZE, "%s%.9g", before, fabs(value) < noise ? 0 : value);
    }
    job_text_append(text, JOB_BOX_TEXT_SIZE, "]");
}

static void check_selects_edge(struct job_node at, const struct job_geometry *geometry,
                               struct box within, double slack)
{
    char list[LISTED_EDGES * JOB_BOX_TEXT_SIZE / 2] = "";
    int count = 0;
    for (int l = 0; l < geometry->outline_count; l++) {
        const struct job_outline *outline = &geometry->outlines[l];
        for (int i = 0; i < (outline->is_circle ? 1 : outline->edge_count); i++) {
            struct box bounds =
                outline->is_circle ? job_outline_bounds(outline) : job_edge_bounds(outline, i);
            if (job_box_holds(within, bounds.min, slack) &&
                job_box_holds(within, bounds.max, slack)) {
                return;
            }
            if (count++ < LISTED_EDGES) {
                char text[JOB_BOX_TEXT_SIZE];
                int id = outline->edges[i].boundary;
                job_describe_box(bounds, 2, text);
                job_text_append(list, sizeof list, "%s%.40s%s%s", count > 1 ? "; " : "",
                                id < 0 ? "" : at.parser->job->boundaries[id].name,
                                id < 0 ? "" : " ", text);
            }
        }
    }
    job_fault(at,
              "the box holds no whole edge; widen it, or add vertices to an outline to name a part "
              "of an edge. The %d edges span: %s%s",
              count, list, count > LISTED_EDGES ? "; ..." : "");
}

static bool face_is_within(const struct job_mesh *mesh, const index_t *face, int dim,
                           struct box within, double slack)
{
    for (int i = 0; i < dim; i++) {
        if (!job_box_holds(within, mesh->nodes[face[i]], slack)) {
            return false;
        }
    }
    return true;
}

static void select_faces(struct job_node at, const struct import_faces *skin, double slack,
                         struct job_boundary *boundary)
{
    struct job *job = at.parser->job;
    const struct job_geometry *geometry = &job->bodies[boundary->body].geometry;
    size_t dim = (size_t)job->dim;
    size_t capacity = 0;
    for (index_t f = 0; f < skin->count; f++) {
        const index_t *face = skin->nodes + f * dim;
        if (face_is_within(&geometry->mesh, face, job->dim, boundary->within, slack)) {
            index_t *faces = budget_grow(&job->pool, boundary->faces, &capacity,
                                         (size_t)boundary->face_count + 1, dim * sizeof *faces);
            if (!faces) {
                return;
            }
            memcpy(faces + boundary->face_count++ * dim, face, dim * sizeof *faces);
            boundary->faces = faces;
        }
    }
    if (boundary->face_count == 0) {
        char text[JOB_BOX_TEXT_SIZE];
        job_describe_box(job_geometry_bounds(geometry), job->dim, text);
        job_fault(at,
                  "the box holds no whole face of the mesh's outside; widen or move it. The "
                  "mesh spans %s",
                  text);
    }
}

static void read_box_boundary(struct job_node at, int body, const struct import_faces *skin,
                              double slack)
{
    struct job_parser *parser = at.parser;
    const struct job_body *owner = &parser->job->bodies[body];
    if (job_has_boundary(parser, body, at.key)) {
        job_fault(at, "duplicate name: the geometry already has a boundary \"%s\"; rename this one",
                  at.key);
        return;
    }
    int id = job_declare_boundary(parser, body, at.key);
    job_note_boundary(parser->refusals, owner, at.key, NULL);
    if (id < 0 || !job_read_object(at, JOB_WORDS("within"))) {
        return;
    }
    struct job_boundary *boundary = &parser->job->boundaries[id];
    struct job_node within = job_member(&at, "within");
    boundary->by_box = owner->geometry.kind != JOB_MESH;
    if (!job_read_box(within, parser->job->dim, true, &boundary->within) ||
        !budget_work(skin ? 3.0 * skin->count : job_geometry_test_cost(&owner->geometry))) {
        return;
    }
    if (skin) {
        select_faces(within, skin, slack, boundary);
    } else if (owner->geometry.kind == JOB_PLANAR && parser->body_states[body].shape_known) {
        check_selects_edge(within, &owner->geometry, boundary->within, slack);
    }
}

void job_read_box_boundaries(struct job_node at, int body, const struct import_faces *skin)
{
    int count = job_read_entries(at, 0, JOB_MAX_ITEMS);
    if (count <= 0) {
        at.parser->body_states[body].names_known &= count == 0;
        return;
    }
    struct box bounds = job_geometry_bounds(&at.parser->job->bodies[body].geometry);
    double slack = BOX_SLACK * box_diagonal(bounds) + job_box_tolerance(bounds);
    JOB_EACH_ENTRY (entry, &at) {
        if (job_check_name(entry, entry.key)) {
            read_box_boundary(entry, body, skin, slack);
        }
    }
}
