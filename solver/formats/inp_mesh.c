/* An .inp file's nodes and elements, and where they are placed. */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "formats/inp.h"

enum {
    MAX_ELEMENT_NODES = 27
};

struct inp_transform inp_identity(void)
{
    return (struct inp_transform){.axes = {vec_axis(0), vec_axis(1), vec_axis(2)}};
}

static vec place(const struct inp_transform *transform, vec point)
{
    vec placed = transform->origin;
    for (int i = 0; i < 3; i++) {
        placed = vec_step(placed, point.c[i], transform->axes[i]);
    }
    return placed;
}

/* Reads up to `room` numbers from the current line; an empty field is 0. Returns how many, or -1.
 */
static int read_numbers(struct inp_lines *lines, double *numbers, int room)
{
    int count = 0;
    for (struct job_bytes field; count < room && inp_next_field(&lines->line, &field); count++) {
        numbers[count] = 0;
        if (field.size > 0 && (!job_text_to_number(field, &numbers[count]) ||
                               fabs(numbers[count]) > JOB_LARGEST_NUMBER)) {
            inp_error(lines->deck, lines->place, "expected a number, not \"%.*s\"",
                      job_text_shown(field), field.data);
            return -1;
        }
    }
    return count;
}

static vec vector_at(const double *numbers)
{
    return (vec){{numbers[0], numbers[1], numbers[2]}};
}

/* Rodrigues' formula. Quarter turns are exact, so that faces that should coincide do. */
static vec turn(vec v, vec axis, double degrees)
{
    double cosine = cos(degrees * M_PI / 180);
    double sine = sin(degrees * M_PI / 180);
    if (fmod(degrees, 90) == 0) {
        cosine = round(cosine);
        sine = round(sine);
    }
    vec turned = vec_step(vec_scale(cosine, v), sine, vec_cross(axis, v));
    return vec_step(turned, (1 - cosine) * vec_dot(axis, v), axis);
}

/* A line with a translation, then one with two points on an axis and the angle to turn by. */
bool inp_read_placement(struct inp_reader *reader, struct inp_scope *scope,
                        const struct inp_card *card)
{
    struct inp_transform *transform = &scope->placement;
    for (struct inp_lines lines = inp_lines_of(&reader->deck, card); inp_next_line(&lines);) {
        double numbers[7] = {0};
        int count = read_numbers(&lines, numbers, 7);
        vec point = vector_at(numbers);
        vec axis = vec_unit(vec_sub(vector_at(numbers + 3), point));
        if (count < 0) {
            return false;
        }
        if (count <= 3) {
            transform->origin = vec_add(transform->origin, point);
            continue;
        }
        if (count < 7 || (vec_norm(axis) == 0 && numbers[6] != 0)) {
            return inp_fail(&reader->deck, lines.place,
                            "a rotation needs two different points on its axis, and an angle");
        }
        transform->origin =
            vec_add(point, turn(vec_sub(transform->origin, point), axis, numbers[6]));
        for (int i = 0; i < 3; i++) {
            transform->axes[i] = turn(transform->axes[i], axis, numbers[6]);
        }
    }
    return true;
}

/* The origin and a point on the x axis, then a point in the xy plane. No data resets it. */
bool inp_read_system(struct inp_reader *reader, struct inp_scope *scope,
                     const struct inp_card *card)
{
    struct inp_lines lines = inp_lines_of(&reader->deck, card);
    double numbers[9] = {0};
    int first = inp_next_line(&lines) ? read_numbers(&lines, numbers, 6) : 0;
    int second = first > 0 && inp_next_line(&lines) ? read_numbers(&lines, numbers + 6, 3) : 0;
    if (first < 0 || second < 0) {
        return false;
    }
    struct inp_transform *transform = &scope->system;
    *transform = inp_identity();
    transform->origin = vector_at(numbers);
    if (first <= 3) {
        return true;
    }
    vec x = vec_sub(vector_at(numbers + 3), transform->origin);
    if (second > 0) {
        transform->axes[2] =
            vec_unit(vec_cross(x, vec_sub(vector_at(numbers + 6), transform->origin)));
    }
    transform->axes[0] = vec_unit(vec_reject(x, transform->axes[2]));
    transform->axes[1] = vec_cross(transform->axes[2], transform->axes[0]);
    return vec_norm(transform->axes[1]) > 0 ||
           inp_fail(&reader->deck, lines.place, "the points of *SYSTEM define no axes; part them");
}

static bool read_label(const struct inp_lines *lines, struct job_bytes field, const char *what,
                       int64_t *label)
{
    return (job_text_to_integer(field, label) && *label >= 0) ||
           inp_fail(lines->deck, lines->place, "expected %s number and a comma, not \"%.*s\"", what,
                    job_text_shown(field), field.data);
}

static bool read_first_label(struct inp_lines *lines, const char *what, int64_t *label)
{
    struct job_bytes field = {"", 0};
    inp_next_field(&lines->line, &field);
    return read_label(lines, field, what, label);
}

