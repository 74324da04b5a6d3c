/* view.bin.gz and volume.bin.gz: a step as arrays that a browser hands to the graphics card.
 * docs/web.md gives the format. A new array or header key keeps the version; any other change
 * needs a new one. */
#include <endian.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "render/emit.h"
#include "render/render.h"

enum {
    VIEW_VERSION = 1,
    VIEW_MAX_ARRAYS = 24,
    VIEW_CHUNK = 16384,
};

union word {
    float real;
    uint32_t index;
};

struct array {
    const char *name;
    const char *type;
    size_t length;
    union word *words;
};

struct view {
    struct pool pool;
    const struct snapshot *snapshot;
    vec origin; /* taken from positions, so that single precision serves a part far from zero */

    /* The cells, or their outer faces. */
    int element_dim;
    index_t element_count;
    const index_t *elements;
    index_t node_count;
    index_t *node_number; /* in the view, of each of the snapshot's nodes; -1 if it is left out */

    int array_count;
    struct array arrays[VIEW_MAX_ARRAYS];
};

/* NULL, with the pool failed, for want of memory. */
static union word *add_array(struct view *view, const char *name, const char *type, index_t count,
                             int width)
{
    size_t length = (size_t)count * (size_t)width;
    union word *words = pool_alloc(&view->pool, length, sizeof *words);
    view->arrays[view->array_count++] = (struct array){name, type, length, words};
    return words;
}

static void put_reals(union word *words, index_t item, const double *values, int width)
{
    for (int i = 0; i < width; i++) {
        words[(size_t)item * width + i].real = (float)values[i];
    }
}

static void put_vec(union word *words, index_t item, vec value)
{
    put_reals(words, item, value.c, 3);
}

static vec box_centre(const struct snapshot *snapshot)
{
    struct box box = box_empty();
    for (index_t node = 0; node < snapshot->node_count; node++) {
        box_include(&box, snapshot->nodes[node]);
    }
    return snapshot->node_count > 0 ? vec_scale(0.5, vec_add(box.min, box.max)) : (vec){{0}};
}

/* Also numbers the nodes, in order of first use. */
static bool add_elements(struct view *view)
{
    const struct snapshot *snapshot = view->snapshot;
    int width = basis_size(view->element_dim, snapshot->degree);
    union word *nodes = add_array(view, "element_nodes", "uint32", view->element_count, width);
    union word *body = add_array(view, "element_body", "uint32", view->element_count, 1);
    union word *error = add_array(view, "element_error", "float32", view->element_count, 1);
    POOL_ARRAY(&view->pool, view->node_number, snapshot->node_count);
    if (view->pool.failed) {
        return false;
    }
    for (index_t node = 0; node < snapshot->node_count; node++) {
        view->node_number[node] = -1;
    }
    for (size_t i = 0; i < (size_t)view->element_count * width; i++) {
        index_t *number = &view->node_number[view->elements[i]];
        if (*number < 0) {
            *number = view->node_count++;
        }
        nodes[i].index = (uint32_t)*number;
    }
    for (index_t element = 0; element < view->element_count; element++) {
        index_t cell = view->element_dim == snapshot->dim ? element : snapshot->face_cell[element];
        body[element].index = (uint32_t)snapshot->cell_body[cell];
        error[element].real = (float)snapshot->cell_error[cell];
    }
    return true;
}

static bool add_nodes(struct view *view)
{
    const struct snapshot *snapshot = view->snapshot;
    union word *position = add_array(view, "position", "float32", view->node_count, 3);
    union word *displacement = add_array(view, "displacement", "float32", view->node_count, 3);
    union word *stress = add_array(view, "stress", "float32", view->node_count, 6);
    if (view->pool.failed) {
        return false;
    }
    for (index_t node = 0; node < snapshot->node_count; node++) {
        index_t number = view->node_number[node];
        if (number >= 0) {
            put_vec(position, number, vec_sub(snapshot->nodes[node], view->origin));
            put_vec(displacement, number, snapshot->displacement[node]);
            put_reals(stress, number, &snapshot->node_stress[(size_t)node * 6], 6);
        }
    }
    return true;
}

