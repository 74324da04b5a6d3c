/* Gmsh's .msh, formats 2 and 4.1. Physical groups become sets. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/import.h"
#include "formats/labels.h"
#include "formats/msh_stream.h"
#include "json/budget.h"

/* A physical group, or a geometrical entity. Both are numbered anew in each dimension. */
struct tagged {
    int64_t tag;
    const char *name;
    struct import_list members; /* a group's elements, or an entity's groups */
};

struct tagged_table {
    struct import_labels labels;
    struct tagged *items;
    size_t capacity;
};

struct reader {
    struct msh_stream stream;
    struct import_source *source;
    struct pool pool;
    int version; /* 2 or 4; 0 before $MeshFormat */
    struct import_labels nodes;
    struct import_labels grouped; /* format 2: elements in a group, by a hash of their corners */
    struct tagged_table groups;
    struct tagged_table entities;
};

struct element_type {
    int number;
    enum import_kind kind;
    int node_count;  /* corners come first, then the nodes on edges */
    int cubic_edges; /* 0 below the third order */
};

static const struct element_type *find_type(struct msh_stream *stream, int number)
{
    static const struct element_type types[] = {
        {1, IMPORT_LINE, 2, 0},          {2, IMPORT_TRIANGLE, 3, 0},
        {3, IMPORT_QUADRILATERAL, 4, 0}, {4, IMPORT_TETRAHEDRON, 4, 0},
        {5, IMPORT_HEXAHEDRON, 8, 0},    {6, IMPORT_PRISM, 6, 0},
        {7, IMPORT_PYRAMID, 5, 0},       {8, IMPORT_LINE, 3, 0},
        {9, IMPORT_TRIANGLE, 6, 0},      {10, IMPORT_QUADRILATERAL, 9, 0},
        {11, IMPORT_TETRAHEDRON, 10, 0}, {12, IMPORT_HEXAHEDRON, 27, 0},
        {13, IMPORT_PRISM, 18, 0},       {14, IMPORT_PYRAMID, 14, 0},
        {15, IMPORT_POINT, 1, 0},        {16, IMPORT_QUADRILATERAL, 8, 0},
        {17, IMPORT_HEXAHEDRON, 20, 0},  {18, IMPORT_PRISM, 15, 0},
        {19, IMPORT_PYRAMID, 13, 0},     {20, IMPORT_TRIANGLE, 9, 3},
        {21, IMPORT_TRIANGLE, 10, 3},    {26, IMPORT_LINE, 4, 1},
        {29, IMPORT_TETRAHEDRON, 20, 6}, {36, IMPORT_QUADRILATERAL, 16, 4},
        {90, IMPORT_PRISM, 40, 9},       {92, IMPORT_HEXAHEDRON, 64, 12},
        {118, IMPORT_PYRAMID, 30, 8},
    };
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (types[i].number == number) {
            return &types[i];
        }
    }
    msh_fail(stream, "element type %d is not supported; mesh with order 1 or 2", number);
    return &types[0];
}

/* The index of an entry, made if need be; -1 after a failure. A tag's sign is an orientation. */
static index_t find_tagged(struct reader *reader, struct tagged_table *table, int dim, int64_t tag)
{
    if (dim < 0 || dim > 3) {
        msh_fail(&reader->stream, "expected a dimension from 0 to 3, not %d", dim);
    }
    if (reader->stream.failed) {
        return -1;
    }
    int64_t label = 4 * imaxabs(tag) + dim;
    index_t index = import_labels_find(&table->labels, label);
    if (index >= 0) {
        return index;
    }
    index = (index_t)table->labels.count;
    struct tagged *items = budget_grow(&reader->pool, table->items, &table->capacity,
                                       (size_t)index + 1, sizeof *items);
    if (!items) {
        msh_require(&reader->stream, false);
        return -1;
    }
    table->items = items;
    items[index] = (struct tagged){.tag = imaxabs(tag)};
    msh_require(&reader->stream, import_labels_add(&reader->pool, &table->labels, label, index));
    return reader->stream.failed ? -1 : index;
}

