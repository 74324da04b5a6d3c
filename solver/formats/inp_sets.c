/* An .inp file's node sets, element sets and surfaces. Names have no letter case. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "formats/inp.h"
#include "json/budget.h"

bool inp_join_name(const char *prefix, struct job_bytes name, char joined[INP_NAME_SIZE])
{
    joined[0] = '\0';
    job_text_append(joined, INP_NAME_SIZE, "%s%s", prefix, prefix[0] ? "." : "");
    size_t start = strlen(joined);
    size_t length = start;
    for (size_t i = 0; i < name.size; i++) {
        if (length + 1 == INP_NAME_SIZE) {
            return false;
        }
        if (name.data[i] != '"') {
            joined[length++] = name.data[i];
            joined[length] = '\0';
        }
    }
    job_text_scrub(joined);
    return joined[start] != '\0';
}

bool inp_named_set(struct inp_reader *reader, const struct inp_scope *scope,
                   const struct inp_card *card, const char *parameter, int *set)
{
    struct job_bytes value = inp_parameter(card, parameter);
    char name[INP_NAME_SIZE];
    *set = -1;
    if (!value.data) {
        return true;
    }
    if (!inp_join_name(scope->name, value, name)) {
        return inp_fail(&reader->deck, card->place, "%s= needs a name of 1 to %d bytes", parameter,
                        JOB_MAX_NAME);
    }
    *set = job_names_find(&reader->source->set_names, name);
    *set = *set >= 0 ? *set : import_add_set(reader->source, name);
    return *set >= 0 || error_no_memory(reader->deck.error);
}

bool inp_add_member(struct inp_reader *reader, int set, enum import_role role, index_t member)
{
    struct import_source *source = reader->source;
    return set < 0 || import_list_add(&source->pool, &source->sets[set].members[role], member) ||
           error_no_memory(reader->deck.error);
}

/* Where the members named on some data lines are looked up, and where they go. */
struct collector {
    struct inp_reader *reader;
    const struct inp_scope *scope;
    enum import_role role; /* IMPORT_NODES or IMPORT_ELEMENTS */
    struct inp_lines lines;
    struct import_list found;
};

static bool collect(struct collector *collector, index_t member)
{
    struct inp_deck *deck = &collector->reader->deck;
    return import_list_add(&deck->pool, &collector->found, member) || error_no_memory(deck->error);
}

static const struct import_labels *labels_of(const struct collector *collector,
                                             const struct inp_scope *scope)
{
    return collector->role == IMPORT_NODES ? &scope->nodes : &scope->elements;
}

static int compare_members(const void *a, const void *b)
{
    return *(const index_t *)a - *(const index_t *)b;
}

/* Sets of sets could otherwise double in length with each line. */
static void drop_repeats(const struct import_source *source, struct import_list *list)
{
    size_t most = 2 * ((size_t)source->node_count + (size_t)source->element_count);
    if (list->count <= most || !budget_work(30.0 * (double)list->count)) {
        return;
    }
    qsort(list->items, list->count, sizeof *list->items, compare_members);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++) {
        if (list->items[i] != list->items[kept - 1]) {
            list->items[kept++] = list->items[i];
        }
    }
    list->count = kept;
}

/* Solvers pass over such members too: exporters leave them behind when elements are deleted. */
static bool collect_label(struct collector *collector, const struct inp_scope *scope, int64_t label)
{
    index_t member = import_labels_find(labels_of(collector, scope), label);
    if (member < 0 && collector->reader->unknown_members++ == 0) {
        collector->reader->first_unknown = collector->lines.place;
    }
    return member < 0 || collect(collector, member);
}

static bool collect_set(struct collector *collector, int set)
{
    const struct import_source *source = collector->reader->source;
    const struct import_list *members = &source->sets[set].members[collector->role];
    bool sound =
        budget_work((double)members->count) || error_no_memory(collector->reader->deck.error);
    for (size_t i = 0; sound && i < members->count; i++) {
        sound = collect(collector, members->items[i]);
    }
    drop_repeats(source, &collector->found);
    return sound;
}