static bool add_boundaries(struct view *view)
{
    const struct snapshot *snapshot = view->snapshot;
    int width = basis_size(snapshot->dim - 1, snapshot->degree);
    union word *next =
        add_array(view, "boundary_faces", "uint32", snapshot->membership_count, 1 + snapshot->dim);
    if (!next) {
        return false;
    }
    for (index_t i = 0; i < snapshot->membership_count; i++) {
        const index_t *pair = &snapshot->memberships[(size_t)i * 2];
        const index_t *face = &snapshot->faces[(size_t)pair[0] * width];
        (next++)->index = (uint32_t)pair[1];
        for (int corner = 0; corner < snapshot->dim; corner++) {
            (next++)->index = (uint32_t)view->node_number[face[corner]];
        }
    }
    return true;
}

static bool add_contact_points(struct view *view)
{
    const struct snapshot *snapshot = view->snapshot;
    index_t count = snapshot->contact_point_count;
    union word *contact = add_array(view, "contact_index", "uint32", count, 1);
    union word *state = add_array(view, "contact_state", "uint32", count, 1);
    union word *position = add_array(view, "contact_position", "float32", count, 3);
    union word *displacement = add_array(view, "contact_displacement", "float32", count, 3);
    union word *pressure = add_array(view, "contact_pressure", "float32", count, 1);
    union word *limit = add_array(view, "contact_friction_limit", "float32", count, 1);
    union word *gap = add_array(view, "contact_gap", "float32", count, 1);
    union word *shear = add_array(view, "contact_shear", "float32", count, 3);
    union word *slip = add_array(view, "contact_slip", "float32", count, 3);
    if (view->pool.failed) {
        return false;
    }
    for (index_t i = 0; i < count; i++) {
        const struct snapshot_contact_point *point = &snapshot->contact_points[i];
        contact[i].index = (uint32_t)point->contact;
        state[i].index = (uint32_t)point->state;
        put_vec(position, i, vec_sub(snapshot->nodes[point->node], view->origin));
        put_vec(displacement, i, snapshot->displacement[point->node]);
        pressure[i].real = (float)point->pressure;
        limit[i].real = (float)point->friction_limit;
        gap[i].real = (float)point->gap;
        put_vec(shear, i, point->shear);
        put_vec(slip, i, point->slip);
    }
    return true;
}

static bool add_contact_faces(struct view *view)
{
    const struct snapshot *snapshot = view->snapshot;
    index_t count = snapshot->contact_face_count;
    int width = basis_size(snapshot->dim - 1, snapshot->degree);
    union word *nodes = add_array(view, "contact_face_nodes", "uint32", count, width);
    union word *body = add_array(view, "contact_face_body", "uint32", count, 1);
    int32_t *node_body = pool_alloc(&view->pool, (size_t)snapshot->node_count, sizeof *node_body);
    if (view->pool.failed) {
        return false;
    }
    for (size_t i = 0; i < (size_t)snapshot->face_count * width; i++) {
        node_body[snapshot->faces[i]] = snapshot->cell_body[snapshot->face_cell[i / width]];
    }
    for (size_t i = 0; i < (size_t)count * width; i++) {
        index_t point = snapshot->contact_faces[i];
        nodes[i].index = (uint32_t)point;
        body[i / width].index = (uint32_t)node_body[snapshot->contact_points[point].node];
    }
    return true;
}

static void emit_names(FILE *stream, const char *key, struct snapshot_names list)
{
    emit_format(stream, ",\"%s\":[", key);
    for (int i = 0; i < list.count; i++) {
        emit_text(stream, i > 0 ? "," : "");
        emit_json_string(stream, list.names[i]);
    }
    emit_char(stream, ']');
}

