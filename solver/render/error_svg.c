/* error.svg: each element's contribution to the error. A small 2D mesh is drawn as polygons; any
 * other is an embedded picture, whose size does not grow with the mesh. */
#include "render/emit.h"
#include "render/group.h"
#include "render/legend.h"
#include "render/raster.h"
#include "render/render.h"
#include "render/sides.h"

enum {
    MARGIN = 24,
    HEADER_HEIGHT = 76,
    FOOTER_HEIGHT = 64,
    PLOT_WIDTH = 800,
    MIN_PLOT_HEIGHT = 260,
    MAX_PLOT_HEIGHT = 600,
    PAGE_WIDTH = 3 * MARGIN + PLOT_WIDTH + LEGEND_WIDTH,
    MAX_TITLE = 72,
    MAX_POLYGONS = 30000,
    OVERSAMPLING = 2, /* a picture's pixels along one of the page's */
    PATH_UNITS = 100, /* a polygon's units along one of the page's pixels */
    LINE_WEIGHTS = 6,
    MAX_DIVISIONS = 12, /* of a curved edge */
};

/* In 3D, how far bodies move apart, as a part of their distance from the centre. */
static const double SEPARATION = 1;

/* An orthographic view. */
struct view {
    vec axes[3]; /* rightward, downward and toward the viewer */
    vec offset;
};

struct map {
    const struct snapshot *snapshot;
    FILE *stream;
    struct pool pool;
    struct legend legend;
    struct box box;
    vec worst; /* the centre of the cell with the largest error */
    vec *body_shift;
    int view_count;
    struct view views[2];
    double scale;
    int height;
    int divisions;
};

/* What is drawn: cells in 2D, outer faces in 3D. */
static index_t triangle_count(const struct snapshot *s)
{
    return s->dim == 2 ? s->cell_count : s->face_count;
}

static index_t triangle_cell(const struct snapshot *s, index_t triangle)
{
    return s->dim == 2 ? triangle : s->face_cell[triangle];
}

static vec project(const struct map *map, const struct view *view, vec point)
{
    vec relative = vec_sub(point, map->box.min);
    vec turned = {{vec_dot(relative, view->axes[0]), vec_dot(relative, view->axes[1]),
                   vec_dot(relative, view->axes[2])}};
    return vec_step(view->offset, map->scale, turned);
}

/* Gives all six nodes, at degree 1 too. */
static void project_triangle(const struct map *map, const struct view *view, index_t triangle,
                             vec corners[6])
{
    const struct snapshot *s = map->snapshot;
    const index_t *nodes =
        (s->dim == 2 ? s->cells : s->faces) + (size_t)triangle * basis_size(2, s->degree);
    vec shift = map->body_shift[s->cell_body[triangle_cell(s, triangle)]];
    for (int i = 0; i < 6; i++) {
        corners[i] = i < 3 * s->degree
                         ? project(map, view, vec_add(s->nodes[nodes[i]], shift))
                         : vec_scale(0.5, vec_add(corners[i - 3], corners[(i - 2) % 3]));
    }
}

static bool is_curved(const vec triangle[6])
{
    return side_greatest_bend(triangle) > 1e-6 * vec_distance(triangle[0], triangle[1]);
}

static vec lattice_point(int i, int j, int divisions)
{
    return vec_scale(1.0 / divisions, (vec){{divisions - i - j, i, j}});
}

static void include_triangle(struct box *box, const vec triangle[6])
{
    int divisions = is_curved(triangle) ? MAX_DIVISIONS : 1;
    for (int i = 0; i <= divisions; i++) {
        for (int j = 0; i + j <= divisions; j++) {
            box_include(box, side_triangle_point(triangle, lattice_point(i, j, divisions)));
        }
    }
}

static vec center_of(struct box box)
{
    return vec_scale(0.5, vec_add(box.min, box.max));
}

