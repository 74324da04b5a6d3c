/* Rectangles, circles and outlines, with their holes. A loop that could not be read is left with no
 * edges, and the others are still checked. */
#include "job/parser.h"

enum {
    MAX_CROSSINGS = 20
};

static bool allocate_edges(struct job_node at, int count, struct job_loop *loop)
{
    struct job_parser *parser = at.parser;
    if (count > JOB_MAX_EDGES - parser->edge_count) {
        return job_refuse(at, "the job's outlines have over %d edges; use arcs, or import a mesh",
                          JOB_MAX_EDGES);
    }
    parser->edge_count += count;
    loop->edge_count = count;
    return JOB_ARRAY(&parser->job->pool, loop->edges, count) != NULL;
}

static bool read_rectangle(struct job_node at, int body, struct job_loop *loop)
{
    static const char *const names[] = {"bottom", "right", "top", "left"};
    struct box box = {0};
    bool sound = job_read_box(at, 2, false, &box);
    if (!allocate_edges(at, 4, loop)) {
        return false;
    }
    for (int i = 0; i < 4; i++) {
        loop->edges[i].start.c[0] = (i == 1 || i == 2 ? box.max : box.min).c[0];
        loop->edges[i].start.c[1] = (i >= 2 ? box.max : box.min).c[1];
        loop->edges[i].boundary = job_declare_boundary(at.parser, body, names[i]);
    }
    return sound;
}