/* A number, a set, or either after an instance's name and a dot. */
static bool collect_field(struct collector *collector, struct job_bytes field)
{
    struct inp_reader *reader = collector->reader;
    int64_t label = 0;
    char name[INP_NAME_SIZE];
    if (job_text_to_integer(field, &label)) {
        return collect_label(collector, collector->scope, label);
    }
    if (inp_join_name(collector->scope->name, field, name)) {
        int set = job_names_find(&reader->source->set_names, name);
        if (set >= 0) {
            return collect_set(collector, set);
        }
        char *dot = strrchr(name, '.');
        if (dot && job_text_to_integer((struct job_bytes){dot + 1, strlen(dot + 1)}, &label)) {
            *dot = '\0';
            int instance = job_names_find(&reader->instance_names, name);
            if (instance >= 0) {
                return collect_label(collector, &reader->instances[instance], label);
            }
        }
    }
    return inp_fail(&reader->deck, collector->lines.place,
                    "\"%.*s\" is neither a number nor a set defined above this line",
                    job_text_shown(field), field.data);
}

static bool collect_fields(struct collector *collector)
{
    bool sound = true;
    for (struct job_bytes field; sound && inp_next_field(&collector->lines.line, &field);) {
        sound = field.size == 0 || collect_field(collector, field);
    }
    return sound;
}

/* first, last, step. The range may span gaps in the numbering. */
static bool collect_range(struct collector *collector)
{
    int64_t range[3] = {-1, -1, 1};
    bool sound = true;
    struct job_bytes field;
    for (int i = 0; inp_next_field(&collector->lines.line, &field); i += i < 3) {
        sound &= field.size == 0 || (i < 3 && job_text_to_integer(field, &range[i]));
    }
    if (!sound || range[0] < 0 || range[1] < range[0] || range[2] < 1) {
        return inp_fail(
            &collector->reader->deck, collector->lines.place,
            "GENERATE needs a first number, a last that is no less, and a positive step");
    }
    const struct import_labels *labels = labels_of(collector, collector->scope);
    uint64_t length = (uint64_t)((range[1] - range[0]) / range[2]) + 1;
    bool by_range = length <= labels->count;
    size_t count = by_range ? (size_t)length : labels->count;
    sound = budget_work(5.0 * (double)count) || error_no_memory(collector->reader->deck.error);
    for (size_t i = 0; sound && i < count; i++) {
        int64_t label = by_range ? range[0] + (int64_t)i * range[2] : labels->entries[i].label;
        index_t member = import_labels_find(labels, label);
        if (member >= 0 && label >= range[0] && label <= range[1] &&
            (label - range[0]) % range[2] == 0) {
            sound = collect(collector, member);
        }
    }
    drop_repeats(collector->reader->source, &collector->found);
    return sound;
}

/* *NSET, ELSET=name: the corners of that set's elements. */
static bool collect_corners(struct collector *collector, struct job_bytes elset)
{
    const struct import_source *source = collector->reader->source;
    struct collector elements = *collector;
    elements.role = IMPORT_ELEMENTS;
    bool sound = collect_field(&elements, elset);
    for (size_t i = 0; sound && i < elements.found.count; i++) {
        const struct import_element *element = &source->elements[elements.found.items[i]];
        for (int c = 0; sound && c < import_shapes[element->kind].corner_count; c++) {
            sound = collect(collector, source->corners.items[element->first + c]);
        }
    }
    return sound;
}

/* Moves what was found into a set. */
static bool deliver(struct collector *collector, int set, enum import_role role)
{
    struct inp_reader *reader = collector->reader;
    struct import_list *found = &collector->found;
    bool sound = true;
    for (size_t i = 0; sound && i < found->count; i++) {
        sound = inp_add_member(reader, set, role, found->items[i]);
    }
    drop_repeats(reader->source, &reader->source->sets[set].members[role]);
    budget_free(&reader->deck.pool, found->items, found->capacity * sizeof *found->items);
    *found = (struct import_list){0};
    return sound;
}

/* Opens the set that a parameter names, with members from the card's INSTANCE if it has one. */
static bool open_set(struct collector *collector, const struct inp_card *card,
                     const char *parameter, int *set)
{
    struct inp_reader *reader = collector->reader;
    collector->lines = inp_lines_of(&reader->deck, card);
    if (!inp_named_set(reader, collector->scope, card, parameter, set)) {
        return false;
    }
    if (*set < 0) {
        return inp_fail(&reader->deck, card->place, "%s needs %s=", card->keyword, parameter);
    }
    struct job_bytes value = inp_parameter(card, "instance");
    if (!value.data) {
        return true;
    }
    char name[INP_NAME_SIZE];
    int instance =
        inp_join_name("", value, name) ? job_names_find(&reader->instance_names, name) : -1;
    if (instance < 0) {
        return inp_fail(&reader->deck, card->place, "no *INSTANCE is named \"%s\"", name);
    }
    collector->scope = &reader->instances[instance];
    return true;
}

