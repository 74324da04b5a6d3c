/* Rectangles, circles and outlines, with their holes. An outline that could not be read is left
 * with no edges, and the others are still checked. */
#include "job/parser.h"

enum {
    MAX_CROSSINGS = 20
};

static bool allocate_edges(struct job_node at, int count, struct job_outline *outline)
{
    struct job_parser *parser = at.parser;
    if (count > JOB_MAX_EDGES - parser->edge_count) {
        return job_refuse(at, "the job's outlines have over %d edges; use arcs, or import a mesh",
                          JOB_MAX_EDGES);
    }
    parser->edge_count += count;
    outline->edge_count = count;
    return BUDGET_ARRAY(&parser->job->pool, outline->edges, count) != NULL;
}

static bool read_rectangle(struct job_node at, int body, struct job_outline *outline)
{
    static const char *const names[] = {"bottom", "right", "top", "left"};
    struct box box = {0};
    bool sound = job_read_box(at, 2, false, &box);
    if (!allocate_edges(at, 4, outline)) {
        return false;
    }
    for (int i = 0; i < 4; i++) {
        outline->edges[i].start.c[0] = (i == 1 || i == 2 ? box.max : box.min).c[0];
        outline->edges[i].start.c[1] = (i >= 2 ? box.max : box.min).c[1];
        outline->edges[i].boundary = job_declare_boundary(at.parser, body, names[i]);
    }
    return sound;
}

static bool read_circle(struct job_node at, int boundary, struct job_outline *outline)
{
    struct job_edge arc = {.boundary = boundary, .is_arc = true, .sweep = M_PI};
    if (!job_read_ball(at, 2, &arc.center, &arc.radius) || !allocate_edges(at, 2, outline)) {
        return false;
    }
    for (int i = 0; i < 2; i++) {
        arc.start = vec_step(arc.center, i == 0 ? arc.radius : -arc.radius, vec_axis(0));
        outline->edges[i] = arc;
    }
    outline->is_circle = true;
    return true;
}

static bool read_vertex(struct job_node at, int body, struct job_edge *edge)
{
    edge->boundary = -1;
    if (!job_read_object(at, JOB_WORDS("at", "edge", "through"))) {
        return false;
    }
    struct job_node name_node = job_member(&at, "edge");
    const char *name = name_node.json ? job_read_name(name_node) : NULL;
    if (name) {
        edge->boundary = job_declare_boundary(at.parser, body, name);
    }
    /* Until both ends are known, an arc keeps its `through` point as its centre. */
    struct job_node through = job_member(&at, "through");
    edge->is_arc = through.json != NULL;
    bool sound = job_read_vector(job_member(&at, "at"), 2, &edge->start);
    return (!edge->is_arc || job_read_vector(through, 2, &edge->center)) && sound;
}

static bool join_vertices(const struct job_node *at, struct job_outline *outline)
{
    struct box bounds = box_empty();
    for (int i = 0; i < outline->edge_count; i++) {
        box_include(&bounds, outline->edges[i].start);
    }
    double tolerance = job_box_tolerance(bounds);
    const struct job_edge *last = &outline->edges[outline->edge_count - 1];
    if (outline->edge_count > 2 && !last->is_arc && last->boundary < 0 &&
        vec_distance(last->start, outline->edges[0].start) <= tolerance) {
        outline->edge_count--; /* the first vertex again, to close the outline */
    }
    bool sound = true;
    for (int i = 0; i < outline->edge_count; i++) {
        struct job_node vertex = job_item(at, i);
        struct job_edge *edge = &outline->edges[i];
        vec end = job_edge_end(outline, i);
        if (vec_distance(edge->start, end) <= tolerance) {
            sound = job_refuse(job_member(&vertex, "at"),
                               "is the same point as the next vertex, %d; remove one (an outline "
                               "closes by itself, and a whole circle takes two arcs)",
                               (i + 1) % outline->edge_count);
        } else if (edge->is_arc && !job_edge_bend(edge, edge->center, end)) {
            sound = job_refuse(job_member(&vertex, "through"),
                               "is in line with the edge's ends, so no arc passes through it; move "
                               "it, or remove it for a straight edge");
        }
    }
    if (sound && outline->edge_count == 2 && !outline->edges[0].is_arc &&
        !outline->edges[1].is_arc) {
        return job_refuse(*at, "encloses nothing; give three vertices, or two and an arc");
    }
    return sound;
}

static bool read_outline(struct job_node at, int body, struct job_outline *outline)
{
    int count = job_read_length(at, 2, JOB_MAX_EDGES);
    if (count < 0 || !allocate_edges(at, count, outline)) {
        return false;
    }
    bool sound = true;
    for (int i = 0; i < count; i++) {
        sound &= read_vertex(job_item(&at, i), body, &outline->edges[i]);
    }
    return sound && join_vertices(&at, outline);
}

/* An outline's edges with no name of their own take the hole's. */
static void name_hole(struct job_parser *parser, int body, const char *name,
                      struct job_outline *outline)
{
    const struct job_body *owner = &parser->job->bodies[body];
    int unnamed = 0;
    for (int i = 0; i < outline->edge_count; i++) {
        if (outline->edges[i].boundary < 0) {
            outline->edges[i].boundary = job_declare_boundary(parser, body, name);
        }
        int boundary = outline->edges[i].boundary;
        unnamed += boundary >= 0 && strcmp(parser->job->boundaries[boundary].name, name) == 0;
    }
    if (unnamed < outline->edge_count) {
        job_note_boundary(parser->cautions, owner, name,
                          "leaves out the edges of the hole that have names of their own");
    }
}

