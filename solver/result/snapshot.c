/* step.bin, a released format: docs/files.md defines it. Add sections; never change one. */
#include "result/snapshot.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#include "base/file.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "step.bin is little-endian, and arrays are copied to it as they are");
_Static_assert(sizeof(struct snapshot_contact_point) == 112, "step.bin fixes this layout");

enum {
    FORMAT_VERSION = 1,
    ALIGNMENT = 8,
    NAME_LISTS = 4,
    ARRAYS = 13,
};

struct file_header {
    char magic[8];
    uint32_t version;
    uint32_t reserved;
};

struct section_header {
    char name[20];
    uint32_t checksum;
    uint64_t size;
};

struct summary {
    int32_t dim;
    int32_t degree;
    int32_t step;
    int32_t guaranteed;
    double relative_error;
};

static const struct file_header FILE_HEADER = {.magic = "ABUTSTEP", .version = FORMAT_VERSION};

/* Where a section lives in a snapshot. */
struct array {
    const char *name;
    void *pointer; /* the address of the snapshot's pointer, whatever its type */
    index_t *count;
    size_t item_size;
};

struct name_list {
    const char *name;
    struct snapshot_names *names;
};

struct layout {
    struct name_list lists[NAME_LISTS];
    struct array arrays[ARRAYS];
};

const char *snapshot_state_name(enum snapshot_state state)
{
    static const char *const NAMES[] = {"none", "open", "stick", "slip"};
    return NAMES[state];
}

static struct layout layout_of(struct snapshot *s)
{
    size_t cell = basis_size(s->dim, s->degree) * sizeof(index_t);
    size_t face = basis_size(s->dim - 1, s->degree) * sizeof(index_t);
    return (struct layout){
        {
            {"bodies", &s->bodies},
            {"materials", &s->materials},
            {"boundaries", &s->boundaries},
            {"contacts", &s->contacts},
        },
        {
            {"nodes", &s->nodes, &s->node_count, sizeof(vec)},
            {"displacement", &s->displacement, &s->node_count, sizeof(vec)},
            {"node_stress", &s->node_stress, &s->node_count, sizeof(double[6])},
            {"cells", &s->cells, &s->cell_count, cell},
            {"cell_body", &s->cell_body, &s->cell_count, sizeof(int32_t)},
            {"cell_material", &s->cell_material, &s->cell_count, sizeof(int32_t)},
            {"cell_stress", &s->cell_stress, &s->cell_count, sizeof(double[6])},
            {"cell_error", &s->cell_error, &s->cell_count, sizeof(double)},
            {"faces", &s->faces, &s->face_count, face},
            {"face_cell", &s->face_cell, &s->face_count, sizeof(index_t)},
            {"memberships", &s->memberships, &s->membership_count, sizeof(index_t[2])},
            {"contact_points", &s->contact_points, &s->contact_point_count,
             sizeof(struct snapshot_contact_point)},
            {"contact_faces", &s->contact_faces, &s->contact_face_count, face},
        },
    };
}

static size_t padding_after(uint64_t size)
{
    return -size % ALIGNMENT;
}

static void begin_section(FILE *stream, const char *name, uLong checksum, size_t size)
{
    struct section_header header = {.checksum = (uint32_t)checksum, .size = size};
    snprintf(header.name, sizeof header.name, "%s", name);
    fwrite(&header, sizeof header, 1, stream);
}

static void end_section(FILE *stream, size_t size)
{
    static const char zeros[ALIGNMENT];
    fwrite(zeros, 1, padding_after(size), stream);
}

static void write_section(FILE *stream, const char *name, const void *data, size_t size)
{
    begin_section(stream, name, crc32_z(0, data, size), size);
    if (size > 0) {
        fwrite(data, 1, size, stream);
    }
    end_section(stream, size);
}

static void write_names(FILE *stream, const char *name, const struct snapshot_names *list)
{
    uLong checksum = 0;
    size_t size = 0;
    for (int i = 0; i < list->count; i++) {
        size_t length = strlen(list->names[i]) + 1;
        checksum = crc32_z(checksum, (const Bytef *)list->names[i], length);
        size += length;
    }
    begin_section(stream, name, checksum, size);
    for (int i = 0; i < list->count; i++) {
        fwrite(list->names[i], 1, strlen(list->names[i]) + 1, stream);
    }
    end_section(stream, size);
}