static void add_member(struct reader *reader, struct tagged_table *table, index_t owner,
                       index_t member)
{
    if (owner >= 0 && member >= 0) {
        msh_require(&reader->stream,
                    import_list_add(&reader->pool, &table->items[owner].members, member));
    }
}

/* Binary data starts on the line after the text that announces it. */
static void begin_data(struct msh_stream *stream)
{
    if (stream->binary_file) {
        msh_rest_of_line(stream);
        stream->binary = true;
    }
}

static void read_format(struct reader *reader)
{
    struct msh_stream *stream = &reader->stream;
    double version = msh_real(stream, "the format's version");
    bool binary = msh_int(stream, "0 for text or 1 for binary") != 0;
    stream->size_width = msh_int(stream, "the size of a number");
    if (version != 4.1 && (version < 2 || version >= 3)) {
        msh_fail(stream, "format %g is not supported; save the mesh as format 4.1 or 2.2", version);
    }
    reader->version = version == 4.1 ? 4 : 2;
    if (binary && stream->size_width != 8 && (stream->size_width != 4 || reader->version == 2)) {
        msh_fail(stream, "numbers of %d bytes are not supported; save the mesh as ASCII",
                 stream->size_width);
    }
    stream->binary_file = binary;
    begin_data(stream);
    int one = binary ? msh_int(stream, "the number 1") : 1;
    stream->swapped = one == 0x01000000;
    if (one != 1 && !stream->swapped) {
        msh_fail(stream, "the binary data is damaged; send the file as \"base64\", not \"text\"");
    }
}

static void read_names(struct reader *reader)
{
    struct msh_stream *stream = &reader->stream;
    for (int64_t left = msh_size(stream, "the number of names"); left && !stream->failed; left--) {
        int dim = msh_int(stream, "a group's dimension");
        index_t group = find_tagged(reader, &reader->groups, dim, msh_int(stream, "its number"));
        struct msh_stream ahead = *stream;
        struct job_bytes quoted = job_text_unquote(msh_rest_of_line(&ahead));
        size_t size = 0;
        char *name = job_text_to_utf8(&reader->pool, quoted, &size);
        if (!name || size > JOB_MAX_NAME) {
            msh_fail(stream, "expected a name of at most %d bytes of UTF-8", JOB_MAX_NAME);
        } else if (group >= 0) {
            job_text_scrub(name);
            reader->groups.items[group].name = name[0] ? name : NULL;
            *stream = ahead;
        }
    }
}

static void skip_ints(struct msh_stream *stream, int64_t count, const char *what)
{
    for (; count > 0 && !stream->failed; count--) {
        msh_int(stream, what);
    }
}

static void read_entity(struct reader *reader, int dim, bool partitioned)
{
    struct msh_stream *stream = &reader->stream;
    index_t entity = find_tagged(reader, &reader->entities, dim, msh_int(stream, "an entity"));
    if (partitioned) {
        /* A cut between partitions repeats the groups of what it cuts, which it is not part of. */
        entity = msh_int(stream, "its parent's dimension") == dim ? entity : -1;
        msh_int(stream, "its parent");
        skip_ints(stream, msh_size(stream, "its number of partitions"), "a partition");
    }
    for (int i = 0; i < (dim == 0 ? 3 : 6); i++) {
        /* Not always numbers: an empty entity's box may be written as infinite. */
        if (stream->binary) {
            msh_real(stream, "its bounding box");
        } else {
            msh_word(stream);
        }
    }
    for (int64_t left = msh_size(stream, "its number of groups"); left && !stream->failed; left--) {
        index_t group = find_tagged(reader, &reader->groups, dim, msh_int(stream, "a group"));
        add_member(reader, &reader->entities, entity, group);
    }
    if (dim > 0) {
        skip_ints(stream, msh_size(stream, "its number of bounding entities"), "an entity");
    }
}