static bool read_hole(struct job_node at, int body, struct job_outline *outline)
{
    if (!job_read_object(at, JOB_WORDS("name", "circle", "outline"))) {
        return false;
    }
    struct job_node name_node = job_member(&at, "name");
    const char *name = name_node.json ? job_read_name(name_node) : NULL;
    int variant = job_read_variant(at, JOB_WORDS("circle", "outline"));
    bool sound = variant == 0
                     ? read_circle(job_member(&at, "circle"), -1, outline)
                     : variant == 1 && read_outline(job_member(&at, "outline"), body, outline);
    if (name && body >= 0 && sound) {
        name_hole(at.parser, body, name, outline);
    } else if (name) {
        job_declare_boundary(at.parser, body, name);
    }
    return sound;
}

static void report_crossing(const struct job_node *outside, const struct job_node *holes,
                            const struct job_crossing *crossing)
{
    int first = crossing->outlines[0];
    int second = crossing->outlines[1];
    double x = crossing->at.c[0];
    double y = crossing->at.c[1];
    struct job_node at = second == 0 ? *outside : job_item(holes, second - 1);
    if (first == second) {
        job_fault(at,
                  "the outline crosses or touches itself at (%.6g, %.6g), on the edges that leave "
                  "vertices %d and %d; list the vertices in order round the shape",
                  x, y, crossing->edges[0], crossing->edges[1]);
    } else if (first == 0) {
        job_fault(
            at,
            "the hole crosses or touches the outside at (%.6g, %.6g); move it inside, or draw "
            "a notch as part of the outline",
            x, y);
    } else {
        job_fault(
            at,
            "the hole overlaps or touches hole %d at (%.6g, %.6g); part them, or draw them as "
            "one outline",
            first - 1, x, y);
    }
}

/* For outlines that do not meet, one vertex tells which holds which. */
static bool check_nesting(const struct job_node *holes, const struct job_geometry *geometry)
{
    const struct job_outline *outlines = geometry->outlines;
    bool sound = true;
    for (int outer = 0; outer < geometry->outline_count; outer++) {
        struct box bounds = job_outline_bounds(&outlines[outer]);
        double steps = geometry->outline_count;
        for (int inner = 1; outlines[outer].edge_count > 0 && inner < geometry->outline_count;
             inner++) {
            if (inner == outer || outlines[inner].edge_count == 0) {
                continue;
            }
            vec vertex = outlines[inner].edges[0].start;
            bool near = job_box_holds(bounds, vertex, 0);
            bool inside = near && job_outline_encloses(&outlines[outer], vertex);
            steps += near ? 10.0 * outlines[outer].edge_count : 0;
            if (outer == 0 && !inside) {
                sound = job_refuse(job_item(holes, inner - 1),
                                   "the hole lies outside the shape; move it inside");
            } else if (outer > 0 && inside) {
                sound = job_refuse(job_item(holes, inner - 1),
                                   "the hole lies inside hole %d; remove one", outer - 1);
            }
        }
        if (!budget_work(steps)) {
            return false;
        }
    }
    return sound;
}

static bool check_outlines(const struct job_node *outside, const struct job_node *holes,
                           struct job_geometry *geometry)
{
    struct job_outline *outlines = geometry->outlines;
    double tolerance =
        outlines[0].edge_count ? job_box_tolerance(job_outline_bounds(&outlines[0])) : 0;
    struct job_crossing crossings[MAX_CROSSINGS];
    int count =
        job_find_crossings(outlines, geometry->outline_count, tolerance, crossings, MAX_CROSSINGS);
    for (int i = 0; i < count; i++) {
        report_crossing(outside, holes, &crossings[i]);
        outlines[crossings[i].outlines[1]].edge_count = 0;
    }
    return count >= 0 && count < MAX_CROSSINGS && check_nesting(holes, geometry) && count == 0;
}

static bool read_outside(struct job_node at, const char *key, int body, struct job_outline *outline)
{
    if (strcmp(key, "rectangle") == 0) {
        return read_rectangle(at, body, outline);
    }
    if (strcmp(key, "circle") == 0) {
        return read_circle(at, job_declare_boundary(at.parser, body, "rim"), outline);
    }
    return read_outline(at, body, outline);
}

bool job_read_outlines(struct job_node at, const char *key, int body, struct job_geometry *geometry)
{
    struct job_node outside = job_member(&at, key);
    struct job_node holes = job_member(&at, "holes");
    int hole_count = job_read_length(holes, 0, JOB_MAX_ITEMS);
    bool sound = hole_count >= 0;
    int count = sound ? 1 + hole_count : 1;
    if (!BUDGET_ARRAY(&at.parser->job->pool, geometry->outlines, count)) {
        return false;
    }
    geometry->outline_count = count;
    for (int i = 0; i < count; i++) {
        struct job_outline *outline = &geometry->outlines[i];
        if (!(i == 0 ? read_outside(outside, key, body, outline)
                     : read_hole(job_item(&holes, i - 1), body, outline))) {
            outline->edge_count = 0;
            sound = false;
        }
    }
    sound &= check_outlines(&outside, &holes, geometry);
    for (int i = 0; sound && i < count; i++) {
        if ((job_outline_area(&geometry->outlines[i]) > 0) != (i == 0)) {
            job_outline_reverse(&geometry->outlines[i]);
        }
    }
    return sound;
}