/* Contact surfaces hold the largest errors, and in 3D would be hidden between the bodies. */
static bool separate_bodies(struct map *map)
{
    const struct snapshot *s = map->snapshot;
    struct box *boxes = NULL;
    if (!POOL_ARRAY(&map->pool, map->body_shift, s->bodies.count) ||
        !POOL_ARRAY(&map->pool, boxes, s->bodies.count)) {
        return false;
    }
    for (int body = 0; body < s->bodies.count; body++) {
        boxes[body] = box_empty();
    }
    size_t width = basis_size(s->dim - 1, s->degree);
    for (size_t i = 0; i < width * s->face_count; i++) {
        box_include(&boxes[s->cell_body[s->face_cell[i / width]]], s->nodes[s->faces[i]]);
    }
    for (int body = 0; s->dim == 3 && body < s->bodies.count; body++) {
        map->body_shift[body] =
            vec_scale(SEPARATION, vec_sub(center_of(boxes[body]), center_of(map->box)));
    }
    return true;
}

/* With z upward. */
static struct view view_from(vec direction)
{
    vec toward = vec_unit(direction);
    vec right = vec_unit(vec_cross(vec_axis(2), toward));
    return (struct view){.axes = {right, vec_cross(right, toward), toward}};
}

/* Two opposite views have outlines of the same size, so one scale fits both. */
static void fit_views(struct map *map)
{
    struct box seen[2] = {box_empty(), box_empty()};
    double bend = 0;
    map->scale = 1;
    for (int v = 0; v < map->view_count; v++) {
        for (index_t triangle = 0; triangle < triangle_count(map->snapshot); triangle++) {
            vec corners[6];
            project_triangle(map, &map->views[v], triangle, corners);
            include_triangle(&seen[v], corners);
            bend = fmax(bend, side_greatest_bend(corners));
        }
    }
    vec size = vec_sub(seen[0].max, seen[0].min);
    double width = (double)(PLOT_WIDTH + MARGIN) / map->view_count - MARGIN;
    map->scale = fmin(width / size.c[0], MAX_PLOT_HEIGHT / size.c[1]);
    /* Chords miss by bend / n^2, which is kept under half a pixel. One n for all leaves no cracks.
     */
    map->divisions = (int)fmin(MAX_DIVISIONS, 1 + sqrt(2 * OVERSAMPLING * map->scale * bend));
    map->height = (int)fmin(MAX_PLOT_HEIGHT, fmax(MIN_PLOT_HEIGHT, ceil(map->scale * size.c[1])));
    for (int v = 0; v < map->view_count; v++) {
        vec middle = {{v * (width + MARGIN) + width / 2, map->height / 2.0}};
        map->views[v].offset = vec_step(middle, -map->scale, center_of(seen[v]));
    }
}

static vec find_worst(const struct snapshot *s)
{
    index_t worst = 0;
    for (index_t cell = 1; cell < s->cell_count; cell++) {
        worst = s->cell_error[cell] > s->cell_error[worst] ? cell : worst;
    }
    const index_t *nodes = s->cells + (size_t)worst * basis_size(s->dim, s->degree);
    vec center = {{0}};
    for (int k = 0; k <= s->dim; k++) {
        center = vec_step(center, 1.0 / (s->dim + 1), s->nodes[nodes[k]]);
    }
    return center;
}

static bool lay_out(struct map *map)
{
    const struct snapshot *s = map->snapshot;
    map->legend = legend_fit(s->cell_error, s->cell_count);
    map->worst = find_worst(s);
    map->box = box_empty();
    for (index_t node = 0; node < s->node_count; node++) {
        box_include(&map->box, s->nodes[node]);
    }
    for (index_t i = 0; s->degree == 2 && i < triangle_count(s); i++) {
        vec triangle[6];
        for (int k = 0; k < 6; k++) {
            triangle[k] = s->nodes[(s->dim == 2 ? s->cells : s->faces)[(size_t)6 * i + k]];
        }
        include_triangle(&map->box, triangle);
    }
    if (!separate_bodies(map)) {
        return false;
    }
    map->view_count = s->dim - 1;
    if (s->dim == 2) {
        map->views[0] = (struct view){.axes = {{{1, 0, 0}}, {{0, -1, 0}}, {{0, 0, 1}}}};
    } else {
        map->views[0] = view_from((vec){{2, -3, 2}});
        map->views[1] = view_from((vec){{-2, 3, -2}});
    }
    fit_views(map);
    return true;
}

