/* A `geometry`: which kind it is, and the solids. */
#include "job/parser.h"

#define PLANAR_KEYS "rectangle", "circle", "outline"
#define SOLID_KEYS "box", "cylinder", "sphere", "extrude", "revolve", "step"

static void name_faces(struct job_parser *parser, int body, struct job_geometry *geometry,
                       const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        geometry->face_boundary[i] = job_declare_boundary(parser, body, names[i]);
    }
}

/* Whether a length survives rounding when it is measured from that point. */
static bool check_resolved(struct job_node at, double length, vec from)
{
    if (length > job_box_tolerance((struct box){from, from})) {
        return true;
    }
    return job_refuse(at,
                      "a length of %g is lost in rounding this far from the origin; move the "
                      "model nearer to it",
                      length);
}

bool job_read_ball(struct job_node at, int dim, vec *center, double *radius)
{
    if (!job_read_object(at, JOB_WORDS("center", "radius"))) {
        return false;
    }
    bool sound = job_read_vector(job_member(&at, "center"), dim, center);
    sound &= job_read_positive(job_member(&at, "radius"), radius);
    return sound && check_resolved(at, *radius, *center);
}

bool job_read_cylinder(struct job_node at, vec *base, vec *axis, double *radius)
{
    if (!job_read_object(at, JOB_WORDS("base", "axis", "radius"))) {
        return false;
    }
    bool sound = job_read_vector(job_member(&at, "base"), 3, base);
    sound &= job_read_direction(job_member(&at, "axis"), 3, axis);
    sound &= job_read_positive(job_member(&at, "radius"), radius);
    return sound && check_resolved(at, *radius, *base);
}

static bool read_extrude(struct job_node at, int body, struct job_geometry *geometry)
{
    if (!job_read_object(at, JOB_WORDS("outline", "holes", "from", "to"))) {
        return false;
    }
    bool outlined = job_read_outlines(at, "outline", body, geometry);
    name_faces(at.parser, body, geometry, JOB_WORDS("zmin", "zmax"));
    double from = 0;
    double to = 0;
    bool sound = job_read_number(job_member(&at, "from"), &from);
    sound &= job_read_number(job_member(&at, "to"), &to);
    if (sound && from == to) {
        return job_refuse(job_member(&at, "to"), "equals \"from\"; give the z of the other end");
    }
    geometry->from = fmin(from, to);
    geometry->to = fmax(from, to);
    return sound && check_resolved(at, fabs(to - from), (vec){{0, 0, from}}) && outlined;
}

/* An edge on the axis may have a name, but sweeps out no face for it to stand for. */
static void note_axis_names(struct job_parser *parser, int body, const struct job_outline *outline)
{
    const struct job *job = parser->job;
    for (int on_axis = 1; on_axis >= 0; on_axis--) {
        for (int i = 0; i < outline->edge_count; i++) {
            const struct job_edge *edge = &outline->edges[i];
            bool lies_on_axis =
                !edge->is_arc && edge->start.c[0] == 0 && job_edge_end(outline, i).c[0] == 0;
            if (edge->boundary >= 0 && lies_on_axis == on_axis) {
                job_note_boundary(parser->refusals, &job->bodies[body],
                                  job->boundaries[edge->boundary].name,
                                  on_axis ? "lies on the axis of revolution, so it has no face; "
                                            "the solid needs no condition there"
                                          : NULL);
            }
        }
    }
}

static bool check_beside_axis(struct job_node at, struct job_outline *outline)
{
    struct box bounds = job_outline_bounds(outline);
    double tolerance = job_box_tolerance(bounds);
    if (bounds.min.c[0] < -tolerance) {
        return job_refuse(at,
                          "reaches x = %.9g, across the axis of revolution; keep the outline in "
                          "x >= 0",
                          bounds.min.c[0]);
    }
    for (int i = 0; i < outline->edge_count; i++) {
        double *x = &outline->edges[i].start.c[0];
        *x = *x <= tolerance ? 0 : *x;
    }
    return true;
}