static bool enter_label(struct inp_reader *reader, const struct inp_lines *lines, const char *what,
                        struct import_labels *labels, int64_t label, index_t index)
{
    if (import_labels_find(labels, label) >= 0) {
        return inp_fail(lines->deck, lines->place,
                        "%s numbered %" PRId64 " is already defined; renumber one", what, label);
    }
    return import_labels_add(&reader->deck.pool, labels, label, index) ||
           error_no_memory(reader->deck.error);
}

/* Coordinates that are left out are 0. A node may be written again, to put it in another set. */
static bool read_node(struct inp_reader *reader, struct inp_scope *scope, struct inp_lines *lines,
                      int set)
{
    struct import_source *source = reader->source;
    int64_t label = 0;
    double numbers[3] = {0};
    if (!read_first_label(lines, "a node", &label) || read_numbers(lines, numbers, 3) < 0) {
        return false;
    }
    vec position = place(&scope->placement, place(&scope->system, vector_at(numbers)));
    index_t earlier = import_labels_find(&scope->nodes, label);
    if (earlier >= 0 && vec_distance(source->nodes[earlier], position) == 0) {
        return inp_add_member(reader, set, IMPORT_NODES, earlier);
    }
    return enter_label(reader, lines, "a node", &scope->nodes, label, source->node_count) &&
           inp_add_member(reader, set, IMPORT_NODES, source->node_count) &&
           (import_add_node(source, vector_at(numbers), position) ||
            error_no_memory(reader->deck.error));
}

bool inp_read_nodes(struct inp_reader *reader, struct inp_scope *scope, const struct inp_card *card)
{
    struct job_bytes system = inp_parameter(card, "system");
    if (system.data && !job_text_equals(system, "r")) {
        return inp_fail(&reader->deck, card->place,
                        "only rectangular coordinates are read; export the nodes as x, y, z");
    }
    int set = -1;
    if (!inp_named_set(reader, scope, card, "nset", &set)) {
        return false;
    }
    for (struct inp_lines lines = inp_lines_of(&reader->deck, card); inp_next_line(&lines);) {
        if (!read_node(reader, scope, &lines, set)) {
            return false;
        }
    }
    return true;
}

struct element_type {
    enum import_kind kind;
    int node_count;
    bool is_shell;
};

/* A type is a family, a count of nodes and letters for options, which do not matter here. */
static bool find_type(struct job_bytes name, struct element_type *type)
{
    static const struct {
        const char *prefix;
        int dim;
    } families[] = {
        {"C3D", 3},  {"DC3D", 3},  {"AC3D", 3}, {"SC", 3},  {"CSS", 3},  {"CPS", 2},  {"CPE", 2},
        {"CPEG", 2}, {"DC2D", 2},  {"AC2D", 2}, {"S", 2},   {"STRI", 2}, {"DS", 2},   {"M3D", 2},
        {"R3D", 2},  {"SFM3D", 2}, {"T2D", 1},  {"T3D", 1}, {"R2D", 1},  {"DC1D", 1}, {"B", 1},
    };
    static const struct {
        int dim;
        int number;
        struct element_type type;
    } sizes[] = {
        {3, 4, {IMPORT_TETRAHEDRON, 4, false}},   {3, 10, {IMPORT_TETRAHEDRON, 10, false}},
        {3, 5, {IMPORT_PYRAMID, 5, false}},       {3, 13, {IMPORT_PYRAMID, 13, false}},
        {3, 6, {IMPORT_PRISM, 6, false}},         {3, 15, {IMPORT_PRISM, 15, false}},
        {3, 8, {IMPORT_HEXAHEDRON, 8, false}},    {3, 20, {IMPORT_HEXAHEDRON, 20, false}},
        {3, 27, {IMPORT_HEXAHEDRON, 27, false}},  {2, 3, {IMPORT_TRIANGLE, 3, false}},
        {2, 6, {IMPORT_TRIANGLE, 6, false}},      {2, 65, {IMPORT_TRIANGLE, 6, false}},
        {2, 4, {IMPORT_QUADRILATERAL, 4, false}}, {2, 8, {IMPORT_QUADRILATERAL, 8, false}},
        {2, 9, {IMPORT_QUADRILATERAL, 9, false}}, {1, 2, {IMPORT_LINE, 2, false}},
        {1, 3, {IMPORT_LINE, 3, false}},          {1, 21, {IMPORT_LINE, 2, false}},
        {1, 22, {IMPORT_LINE, 3, false}},         {1, 23, {IMPORT_LINE, 2, false}},
        {1, 31, {IMPORT_LINE, 2, false}},         {1, 32, {IMPORT_LINE, 3, false}},
        {1, 33, {IMPORT_LINE, 2, false}},
    };
    for (size_t f = 0; f < sizeof families / sizeof *families; f++) {
        size_t at = strlen(families[f].prefix);
        if (name.size <= at || strncasecmp(name.data, families[f].prefix, at) != 0) {
            continue;
        }
        int number = 0;
        for (; at < name.size && isdigit((unsigned char)name.data[at]) && number < 100; at++) {
            number = 10 * number + (name.data[at] - '0');
        }
        for (size_t s = 0; s < sizeof sizes / sizeof *sizes; s++) {
            if (sizes[s].dim == families[f].dim && sizes[s].number == number) {
                *type = sizes[s].type;
                type->is_shell = sizes[s].dim == 2 && strchr("SM", families[f].prefix[0]);
                return true;
            }
        }
    }
    return false;
}