bool inp_read_set(struct inp_reader *reader, struct inp_scope *scope, const struct inp_card *card)
{
    bool of_nodes = inp_is(card, "*NSET");
    struct collector collector = {
        .reader = reader, .scope = scope, .role = of_nodes ? IMPORT_NODES : IMPORT_ELEMENTS};
    int set = -1;
    bool sound = open_set(&collector, card, of_nodes ? "NSET" : "ELSET", &set);
    struct job_bytes elset = inp_parameter(card, "elset");
    if (sound && of_nodes && elset.size > 0) {
        sound = collect_corners(&collector, elset);
    }
    bool generated = inp_parameter(card, "generate").data || inp_parameter(card, "gen").data;
    while (sound && inp_next_line(&collector.lines)) {
        sound = generated ? collect_range(&collector) : collect_fields(&collector);
    }
    return sound && deliver(&collector, set, collector.role);
}

static bool add_side(struct inp_reader *reader, int set, index_t owner, int side)
{
    struct import_source *source = reader->source;
    struct import_element element = source->elements[owner];
    const struct import_shape *shape = &import_shapes[element.kind];
    index_t corners[IMPORT_MAX_CORNERS] = {0};
    for (int i = 0; i < 4; i++) {
        corners[i] = source->corners.items[element.first + shape->sides[side].corners[i]];
    }
    element.kind = shape->sides[side].kind;
    element.middle_count = 0;
    return inp_add_member(reader, set, IMPORT_SURFACE, source->element_count) &&
           (import_add_element(source, element, corners) || error_no_memory(reader->deck.error));
}

/* A face is S1, S2... or a shell's edge E1, E2...; SPOS and SNEG are the element itself, and no
 * face at all stands for every free one. */
static bool add_face(struct collector *collector, int set, index_t element, struct job_bytes face)
{
    struct inp_reader *reader = collector->reader;
    const struct import_element *own = &reader->source->elements[element];
    int side_count = import_shapes[own->kind].side_count;
    int letter = face.size == 2 ? toupper((unsigned char)face.data[0]) : 0;
    int side = letter == 'S' || letter == 'E' ? face.data[1] - '1' : side_count;
    bool is_itself =
        face.size == 0 || job_text_equals(face, "spos") || job_text_equals(face, "sneg");
    if (letter == 'S' && own->is_shell) {
        is_itself = side == 0 || side == 1;
        side -= 2;
    }
    if (!is_itself && own->kind == IMPORT_LINE) {
        inp_note_skipped(reader, "*SURFACE on the sides of a beam", (struct job_bytes){0});
        return true;
    }
    if (!is_itself && (side < 0 || side >= side_count)) {
        return inp_fail(&reader->deck, collector->lines.place, "element %lld has no face \"%.*s\"",
                        (long long)own->label, job_text_shown(face), face.data);
    }
    bool sound = is_itself ? inp_add_member(reader, set, IMPORT_SURFACE, element)
                           : add_side(reader, set, element, side);
    for (int i = 0; sound && face.size == 0 && i < side_count; i++) {
        sound = add_side(reader, set, element, i);
    }
    return sound;
}

bool inp_read_surface(struct inp_reader *reader, struct inp_scope *scope,
                      const struct inp_card *card)
{
    struct job_bytes type = inp_parameter(card, "type");
    bool of_nodes = job_text_equals(type, "node");
    if (type.data && !of_nodes && !job_text_equals(type, "element")) {
        inp_note_skipped(reader, "*SURFACE of type ", type);
        return true;
    }
    if (inp_parameter(card, "combine").data || inp_parameter(card, "crop").data) {
        inp_note_skipped(reader, "*SURFACE made from others, ", inp_parameter(card, "name"));
        return true;
    }
    struct collector collector = {
        .reader = reader, .scope = scope, .role = of_nodes ? IMPORT_NODES : IMPORT_ELEMENTS};
    int set = -1;
    bool sound = open_set(&collector, card, "NAME", &set);
    while (sound && inp_next_line(&collector.lines)) {
        struct job_bytes members = {"", 0};
        struct job_bytes face = {"", 0};
        inp_next_field(&collector.lines.line, &members);
        inp_next_field(&collector.lines.line, &face);
        sound = collect_field(&collector, members);
        while (sound && !of_nodes && collector.found.count > 0) {
            sound = add_face(&collector, set, collector.found.items[--collector.found.count], face);
        }
    }
    return sound && deliver(&collector, set, IMPORT_SURFACE_NODES);
}
