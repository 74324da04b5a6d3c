/* Gives a new body's faces their boundary names. The kernel numbers faces as it likes, so each is
 * recognised by where it is. */
#include <stdio.h>
#include <string.h>

#include "geometry/model.h"

/* The edge of a job's outline that a face was made from. */
struct source {
    const struct job_outline *outline; /* NULL for other faces */
    int edge;
};

/* Where a point of a planar, extruded or revolved body comes from in its profile. */
static vec to_profile(const struct model *model, const struct job_geometry *geometry, vec point)
{
    vec origin = scaling_to_model(&model->scaling, (vec){{0}});
    if (geometry->kind == JOB_REVOLVE) {
        point.c[0] = origin.c[0] + hypot(point.c[0] - origin.c[0], point.c[2] - origin.c[2]);
    }
    point.c[2] = origin.c[2];
    return point;
}

static bool made_from(const struct model *model, const struct job_geometry *geometry,
                      const struct model_face *face, const struct curve *edge)
{
    for (index_t i = 0; i < face->curves.count; i++) {
        for (int k = 0; k <= 2; k++) {
            vec point = to_profile(model, geometry, curve_at(&face->curves.items[i], k / 2.0));
            if (curve_distance(edge, point) > CAD_TOLERANCE / 2) {
                return false;
            }
        }
    }
    /* A disc has one curve, which comes from the vertex that two edges share. */
    vec middle = curve_at(edge, 0.5);
    return geometry->kind != JOB_REVOLVE ||
           vec_distance(surface_project(&face->surface, middle).position, middle) < CAD_TOLERANCE;
}

/* A full disc and the annulus that continues it lie in one plane, and both edges hold the rim. */
static bool spans(const struct model *model, const struct job_geometry *geometry,
                  const struct model_face *face, const struct curve *edge)
{
    bool is_disc = geometry->kind == JOB_REVOLVE && face->curves.count == 1;
    double axis = scaling_to_model(&model->scaling, (vec){{0}}).c[0];
    return !is_disc || edge->box.min.c[0] - axis < CAD_TOLERANCE;
}

static struct source find_source(const struct model *model, const struct job_geometry *geometry,
                                 const struct model_face *face)
{
    for (int i = 0; i < geometry->outline_count; i++) {
        for (int k = 0; k < geometry->outlines[i].edge_count; k++) {
            struct curve edge = curve_of_edge(&model->scaling, &geometry->outlines[i], k);
            if (made_from(model, geometry, face, &edge) && spans(model, geometry, face, &edge)) {
                return (struct source){&geometry->outlines[i], k};
            }
        }
    }
    return (struct source){NULL, 0};
}

/* The boundary of a face that comes from no edge. */
static int face_boundary(const struct model *model, const struct job_geometry *geometry,
                         const struct model_face *face)
{
    vec normal = surface_project(&face->surface, face->probes[0]).normal;
    switch (geometry->kind) {
    case JOB_BOX: {
        int axis = (fabs(normal.c[1]) > 0.5) + 2 * (fabs(normal.c[2]) > 0.5);
        return geometry->face_boundary[2 * axis + (normal.c[axis] > 0)];
    }
    case JOB_CYLINDER:
        if (face->surface.kind != SURFACE_PLANE) {
            return geometry->face_boundary[2];
        }
        return geometry->face_boundary[vec_dot(normal, geometry->axis) > 0];
    case JOB_SPHERE:
        return geometry->face_boundary[0];
    case JOB_EXTRUDE:
        return geometry->face_boundary[normal.c[2] > 0];
    case JOB_REVOLVE: {
        /* The start faces +z, and so does the end of half a turn, but that lies at negative x. */
        vec middle = vec_scale(0.5, vec_add(face->box.min, face->box.max));
        bool is_start = normal.c[2] > 1 - 1e-12 && scaling_to_job(&model->scaling, middle).c[0] > 0;
        return geometry->face_boundary[!is_start];
    }
    default:
        return -1;
    }
}

static bool box_within(struct box inner, struct box outer)
{
    for (int i = 0; i < 3; i++) {
        if (inner.min.c[i] < outer.min.c[i] - CAD_TOLERANCE ||
            inner.max.c[i] > outer.max.c[i] + CAD_TOLERANCE) {
            return false;
        }
    }
    return true;
}

static void describe_box(const struct model *model, struct box box, char *text, size_t size)
{
    char corners[2][96];
    for (int i = 0; i < 2; i++) {
        vec at = scaling_to_job(&model->scaling, i ? box.max : box.min);
        for (int k = 0; k < 3; k++) {
            at.c[k] = fabs(at.c[k]) < CAD_TOLERANCE / 10 * model->scaling.unit ? 0 : at.c[k];
        }
        (void)snprintf(corners[i], sizeof(corners[i]),
                       model->dim == 2 ? "[%.8g, %.8g]" : "[%.8g, %.8g, %.8g]", at.c[0], at.c[1],
                       at.c[2]);
    }
    (void)snprintf(text, size, "%s to %s", corners[0], corners[1]);
}