static vec doubled_area(const vec corners[3])
{
    return vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0]));
}

static int level_of(const struct map *map, index_t triangle)
{
    const struct snapshot *s = map->snapshot;
    return legend_level(map->legend, s->cell_error[triangle_cell(s, triangle)]);
}

static void draw_piece(const struct map *map, struct raster *raster, const vec triangle[6],
                       int level, const vec within[3])
{
    struct raster_piece piece = {.whole = triangle};
    for (int k = 0; k < 3; k++) {
        piece.within[k] = within[k];
        piece.corners[k] = side_triangle_point(triangle, within[k]);
    }
    vec light = vec_unit((vec){{-0.3, -0.6, 1}});
    vec normal = vec_unit(doubled_area(piece.corners));
    double brightness = map->snapshot->dim == 2 ? 1 : 0.74 + 0.26 * fabs(vec_dot(normal, light));
    piece.colour = legend_colour(level, brightness);
    raster_draw(raster, &piece);
}

static void draw_view(const struct map *map, const struct view *view, struct raster *raster)
{
    for (index_t triangle = 0; triangle < triangle_count(map->snapshot); triangle++) {
        vec nodes[6];
        project_triangle(map, view, triangle, nodes);
        for (int i = 0; i < 6; i++) {
            nodes[i] = vec_scale(OVERSAMPLING, nodes[i]);
        }
        int level = level_of(map, triangle);
        int n = is_curved(nodes) ? map->divisions : 1;
        for (int i = 0; i < n; i++) {
            for (int j = 0; i + j < n; j++) {
                vec cell[4] = {lattice_point(i, j, n), lattice_point(i + 1, j, n),
                               lattice_point(i, j + 1, n), lattice_point(i + 1, j + 1, n)};
                draw_piece(map, raster, nodes, level, cell);
                if (i + j + 1 < n) {
                    draw_piece(map, raster, nodes, level, cell + 1);
                }
            }
        }
    }
}

static bool write_picture(struct map *map)
{
    struct raster raster;
    if (!raster_create(&map->pool, OVERSAMPLING * PLOT_WIDTH, OVERSAMPLING * map->height,
                       &raster)) {
        return false;
    }
    for (int v = 0; v < map->view_count; v++) {
        draw_view(map, &map->views[v], &raster);
    }
    emit_format(map->stream,
                "<image width=\"%d\" height=\"%d\" xlink:href=\"data:image/png;base64,", PLOT_WIDTH,
                map->height);
    bool ok = raster_write(&raster, map->stream);
    emit_text(map->stream, "\"/>\n");
    return ok;
}

static void write_path_point(FILE *stream, char before, vec point)
{
    emit_char(stream, before);
    emit_integer(stream, lround(PATH_UNITS * point.c[0]));
    emit_char(stream, ' ');
    emit_integer(stream, lround(PATH_UNITS * point.c[1]));
}

/* A quadratic edge is a Bézier curve. The path's last command need not be repeated. */
static void write_path_edge(FILE *stream, vec start, vec end, vec middle, char *command)
{
    vec bend = side_bend(start, end, middle);
    bool is_curve = PATH_UNITS * vec_norm(bend) > 0.5;
    if (is_curve) {
        write_path_point(stream, 'Q', vec_add(middle, bend));
    }
    write_path_point(stream, !is_curve && *command == 'Q' ? 'L' : ' ', end);
    *command = is_curve ? 'Q' : 'L';
}