static bool read_revolve(struct job_node at, int body, struct job_geometry *geometry)
{
    struct job_parser *parser = at.parser;
    if (!job_read_object(at, JOB_WORDS("outline", "degrees"))) {
        return false;
    }
    bool outlined = job_read_outlines(at, "outline", body, geometry) &&
                    check_beside_axis(job_member(&at, "outline"), &geometry->outlines[0]);
    struct job_node degrees = job_member(&at, "degrees");
    geometry->degrees = 360;
    bool sound = !degrees.json || job_read_positive(degrees, &geometry->degrees);
    if (sound && geometry->degrees > 360) {
        sound =
            job_refuse(degrees, "%g is more than a full turn; give at most 360", geometry->degrees);
    }
    if (!sound || geometry->degrees < 360) {
        name_faces(parser, body, geometry, JOB_WORDS("start", "end"));
    } else if (body >= 0) {
        const char *note = "does not exist in a full turn; revolve by less than 360 degrees";
        job_note_boundary(parser->refusals, &parser->job->bodies[body], "start", note);
        job_note_boundary(parser->refusals, &parser->job->bodies[body], "end", note);
    }
    if (outlined) {
        note_axis_names(parser, body, &geometry->outlines[0]);
    }
    return outlined && sound;
}

static bool read_solid(struct job_node at, int body, struct job_geometry *geometry)
{
    switch (geometry->kind) {
    case JOB_BOX:
        name_faces(at.parser, body, geometry,
                   JOB_WORDS("xmin", "xmax", "ymin", "ymax", "zmin", "zmax"));
        return job_read_box(at, 3, false, &geometry->box);
    case JOB_CYLINDER:
        name_faces(at.parser, body, geometry, JOB_WORDS("base", "top", "side"));
        return job_read_cylinder(at, &geometry->center, &geometry->axis, &geometry->radius) &&
               check_resolved(at, vec_norm(geometry->axis), geometry->center);
    case JOB_SPHERE:
        name_faces(at.parser, body, geometry, JOB_WORDS("surface"));
        return job_read_ball(at, 3, &geometry->center, &geometry->radius);
    case JOB_EXTRUDE:
        return read_extrude(at, body, geometry);
    case JOB_REVOLVE:
        return read_revolve(at, body, geometry);
    case JOB_STEP:
        return job_read_step(at, geometry);
    default:
        return true;
    }
}

/* Whether this kind of geometry may stand here. */
static bool check_kind(struct job_node at, const char *key, enum job_geometry_kind kind, int body)
{
    int dim = at.parser->job->dim;
    if (body < 0 && (kind == JOB_STEP || kind == JOB_MESH)) {
        return job_refuse(at, "a region cannot be a %s; give a simple shape, or a \"group\"", key);
    }
    if (kind == JOB_PLANAR && dim == 3) {
        return job_refuse(at,
                          "\"%s\" is 2D, but the model is 3d; use box, cylinder, sphere, "
                          "extrude, revolve, step or mesh",
                          key);
    }
    if (kind != JOB_PLANAR && kind != JOB_MESH && dim == 2) {
        return job_refuse(at,
                          "\"%s\" is 3D; set \"model\" to \"3d\", or use rectangle, circle, "
                          "outline or mesh",
                          key);
    }
    return true;
}

bool job_read_geometry(struct job_node at, int body, struct job_geometry *geometry)
{
    static const char *const keys[] = {PLANAR_KEYS, SOLID_KEYS, "mesh", NULL};
    static const enum job_geometry_kind kinds[] = {
        JOB_PLANAR, JOB_PLANAR,  JOB_PLANAR,  JOB_BOX,  JOB_CYLINDER,
        JOB_SPHERE, JOB_EXTRUDE, JOB_REVOLVE, JOB_STEP, JOB_MESH,
    };
    *geometry = (struct job_geometry){.face_boundary = {-1, -1, -1, -1, -1, -1}, .step_solid = -1};
    if (!job_read_object(at, JOB_WORDS(PLANAR_KEYS, "holes", SOLID_KEYS, "mesh"))) {
        return false;
    }
    int variant = job_read_variant(at, keys);
    if (variant < 0) {
        return false;
    }
    struct job_node shape = job_member(&at, keys[variant]);
    if (!check_kind(shape, keys[variant], kinds[variant], body)) {
        return false;
    }
    geometry->kind = kinds[variant];
    if (body >= 0) {
        at.parser->body_states[body].names_known =
            json_is_object(shape.json) || json_is_array(shape.json);
    }
    if (geometry->kind == JOB_PLANAR) {
        return job_read_outlines(at, keys[variant], body, geometry);
    }
    if (job_member(&at, "holes").json) {
        job_fault(job_member(&at, "holes"), "holes go beside a rectangle, circle or outline; in "
                                            "3D put them inside \"extrude\"");
    }
    return read_solid(shape, body, geometry);
}