static const char *kind_name(int dim, const struct surface *surface)
{
    static const char *const names[] = {[SURFACE_PLANE] = "plane",
                                        [SURFACE_SPHERE] = "sphere",
                                        [SURFACE_CONE] = "cone",
                                        [SURFACE_TORUS] = "torus",
                                        [SURFACE_FREE] = "free-form"};
    if (dim == 2) {
        return surface->kind == SURFACE_PLANE ? "line" : "arc";
    }
    return surface->kind == SURFACE_CONE && surface->slope[1] == 0 ? "cylinder"
                                                                   : names[surface->kind];
}

/* How far a face's box sticks out of the selection. */
static double excess(struct box box, struct box within)
{
    return box_gap((struct box){box.min, box.min}, within) +
           box_gap((struct box){box.max, box.max}, within);
}

/* Lists the faces, nearest to the selection first, as a long list is cut short. Spoils the boxes.
 */
static void report_empty_selection(const struct model *model, const struct job_boundary *boundary,
                                   struct box within, index_t first, struct box *boxes,
                                   struct error *error)
{
    index_t count = model->faces.count - first;
    char list[sizeof(error->message) - 500] = "";
    size_t length = 0;
    index_t listed = 0;
    for (; listed < count && length + 250 < sizeof(list); listed++) {
        index_t best = 0;
        for (index_t i = 1; i < count; i++) {
            best = excess(boxes[i], within) < excess(boxes[best], within) ? i : best;
        }
        char box[200];
        describe_box(model, boxes[best], box, sizeof(box));
        (void)snprintf(list + length, sizeof(list) - length, "%s%s %s", listed ? "; " : "",
                       kind_name(model->dim, &model->faces.items[first + best].surface), box);
        length = strlen(list);
        boxes[best] = box_empty();
    }
    if (listed < count) {
        (void)snprintf(list + length, sizeof(list) - length, "; and %d more", count - listed);
    }
    error_set(error, ERROR_INVALID_JOB,
              "boundary \"%s.%s\" selects nothing: no face lies wholly within its box. Widen the "
              "box to hold one of the body's faces, nearest first: %s",
              model->job->bodies[boundary->body].name, boundary->name, list);
}

static bool name_by_box(struct model *model, int id, index_t first, struct box *boxes,
                        struct error *error)
{
    const struct job_boundary *boundary = &model->job->boundaries[id];
    struct box within = {scaling_to_model(&model->scaling, boundary->within.min),
                         scaling_to_model(&model->scaling, boundary->within.max)};
    bool found = false;
    for (index_t i = first; i < model->faces.count; i++) {
        if (box_within(boxes[i - first], within)) {
            struct model_face *face = &model->faces.items[i];
            face->names = boundary_set_with(&model->pool, &model->names, face->names, id);
            found = true;
        }
    }
    if (!found) {
        report_empty_selection(model, boundary, within, first, boxes, error);
    }
    return found;
}

bool model_name_faces(struct model *model, int body, index_t first, struct error *error)
{
    const struct job *job = model->job;
    const struct job_geometry *geometry = &job->bodies[body].geometry;
    struct model_face *faces = &model->faces.items[first];
    index_t count = model->faces.count - first;
    struct source *sources = pool_alloc(&model->pool, (size_t)count, sizeof(*sources));
    struct box *boxes = pool_alloc(&model->pool, (size_t)count, sizeof(*boxes));
    if (!sources || !boxes) {
        return error_no_memory(error);
    }
    for (index_t i = 0; i < count; i++) {
        struct source source = find_source(model, geometry, &faces[i]);
        if (model->dim == 2 && !source.outline) {
            return error_fail(error, ERROR_MESHING_FAILED,
                              "body \"%s\" has edges too short or too close together for its size; "
                              "remove features under a millionth of the model",
                              job->bodies[body].name);
        }
        if (model->dim == 2) {
            struct curve edge = curve_of_edge(&model->scaling, source.outline, source.edge);
            faces[i].surface = surface_of_curve(&edge);
        }
        int id = source.outline ? source.outline->edges[source.edge].boundary
                                : face_boundary(model, geometry, &faces[i]);
        faces[i].names = boundary_set_with(&model->pool, &model->names, -1, id);
        sources[i] = source;
        boxes[i] = faces[i].box;
        /* The halves of a circle are selected together. */
        for (index_t k = 0; source.outline && source.outline->is_circle && k < i; k++) {
            if (sources[k].outline == source.outline) {
                box_merge(&boxes[i], boxes[k]);
                boxes[k] = boxes[i];
            }
        }
    }
    for (int id = 0; id < job->boundary_count; id++) {
        if (job->boundaries[id].body == body && job->boundaries[id].by_box &&
            !name_by_box(model, id, first, boxes, error)) {
            return false;
        }
    }
    return true;
}