/* One path for each colour and weight of line; small cells get thin lines, to show their colour. */
static bool write_polygons(struct map *map)
{
    index_t count = map->snapshot->cell_count;
    int32_t *styles = NULL;
    struct groups paths;
    vec corners[6];
    if (!POOL_ARRAY(&map->pool, styles, count)) {
        return false;
    }
    for (index_t cell = 0; cell < count; cell++) {
        project_triangle(map, map->views, cell, corners);
        double size = sqrt(vec_norm(doubled_area(corners)));
        int weight = (int)fmax(0, fmin(LINE_WEIGHTS - 1, log2(size) + 2));
        styles[cell] = level_of(map, cell) * LINE_WEIGHTS + weight;
    }
    if (!group_by_key(&map->pool, styles, 1, count, LEGEND_LEVELS * LINE_WEIGHTS, &paths)) {
        return false;
    }
    emit_format(map->stream,
                "<g id=\"cells\" transform=\"scale(%g)\" stroke=\"#fff\" stroke-opacity=\".4\" "
                "stroke-linejoin=\"round\">\n",
                1.0 / PATH_UNITS);
    for (int style = 0; style < LEGEND_LEVELS * LINE_WEIGHTS; style++) {
        if (paths.start[style] == paths.start[style + 1]) {
            continue;
        }
        emit_format(map->stream, "<path fill=\"#%06x\" stroke-width=\"%g\" d=\"",
                    legend_colour(style / LINE_WEIGHTS, 1),
                    ldexp(0.4 * PATH_UNITS, style % LINE_WEIGHTS + 1 - LINE_WEIGHTS));
        for (index_t i = paths.start[style]; i < paths.start[style + 1]; i++) {
            project_triangle(map, map->views, paths.items[i], corners);
            write_path_point(map->stream, 'M', corners[0]);
            char command = 'L';
            for (int k = 0; k < (is_curved(corners) ? 3 : 2); k++) {
                write_path_edge(map->stream, corners[k], corners[(k + 1) % 3], corners[3 + k],
                                &command);
            }
            emit_char(map->stream, 'z');
        }
        emit_text(map->stream, "\"/>\n");
    }
    emit_text(map->stream, "</g>\n");
    return true;
}

/* Shows where 2D bodies meet. Over a picture, edges within one of its pixels are left out. */
static void write_outlines(const struct map *map, bool over_picture)
{
    const struct snapshot *s = map->snapshot;
    emit_format(map->stream,
                "<path transform=\"scale(%g)\" fill=\"none\" stroke=\"#111\" stroke-width=\"%g\" "
                "stroke-linecap=\"round\" d=\"",
                1.0 / PATH_UNITS, 0.7 * PATH_UNITS);
    for (index_t face = 0; face < s->face_count; face++) {
        vec ends[3];
        for (int i = 0; i <= s->degree; i++) {
            ends[i] = project(map, map->views, s->nodes[s->faces[face * (s->degree + 1) + i]]);
            for (int axis = 0; over_picture && axis < 2; axis++) {
                ends[i].c[axis] = round(OVERSAMPLING * ends[i].c[axis]) / OVERSAMPLING;
            }
        }
        if (vec_distance(ends[0], ends[1]) > 0) {
            vec middle = vec_scale(0.5, vec_add(ends[0], ends[1]));
            bool is_seen = s->degree == 2 && (!over_picture || vec_distance(ends[2], middle) > 1);
            write_path_point(map->stream, 'M', ends[0]);
            write_path_edge(map->stream, ends[0], ends[1], is_seen ? ends[2] : middle,
                            &(char){'L'});
        }
    }
    emit_text(map->stream, "\"/>\n");
}

/* At a singular point the worst cell is far too small to see. */
static void write_ring(const struct map *map)
{
    vec at = project(map, map->views, map->worst);
    emit_format(map->stream,
                "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"9\" fill=\"none\" stroke=\"#e4002b\" "
                "stroke-width=\"1.5\"/>\n",
                at.c[0], at.c[1]);
}

static void write_triad(FILE *stream, const struct view *view, double x, double y)
{
    for (int axis = 0; axis < 3; axis++) {
        double right = view->axes[0].c[axis];
        double down = view->axes[1].c[axis];
        emit_format(stream,
                    "<path d=\"M%.1f %.1fl%.1f %.1f\" stroke=\"#555\"/>"
                    "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">%c</text>\n",
                    x, y, 18 * right, 18 * down, x + 27 * right, y + 27 * down + 3, "xyz"[axis]);
    }
}