static void read_entities(struct reader *reader, bool partitioned)
{
    struct msh_stream *stream = &reader->stream;
    begin_data(stream);
    if (partitioned) {
        msh_size(stream, "the number of partitions");
        int64_t ghosts = msh_size(stream, "the number of ghost entities");
        skip_ints(stream, ghosts, "a ghost entity");
        skip_ints(stream, ghosts, "a ghost entity");
    }
    int64_t counts[4];
    for (int dim = 0; dim < 4; dim++) {
        counts[dim] = msh_size(stream, "a number of entities");
    }
    for (int dim = 0; dim < 4; dim++) {
        for (int64_t i = 0; i < counts[dim] && !stream->failed; i++) {
            read_entity(reader, dim, partitioned);
        }
    }
}

static int64_t read_label(struct reader *reader, const char *what)
{
    bool narrow = reader->version == 2 && reader->stream.binary;
    return narrow ? msh_int(&reader->stream, what) : msh_size(&reader->stream, what);
}

static void read_node_label(struct reader *reader, index_t node)
{
    int64_t label = read_label(reader, "a node's number");
    if (import_labels_find(&reader->nodes, label) >= 0) {
        msh_fail(&reader->stream, "node %" PRId64 " is defined twice; renumber one", label);
    } else if (!reader->stream.failed) {
        msh_require(&reader->stream, import_labels_add(&reader->pool, &reader->nodes, label, node));
    }
}

static void read_position(struct reader *reader)
{
    vec position = {0};
    for (int i = 0; i < 3; i++) {
        position.c[i] = msh_real(&reader->stream, "a coordinate");
        if (!(fabs(position.c[i]) <= JOB_LARGEST_NUMBER)) {
            msh_fail(&reader->stream, "a coordinate is %g; export the mesh again", position.c[i]);
        }
    }
    msh_require(&reader->stream, import_add_node(reader->source, position, position));
}

static void skip_parameters(struct msh_stream *stream, int count)
{
    for (int i = 0; i < count && i < 3; i++) {
        msh_real(stream, "a parametric coordinate");
    }
}

static void read_nodes_2(struct reader *reader, bool parametric)
{
    struct msh_stream *stream = &reader->stream;
    int64_t count = msh_size(stream, "the number of nodes");
    begin_data(stream);
    for (; count > 0 && !stream->failed; count--) {
        msh_begin_record(stream);
        read_node_label(reader, reader->source->node_count);
        read_position(reader);
        if (parametric) {
            int dim = msh_int(stream, "the node's dimension");
            msh_int(stream, "the node's entity");
            skip_parameters(stream, dim < 3 ? dim : 0);
        }
        msh_end_record(stream);
    }
}

/* The opening of format 4's nodes and elements. Returns the number of blocks. */
static int64_t read_block_count(struct msh_stream *stream)
{
    begin_data(stream);
    int64_t blocks = msh_size(stream, "the number of blocks");
    msh_size(stream, "the number of entries");
    msh_size(stream, "the least entry's number");
    msh_size(stream, "the greatest entry's number");
    return blocks;
}

static void read_nodes_4(struct reader *reader)
{
    struct msh_stream *stream = &reader->stream;
    for (int64_t blocks = read_block_count(stream); blocks > 0 && !stream->failed; blocks--) {
        int dim = msh_int(stream, "a block's dimension");
        msh_int(stream, "its entity");
        bool parametric = msh_int(stream, "whether it is parametric") != 0;
        int64_t count = msh_size(stream, "its number of nodes");
        if (count > IMPORT_MAX_ITEMS) {
            msh_fail(stream, "a block of %" PRId64 " nodes is too large", count);
        }
        for (index_t i = 0; i < count && !stream->failed; i++) {
            read_node_label(reader, reader->source->node_count + i);
        }
        for (index_t i = 0; i < count && !stream->failed; i++) {
            msh_begin_record(stream);
            read_position(reader);
            skip_parameters(stream, parametric ? dim : 0);
            msh_end_record(stream);
        }
    }
}