bool snapshot_save(const struct snapshot *snapshot, const char *path, struct error *error)
{
    struct file_draft draft;
    if (!file_begin(&draft, path, error)) {
        return false;
    }
    struct snapshot copy = *snapshot;
    struct layout layout = layout_of(&copy);
    struct summary summary = {copy.dim, copy.degree, copy.step, copy.guaranteed,
                              copy.relative_error};
    const char *job_name = copy.job_name ? copy.job_name : "";
    fwrite(&FILE_HEADER, sizeof FILE_HEADER, 1, draft.stream);
    write_section(draft.stream, "summary", &summary, sizeof summary);
    write_section(draft.stream, "job_name", job_name, strlen(job_name) + 1);
    for (int i = 0; i < NAME_LISTS; i++) {
        write_names(draft.stream, layout.lists[i].name, layout.lists[i].names);
    }
    for (int i = 0; i < ARRAYS; i++) {
        const struct array *array = &layout.arrays[i];
        const void *data = NULL;
        memcpy(&data, array->pointer, sizeof data);
        write_section(draft.stream, array->name, data, *array->count * array->item_size);
    }
    write_section(draft.stream, "end", NULL, 0);
    return file_commit(&draft, error);
}

struct reader {
    FILE *stream;
    const char *path;
    uint64_t file_size;
    struct pool *pool;
    struct error *error;
};

#define damaged(reader, section)                                                                   \
    error_fail((reader)->error, ERROR_CRASHED,                                                     \
               "%s is damaged: its section '%s' is missing or wrong; run the job again",           \
               (reader)->path, section)

/* Sections may come in any order, among others that this version does not know. */
static bool find_section(const struct reader *reader, const char *name,
                         struct section_header *header)
{
    uint64_t offset = sizeof(struct file_header);
    while (fseeko(reader->stream, (off_t)offset, SEEK_SET) == 0 &&
           fread(header, sizeof *header, 1, reader->stream) == 1) {
        offset += sizeof *header;
        if (offset > reader->file_size || header->size > reader->file_size - offset) {
            return false;
        }
        if (strncmp(header->name, name, sizeof header->name) == 0) {
            return true;
        }
        offset += header->size + padding_after(header->size);
    }
    return false;
}

/* A NUL follows the *size bytes of *data, which belongs to the reader's pool. */
static bool read_section(const struct reader *reader, const char *name, char **data, size_t *size)
{
    struct section_header header;
    if (!find_section(reader, name, &header)) {
        return damaged(reader, name);
    }
    *size = header.size;
    *data = pool_alloc(reader->pool, *size + 1, 1);
    if (!*data) {
        return error_no_memory(reader->error);
    }
    return (fread(*data, 1, *size, reader->stream) == *size &&
            crc32_z(0, (const Bytef *)*data, *size) == header.checksum) ||
           damaged(reader, name);
}

static bool read_summary(const struct reader *reader, struct snapshot *snapshot)
{
    char *data = NULL;
    size_t size = 0;
    struct summary summary = {0};
    if (!read_section(reader, "summary", &data, &size)) {
        return false;
    }
    if (size >= sizeof summary) {
        memcpy(&summary, data, sizeof summary);
    }
    if (summary.dim < 2 || summary.dim > 3 || summary.degree < 1 || summary.degree > 2) {
        return damaged(reader, "summary");
    }
    snapshot->dim = summary.dim;
    snapshot->degree = summary.degree;
    snapshot->step = summary.step;
    snapshot->guaranteed = summary.guaranteed == 1;
    snapshot->relative_error = summary.relative_error;
    bool ok = read_section(reader, "job_name", &data, &size);
    snapshot->job_name = data;
    return ok;
}

static bool read_names(const struct reader *reader, const struct name_list *list)
{
    char *text = NULL;
    size_t size = 0;
    if (!read_section(reader, list->name, &text, &size)) {
        return false;
    }
    if (size > INT32_MAX || (size > 0 && text[size - 1] != '\0')) {
        return damaged(reader, list->name);
    }
    struct snapshot_names *names = list->names;
    for (size_t i = 0; i < size; i++) {
        names->count += text[i] == '\0';
    }
    if (!POOL_ARRAY(reader->pool, names->names, names->count)) {
        return error_no_memory(reader->error);
    }
    for (int i = 0; i < names->count; i++) {
        names->names[i] = text;
        text += strlen(text) + 1;
    }
    return true;
}