static void write_title(FILE *stream, const struct snapshot *s)
{
    emit_text(stream, *s->job_name ? "Error map: " : "Error map");
    emit_xml_text(stream, s->job_name, MAX_TITLE);
}

static void write_header(FILE *stream, const struct snapshot *s, int page_height)
{
    emit_format(stream,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" "
                "xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"%d\" height=\"%d\" "
                "viewBox=\"0 0 %d %d\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\" "
                "fill=\"#111\">\n<title>",
                PAGE_WIDTH, page_height, PAGE_WIDTH, page_height);
    write_title(stream, s);
    emit_format(stream,
                "</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
                "<text x=\"%d\" y=\"34\" font-size=\"18\" font-weight=\"bold\">",
                MARGIN);
    write_title(stream, s);
    emit_format(stream,
                "</text>\n<text x=\"%d\" y=\"55\" font-size=\"13\">Step %d · %d %s %s · "
                "ε = %.3g%% (%s)</text>\n",
                MARGIN, s->step, s->cell_count, s->degree == 1 ? "linear" : "quadratic",
                s->dim == 2 ? "triangles" : "tetrahedra", 100 * s->relative_error,
                s->guaranteed ? "a guaranteed bound" : "an estimate, not guaranteed");
}

static void write_footer(const struct map *map, int page_height)
{
    const struct snapshot *s = map->snapshot;
    emit_format(map->stream, "<text x=\"%d\" y=\"%d\" fill=\"#555\">The largest error is at (",
                MARGIN, page_height - 34);
    for (int axis = 0; axis < s->dim; axis++) {
        emit_format(map->stream, "%s%.5g", axis > 0 ? ", " : "", map->worst.c[axis]);
    }
    emit_format(map->stream, ")%s</text>\n<text x=\"%d\" y=\"%d\" fill=\"#555\">",
                s->dim == 2 ? ", in the red ring" : "", MARGIN, page_height - 18);
    if (s->dim == 3) {
        emit_format(map->stream, "Seen from above, and from below and behind%s · ",
                    s->bodies.count > 1 ? ", bodies drawn apart" : "");
    }
    double noise = 1e-12 * box_diagonal(map->box);
    for (int axis = 0; axis < s->dim; axis++) {
        double from = map->box.min.c[axis];
        double to = map->box.max.c[axis];
        emit_format(map->stream, "%s%c from %.5g to %.5g", axis > 0 ? ", " : "", "xyz"[axis],
                    fabs(from) > noise ? from : 0, fabs(to) > noise ? to : 0);
    }
    emit_text(map->stream, "</text>\n</svg>\n");
}

static bool write_page(struct map *map)
{
    const struct snapshot *s = map->snapshot;
    int triad_height = s->dim == 3 ? 60 : 0;
    int page_height = HEADER_HEIGHT + map->height + triad_height + FOOTER_HEIGHT;
    bool as_picture = s->dim == 3 || s->cell_count > MAX_POLYGONS;
    write_header(map->stream, s, page_height);
    emit_format(map->stream, "<g transform=\"translate(%d %d)\">\n", MARGIN, HEADER_HEIGHT);
    bool ok = as_picture ? write_picture(map) : write_polygons(map);
    if (s->dim == 2) {
        write_outlines(map, as_picture);
        write_ring(map);
    }
    for (int v = 0; s->dim == 3 && v < map->view_count; v++) {
        write_triad(map->stream, &map->views[v], v * PLOT_WIDTH / 2.0 + 36, map->height + 40);
    }
    emit_text(map->stream, "</g>\n");
    legend_write(map->stream, map->legend, 2 * MARGIN + PLOT_WIDTH, HEADER_HEIGHT, map->height);
    write_footer(map, page_height);
    return ok;
}

bool render_svg(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    struct map map = {.snapshot = snapshot, .stream = stream};
    bool ok = lay_out(&map) && write_page(&map);
    pool_release(&map.pool);
    return ok || error_no_memory(error);
}