/* Reads an element's nodes, to the end of its record. */
static struct import_element read_corners(struct reader *reader, const struct element_type *type,
                                          int64_t label, index_t corners[IMPORT_MAX_NODES])
{
    struct msh_stream *stream = &reader->stream;
    int corner_count = import_shapes[type->kind].corner_count;
    int kept = type->cubic_edges > 0 ? corner_count + 2 * type->cubic_edges : type->node_count;
    for (int i = 0; i < type->node_count; i++) {
        int64_t node = read_label(reader, "a node of the element");
        if (i < kept) {
            corners[i] = import_labels_find(&reader->nodes, node);
        }
        if (i < kept && corners[i] < 0) {
            msh_fail(stream, "element %" PRId64 " uses node %" PRId64 ", which $Nodes lacks", label,
                     node);
        }
    }
    msh_end_record(stream);
    return (struct import_element){.kind = type->kind,
                                   .is_cubic = type->cubic_edges > 0,
                                   .ordering = IMPORT_GMSH,
                                   .middle_count = (unsigned char)(kept - corner_count),
                                   .label = label,
                                   .line = stream->binary_file ? 0 : stream->line};
}

static index_t add_element(struct reader *reader, struct import_element element,
                           const index_t *corners)
{
    if (!reader->stream.failed) {
        msh_require(&reader->stream, import_add_element(reader->source, element, corners));
    }
    return reader->stream.failed ? -1 : reader->source->element_count - 1;
}

/* Format 2 writes an element again, under a new number, for each group that it is in. */
static index_t add_element_once(struct reader *reader, struct import_element element,
                                const index_t *corners)
{
    const struct import_source *source = reader->source;
    int count = import_shapes[element.kind].corner_count;
    uint64_t hash = element.kind;
    for (int i = 0; i < count; i++) {
        hash += import_mix((uint64_t)corners[i] + IMPORT_MAX_CORNERS);
    }
    index_t earlier = import_labels_find(&reader->grouped, (int64_t)hash);
    if (earlier < 0) {
        index_t index = add_element(reader, element, corners);
        msh_require(&reader->stream,
                    import_labels_add(&reader->pool, &reader->grouped, (int64_t)hash, index));
        return index;
    }
    /* A group may hold its entity reversed, so the order of the corners does not count. */
    const struct import_element *other = &source->elements[earlier];
    int shared = 0;
    for (int i = 0; i < count * count && other->kind == element.kind; i++) {
        shared += corners[i / count] == source->corners.items[other->first + i % count];
    }
    return shared >= count ? earlier : add_element(reader, element, corners);
}

static void read_element_2(struct reader *reader, int64_t label, const struct element_type *type,
                           int tag_count)
{
    struct msh_stream *stream = &reader->stream;
    int tag = tag_count > 0 ? msh_int(stream, "the element's group") : 0;
    skip_ints(stream, (int64_t)tag_count - 1, "a tag of the element");
    index_t corners[IMPORT_MAX_NODES] = {0};
    struct import_element element = read_corners(reader, type, label, corners);
    if (tag == 0) {
        add_element(reader, element, corners);
    } else if (!stream->failed) {
        index_t group = find_tagged(reader, &reader->groups, import_shapes[type->kind].dim, tag);
        add_member(reader, &reader->groups, group, add_element_once(reader, element, corners));
    }
}

static void read_elements_2(struct reader *reader)
{
    struct msh_stream *stream = &reader->stream;
    int64_t left = msh_size(stream, "the number of elements");
    begin_data(stream);
    while (left > 0 && !stream->failed) {
        /* In binary, a run of elements shares one heading. */
        msh_begin_record(stream);
        int64_t label = stream->binary ? 0 : read_label(reader, "an element's number");
        const struct element_type *type = find_type(stream, msh_int(stream, "an element type"));
        int run = stream->binary ? msh_int(stream, "a number of elements") : 1;
        int tag_count = msh_int(stream, "a number of tags");
        for (; run > 0 && !stream->failed; run--, left--) {
            label = stream->binary ? read_label(reader, "an element's number") : label;
            read_element_2(reader, label, type, tag_count);
        }
    }
}