/* The nodes may go on over further lines. Like CalculiX, it passes over any that are too many. */
static bool read_connections(struct inp_reader *reader, struct inp_lines *lines,
                             const struct inp_scope *scope, int wanted,
                             index_t nodes[MAX_ELEMENT_NODES])
{
    struct inp_place start = lines->place;
    int count = 0;
    do {
        for (struct job_bytes field; inp_next_field(&lines->line, &field);) {
            int64_t label = 0;
            if (field.size == 0) {
                continue;
            }
            if (count == wanted) {
                if (!job_text_equals(field, "0") && reader->first_surplus.line == 0) {
                    reader->first_surplus = start;
                }
                continue;
            }
            if (!read_label(lines, field, "a node", &label)) {
                return false;
            }
            nodes[count] = import_labels_find(&scope->nodes, label);
            if (nodes[count++] < 0) {
                return inp_fail(lines->deck, lines->place,
                                "the element uses node %" PRId64 ", which no *NODE defines", label);
            }
        }
    } while (count < wanted && (lines->ends_in_comma || wanted > 10) && inp_next_line(lines));
    return count == wanted ||
           inp_fail(lines->deck, start, "the element has %d nodes, but its TYPE needs %d", count,
                    wanted);
}

/* Abaqus puts the middle node of a line second, and some exporters last. */
static void put_ends_first(const struct import_source *source, index_t nodes[3])
{
    const vec *at = source->nodes;
    if (vec_distance(at[nodes[0]], at[nodes[2]]) > vec_distance(at[nodes[0]], at[nodes[1]])) {
        nodes[1] = nodes[2];
    }
}

static int count_fields(struct job_bytes line)
{
    int count = 0;
    for (struct job_bytes field; count <= MAX_ELEMENT_NODES && inp_next_field(&line, &field);) {
        count++;
    }
    return count;
}

static bool read_element(struct inp_reader *reader, struct inp_scope *scope,
                         struct inp_lines *lines, struct element_type type)
{
    struct import_source *source = reader->source;
    struct import_element element = {.kind = type.kind,
                                     .is_shell = type.is_shell,
                                     .ordering = IMPORT_ABAQUS,
                                     .line = lines->place.file ? 0 : lines->place.line};
    index_t nodes[MAX_ELEMENT_NODES] = {0};
    /* Abaqus has no prism of 18 nodes, so Gmsh writes one as a C3D6 whose first line is full. */
    if (type.kind == IMPORT_PRISM && type.node_count == 6 && count_fields(lines->line) >= 16) {
        type.node_count = 18;
        element.ordering = IMPORT_GMSH;
    }
    if (!read_first_label(lines, "an element", &element.label) ||
        !enter_label(reader, lines, "an element", &scope->elements, element.label,
                     source->element_count) ||
        !read_connections(reader, lines, scope, type.node_count, nodes)) {
        return false;
    }
    if (type.kind == IMPORT_LINE && type.node_count == 3) {
        put_ends_first(source, nodes);
    } else {
        element.middle_count =
            (unsigned char)(type.node_count - import_shapes[type.kind].corner_count);
    }
    return import_add_element(source, element, nodes) || error_no_memory(reader->deck.error);
}

bool inp_read_elements(struct inp_reader *reader, struct inp_scope *scope,
                       const struct inp_card *card)
{
    struct job_bytes name = inp_parameter(card, "type");
    struct element_type type;
    int set = -1;
    if (name.size == 0) {
        return inp_fail(&reader->deck, card->place, "*ELEMENT needs TYPE=, such as CPS3 or C3D4");
    }
    if (name.size > 3 && strncasecmp(name.data, "CAX", 3) == 0) {
        return inp_fail(&reader->deck, card->place,
                        "%.*s is axisymmetric, and there is no such model; revolve the mesh into "
                        "solids, or if the model is plane change CAX to CPS",
                        job_text_shown(name), name.data);
    }
    if (!inp_named_set(reader, scope, card, "elset", &set)) {
        return false;
    }
    if (!find_type(name, &type)) {
        inp_note_skipped(reader, "*ELEMENT of type ", name);
        return true;
    }
    for (struct inp_lines lines = inp_lines_of(&reader->deck, card); inp_next_line(&lines);) {
        if (!inp_add_member(reader, set, IMPORT_ELEMENTS, reader->source->element_count) ||
            !read_element(reader, scope, &lines, type)) {
            return false;
        }
    }
    return true;
}