static void emit_header(FILE *stream, const struct view *view)
{
    const struct snapshot *snapshot = view->snapshot;
    emit_format(stream, "{\"dim\":%d,\"degree\":%d,\"step\":%d", snapshot->dim, snapshot->degree,
                snapshot->step);
    emit_format(stream, ",\"element_dim\":%d,\"cell_count\":%d", view->element_dim,
                snapshot->cell_count);
    emit_format(stream, ",\"origin\":[%.17g,%.17g,%.17g]", view->origin.c[0], view->origin.c[1],
                view->origin.c[2]);
    emit_names(stream, "bodies", snapshot->bodies);
    emit_names(stream, "boundaries", snapshot->boundaries);
    emit_names(stream, "contacts", snapshot->contacts);
    emit_text(stream, ",\"arrays\":{");
    size_t offset = 0;
    for (int i = 0; i < view->array_count; i++) {
        const struct array *array = &view->arrays[i];
        emit_format(stream, "%s\"%s\":{\"type\":\"%s\",\"offset\":%zu,\"length\":%zu}",
                    i > 0 ? "," : "", array->name, array->type, offset, array->length);
        offset += array->length * sizeof(union word);
    }
    emit_text(stream, "}}");
    /* A browser can use an array in place only if it starts on a multiple of its item's size. */
    emit_format(stream, "%*s", (int)(-ftell(stream) & 3), "");
}

static void compress_bytes(z_stream *zip, const void *data, size_t size, int flush, FILE *stream)
{
    unsigned char output[VIEW_CHUNK];
    zip->next_in = data;
    zip->avail_in = (uInt)size;
    do {
        zip->next_out = output;
        zip->avail_out = sizeof output;
        (void)deflate(zip, flush); /* once begun, it fails only if misused */
        (void)fwrite(output, 1, sizeof output - zip->avail_out, stream);
    } while (zip->avail_out == 0);
}

static void compress_words(z_stream *zip, const union word *words, size_t length, FILE *stream)
{
    uint32_t ordered[VIEW_CHUNK];
    for (size_t done = 0; done < length; done += VIEW_CHUNK) {
        size_t count = length - done < VIEW_CHUNK ? length - done : VIEW_CHUNK;
        for (size_t i = 0; i < count; i++) {
            ordered[i] = htole32(words[done + i].index);
        }
        compress_bytes(zip, ordered, count * sizeof *ordered, Z_NO_FLUSH, stream);
    }
}

static bool write_compressed(const struct view *view, const char *header, size_t size, FILE *stream)
{
    /* Someone is waiting, and slower settings gain little on floating-point numbers. */
    const int gzip_window = 16 + MAX_WBITS;
    z_stream zip = {0};
    if (deflateInit2(&zip, Z_BEST_SPEED, Z_DEFLATED, gzip_window, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
        return false;
    }
    const union word prefix[] = {{.index = VIEW_VERSION}, {.index = (uint32_t)size}};
    compress_bytes(&zip, "ABUTVIEW", 8, Z_NO_FLUSH, stream);
    compress_words(&zip, prefix, 2, stream);
    compress_bytes(&zip, header, size, Z_NO_FLUSH, stream);
    for (int i = 0; i < view->array_count; i++) {
        compress_words(&zip, view->arrays[i].words, view->arrays[i].length, stream);
    }
    compress_bytes(&zip, NULL, 0, Z_FINISH, stream);
    (void)deflateEnd(&zip);
    return true;
}

static bool write_view(const struct view *view, FILE *stream)
{
    char *header = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&header, &size);
    if (!memory) {
        return false;
    }
    emit_header(memory, view);
    bool whole = !ferror(memory);
    bool written = fclose(memory) == 0 && whole && write_compressed(view, header, size, stream);
    free(header);
    return written;
}

static bool render_elements(const struct snapshot *snapshot, int element_dim, FILE *stream,
                            struct error *error)
{
    bool cells = element_dim == snapshot->dim;
    struct view view = {
        .snapshot = snapshot,
        .origin = box_centre(snapshot),
        .element_dim = element_dim,
        .element_count = cells ? snapshot->cell_count : snapshot->face_count,
        .elements = cells ? snapshot->cells : snapshot->faces,
    };
    bool written = add_elements(&view) && add_nodes(&view) && add_boundaries(&view) &&
                   add_contact_points(&view) && add_contact_faces(&view) &&
                   write_view(&view, stream);
    pool_release(&view.pool);
    return written || error_no_memory(error);
}

bool render_view(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    return render_elements(snapshot, 2, stream, error);
}

bool render_volume(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    return render_elements(snapshot, snapshot->dim, stream, error);
}