static bool read_circle(struct job_node at, int boundary, struct job_loop *loop)
{
    struct job_edge arc = {.boundary = boundary, .is_arc = true, .sweep = M_PI};
    if (!job_read_ball(at, 2, &arc.center, &arc.radius) || !allocate_edges(at, 2, loop)) {
        return false;
    }
    for (int i = 0; i < 2; i++) {
        arc.start = vec_step(arc.center, i == 0 ? arc.radius : -arc.radius, vec_axis(0));
        loop->edges[i] = arc;
    }
    loop->is_circle = true;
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

static bool join_vertices(const struct job_node *at, struct job_loop *loop)
{
    struct box bounds = box_empty();
    for (int i = 0; i < loop->edge_count; i++) {
        box_include(&bounds, loop->edges[i].start);
    }
    double tolerance = job_box_tolerance(bounds);
    const struct job_edge *last = &loop->edges[loop->edge_count - 1];
    if (loop->edge_count > 2 && !last->is_arc && last->boundary < 0 &&
        vec_distance(last->start, loop->edges[0].start) <= tolerance) {
        loop->edge_count--; /* the first vertex again, to close the outline */
    }
    bool sound = true;
    for (int i = 0; i < loop->edge_count; i++) {
        struct job_node vertex = job_item(at, i);
        struct job_edge *edge = &loop->edges[i];
        vec end = job_edge_end(loop, i);
        if (vec_distance(edge->start, end) <= tolerance) {
            sound = job_refuse(job_member(&vertex, "at"),
                               "is the same point as the next vertex, %d; remove one (an outline "
                               "closes by itself, and a whole circle takes two arcs)",
                               (i + 1) % loop->edge_count);
        } else if (edge->is_arc && !job_edge_bend(edge, edge->center, end)) {
            sound = job_refuse(job_member(&vertex, "through"),
                               "is in line with the edge's ends, so no arc passes through it; move "
                               "it, or remove it for a straight edge");
        }
    }
    if (sound && loop->edge_count == 2 && !loop->edges[0].is_arc && !loop->edges[1].is_arc) {
        return job_refuse(*at, "encloses nothing; give three vertices, or two and an arc");
    }
    return sound;
}

static bool read_outline(struct job_node at, int body, struct job_loop *loop)
{
    int count = job_read_length(at, 2, JOB_MAX_EDGES);
    if (count < 0 || !allocate_edges(at, count, loop)) {
        return false;
    }
    bool sound = true;
    for (int i = 0; i < count; i++) {
        sound &= read_vertex(job_item(&at, i), body, &loop->edges[i]);
    }
    return sound && join_vertices(&at, loop);
}

/* An outline's edges with no name of their own take the hole's. */
static void name_hole(struct job_parser *parser, int body, const char *name, struct job_loop *loop)
{
    const struct job_body *owner = &parser->job->bodies[body];
    int unnamed = 0;
    for (int i = 0; i < loop->edge_count; i++) {
        if (loop->edges[i].boundary < 0) {
            loop->edges[i].boundary = job_declare_boundary(parser, body, name);
        }
        int boundary = loop->edges[i].boundary;
        unnamed += boundary >= 0 && strcmp(parser->job->boundaries[boundary].name, name) == 0;
    }
    if (unnamed < loop->edge_count) {
        job_note_boundary(parser->cautions, owner, name,
                          "leaves out the edges of the hole that have names of their own");
    }
}

static bool read_hole(struct job_node at, int body, struct job_loop *loop)
{
    if (!job_read_object(at, JOB_WORDS("name", "circle", "outline"))) {
        return false;
    }
    struct job_node name_node = job_member(&at, "name");
    const char *name = name_node.json ? job_read_name(name_node) : NULL;
    int variant = job_read_variant(at, JOB_WORDS("circle", "outline"));
    bool sound = variant == 0
                     ? read_circle(job_member(&at, "circle"), -1, loop)
                     : variant == 1 && read_outline(job_member(&at, "outline"), body, loop);
    if (name && body >= 0 && sound) {
        name_hole(at.parser, body, name, loop);
    } else if (name) {
        job_declare_boundary(at.parser, body, name);
    }
    return sound;
}

static void report_crossing(const struct job_node *outside, const struct job_node *holes,
                            const struct job_crossing *crossing)
{
    int first = crossing->loops[0];
    int second = crossing->loops[1];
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

/* For loops that do not meet, one vertex tells which holds which. */
static bool check_nesting(const struct job_node *holes, const struct job_geometry *geometry)
{
    const struct job_loop *loops = geometry->loops;
    bool sound = true;
    for (int outer = 0; outer < geometry->loop_count; outer++) {
        struct box bounds = job_loop_bounds(&loops[outer]);
        double steps = geometry->loop_count;
        for (int inner = 1; loops[outer].edge_count > 0 && inner < geometry->loop_count; inner++) {
            if (inner == outer || loops[inner].edge_count == 0) {
                continue;
            }
            vec vertex = loops[inner].edges[0].start;
            bool near = job_box_holds(bounds, vertex, 0);
            bool inside = near && job_loop_encloses(&loops[outer], vertex);
            steps += near ? 10.0 * loops[outer].edge_count : 0;
            if (outer == 0 && !inside) {
                sound = job_refuse(job_item(holes, inner - 1),
                                   "the hole lies outside the shape; move it inside");
            } else if (outer > 0 && inside) {
                sound = job_refuse(job_item(holes, inner - 1),
                                   "the hole lies inside hole %d; remove one", outer - 1);
            }
        }
        if (!job_budget_work(steps)) {
            return false;
        }
    }
    return sound;
}

static bool check_loops(const struct job_node *outside, const struct job_node *holes,
                        struct job_geometry *geometry)
{
    struct job_loop *loops = geometry->loops;
    double tolerance = loops[0].edge_count ? job_box_tolerance(job_loop_bounds(&loops[0])) : 0;
    struct job_crossing crossings[MAX_CROSSINGS];
    int count =
        job_find_crossings(loops, geometry->loop_count, tolerance, crossings, MAX_CROSSINGS);
    for (int i = 0; i < count; i++) {
        report_crossing(outside, holes, &crossings[i]);
        loops[crossings[i].loops[1]].edge_count = 0;
    }
    return count >= 0 && count < MAX_CROSSINGS && check_nesting(holes, geometry) && count == 0;
}

static bool read_outside(struct job_node at, const char *key, int body, struct job_loop *loop)
{
    if (strcmp(key, "rectangle") == 0) {
        return read_rectangle(at, body, loop);
    }
    if (strcmp(key, "circle") == 0) {
        return read_circle(at, job_declare_boundary(at.parser, body, "rim"), loop);
    }
    return read_outline(at, body, loop);
}

bool job_read_loops(struct job_node at, const char *key, int body, struct job_geometry *geometry)
{
    struct job_node outside = job_member(&at, key);
    struct job_node holes = job_member(&at, "holes");
    int hole_count = job_read_length(holes, 0, JOB_MAX_ITEMS);
    bool sound = hole_count >= 0;
    int count = sound ? 1 + hole_count : 1;
    if (!JOB_ARRAY(&at.parser->job->pool, geometry->loops, count)) {
        return false;
    }
    geometry->loop_count = count;
    for (int i = 0; i < count; i++) {
        struct job_loop *loop = &geometry->loops[i];
        if (!(i == 0 ? read_outside(outside, key, body, loop)
                     : read_hole(job_item(&holes, i - 1), body, loop))) {
            loop->edge_count = 0;
            sound = false;
        }
    }
    sound &= check_loops(&outside, &holes, geometry);
    for (int i = 0; sound && i < count; i++) {
        if ((job_loop_area(&geometry->loops[i]) > 0) != (i == 0)) {
            job_loop_reverse(&geometry->loops[i]);
        }
    }
    return sound;
}