static void read_elements_4(struct reader *reader)
{
    struct msh_stream *stream = &reader->stream;
    for (int64_t blocks = read_block_count(stream); blocks > 0 && !stream->failed; blocks--) {
        int dim = msh_int(stream, "a block's dimension");
        index_t entity = find_tagged(reader, &reader->entities, dim, msh_int(stream, "its entity"));
        const struct element_type *type = find_type(stream, msh_int(stream, "its element type"));
        int64_t left = msh_size(stream, "its number of elements");
        for (; left > 0 && !stream->failed; left--) {
            msh_begin_record(stream);
            int64_t label = read_label(reader, "an element's number");
            index_t corners[IMPORT_MAX_NODES] = {0};
            index_t element =
                add_element(reader, read_corners(reader, type, label, corners), corners);
            const struct import_list *groups = &reader->entities.items[entity].members;
            for (size_t i = 0; i < groups->count; i++) {
                add_member(reader, &reader->groups, groups->items[i], element);
            }
        }
    }
}

static void read_section(struct reader *reader, struct job_bytes name)
{
    struct msh_stream *stream = &reader->stream;
    bool old = reader->version == 2;
    if (reader->version == 0 && job_text_equals(name, "$MeshFormat")) {
        read_format(reader);
    } else if (reader->version == 0 && !job_text_equals(name, "$Comments")) {
        msh_fail(stream, "expected $MeshFormat; save the mesh as format 4.1 or 2.2");
    } else if (job_text_equals(name, "$PhysicalNames")) {
        read_names(reader);
    } else if (!old && job_text_equals(name, "$Entities")) {
        read_entities(reader, false);
    } else if (!old && job_text_equals(name, "$PartitionedEntities")) {
        read_entities(reader, true);
    } else if (old && job_text_equals(name, "$ParametricNodes")) {
        read_nodes_2(reader, true);
    } else if (old && job_text_equals(name, "$Nodes")) {
        read_nodes_2(reader, false);
    } else if (job_text_equals(name, "$Nodes")) {
        read_nodes_4(reader);
    } else if (job_text_equals(name, "$Elements")) {
        (old ? read_elements_2 : read_elements_4)(reader);
    } else {
        msh_skip_section(stream, name);
        return;
    }
    stream->binary = false;
    msh_end_section(stream, name);
}

/* A group with no name goes by its number. Groups of one name are one set. */
static bool make_set(struct import_source *source, const struct tagged *group)
{
    char number[24];
    snprintf(number, sizeof number, "%" PRId64, group->tag);
    int set = import_add_set(source, group->name ? group->name : number);
    bool sound = set >= 0;
    for (size_t i = 0; sound && i < group->members.count; i++) {
        sound = import_list_add(&source->pool, &source->sets[set].members[IMPORT_ELEMENTS],
                                group->members.items[i]);
    }
    return sound;
}

bool import_read_msh(struct job_bytes bytes, struct import_source *source, struct error *error)
{
    struct reader reader = {.source = source};
    if (job_text_is_marked(bytes) || !memchr(bytes.data, '\n', bytes.size)) {
        bytes.data = job_text_to_lines(&reader.pool, bytes, &bytes.size);
    }
    struct msh_stream *stream = &reader.stream;
    *stream = (struct msh_stream){.start = bytes.data, .at = bytes.data, .line = 1, .error = error};
    if (bytes.data) {
        stream->end = bytes.data + bytes.size;
    } else {
        msh_fail(stream, "this is not text in a known encoding; save the file as UTF-8");
    }
    while (!stream->failed) {
        struct job_bytes name = msh_word(stream);
        if (name.size == 0) {
            break;
        }
        if (name.data[0] == '$') {
            read_section(&reader, name);
        } else {
            msh_fail(stream, "expected a section such as $Nodes, not \"%.*s\"",
                     job_text_shown(name), name.data);
        }
    }
    for (size_t i = 0; i < reader.groups.labels.count && !stream->failed; i++) {
        msh_require(stream, make_set(source, &reader.groups.items[i]));
    }
    source->lacks_groups = reader.version == 2 && reader.grouped.count == 0;
    pool_release(&reader.pool);
    return !stream->failed;
}