/* The first array that uses a count sets it, and the others must agree. */
static bool read_array(const struct reader *reader, const struct array *array, bool sets_count)
{
    char *data = NULL;
    size_t size = 0;
    if (!read_section(reader, array->name, &data, &size)) {
        return false;
    }
    if (sets_count && size / sizeof(index_t) <= INT32_MAX) {
        *array->count = (index_t)(size / array->item_size);
    }
    memcpy(array->pointer, &data, sizeof data);
    return size == *array->count * array->item_size || damaged(reader, array->name);
}

static bool in_range(const index_t *values, size_t count, size_t stride, index_t limit)
{
    for (size_t i = 0; i < count; i++) {
        if (values[i * stride] < 0 || values[i * stride] >= limit) {
            return false;
        }
    }
    return true;
}

static bool contact_points_valid(const struct snapshot *s)
{
    int32_t contact = 0;
    for (index_t i = 0; i < s->contact_point_count; i++) {
        const struct snapshot_contact_point *point = &s->contact_points[i];
        if (point->contact < contact || point->contact >= s->contacts.count ||
            !in_range(&point->node, 1, 1, s->node_count) ||
            !in_range(&point->state, 1, 1, SNAPSHOT_SLIP + 1)) {
            return false;
        }
        contact = point->contact;
    }
    return true;
}

static bool nodes_finite(const struct snapshot *s)
{
    for (index_t i = 0; i < s->node_count; i++) {
        if (!isfinite(vec_dot(s->nodes[i], s->nodes[i]))) {
            return false;
        }
    }
    return true;
}

static bool check_contents(const struct reader *reader, const struct snapshot *s)
{
    size_t cell = basis_size(s->dim, s->degree);
    size_t face = basis_size(s->dim - 1, s->degree);
    const struct {
        const char *section;
        bool valid;
    } checks[] = {
        {"nodes", nodes_finite(s)},
        {"cells", s->cell_count > 0 && in_range(s->cells, cell * s->cell_count, 1, s->node_count)},
        {"cell_body", in_range(s->cell_body, s->cell_count, 1, s->bodies.count)},
        {"cell_material", in_range(s->cell_material, s->cell_count, 1, s->materials.count)},
        {"faces", in_range(s->faces, face * s->face_count, 1, s->node_count)},
        {"face_cell", in_range(s->face_cell, s->face_count, 1, s->cell_count)},
        {"memberships", in_range(s->memberships, s->membership_count, 2, s->face_count)},
        {"memberships",
         s->membership_count == 0 ||
             in_range(s->memberships + 1, s->membership_count, 2, s->boundaries.count)},
        {"contact_points", contact_points_valid(s)},
        {"contact_faces",
         in_range(s->contact_faces, face * s->contact_face_count, 1, s->contact_point_count)},
    };
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
        if (!checks[i].valid) {
            return damaged(reader, checks[i].section);
        }
    }
    return true;
}

static bool read_header(struct reader *reader)
{
    struct stat status;
    struct file_header header;
    if (fstat(fileno(reader->stream), &status) != 0 ||
        fread(&header, sizeof header, 1, reader->stream) != 1 ||
        memcmp(header.magic, FILE_HEADER.magic, sizeof header.magic) != 0) {
        return error_fail(reader->error, ERROR_CRASHED, "%s is not a step.bin", reader->path);
    }
    if (header.version != FORMAT_VERSION) {
        return error_fail(reader->error, ERROR_CRASHED,
                          "%s has format version %u, and this program reads %d; upgrade Abut",
                          reader->path, header.version, FORMAT_VERSION);
    }
    reader->file_size = status.st_size;
    struct section_header end;
    return find_section(reader, "end", &end) || damaged(reader, "end");
}

bool snapshot_load(struct snapshot *snapshot, const char *path, struct error *error)
{
    *snapshot = (struct snapshot){0};
    struct reader reader = {fopen(path, "rbe"), path, 0, &snapshot->pool, error};
    if (!reader.stream) {
        return error_fail(error, ERROR_CRASHED, "cannot read %s: %s", path, strerror(errno));
    }
    bool ok = read_header(&reader) && read_summary(&reader, snapshot);
    struct layout layout = layout_of(snapshot);
    for (int i = 0; ok && i < NAME_LISTS; i++) {
        ok = read_names(&reader, &layout.lists[i]);
    }
    for (int i = 0; ok && i < ARRAYS; i++) {
        const struct array *array = &layout.arrays[i];
        ok = read_array(&reader, array, i == 0 || array->count != array[-1].count);
    }
    fclose(reader.stream);
    return ok && check_contents(&reader, snapshot);
}
