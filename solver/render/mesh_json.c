/* mesh.json: the mesh and its fields for scripts. */
#include "base/stress.h"
#include "render/emit.h"
#include "render/group.h"
#include "render/render.h"

typedef void number_writer(FILE *stream, double value);

static void write_value(FILE *stream, double value)
{
    if (isfinite(value)) {
        emit_rounded(stream, value);
    } else {
        emit_text(stream, "null");
    }
}

static void separate(FILE *stream, index_t position)
{
    if (position > 0) {
        emit_char(stream, ',');
    }
}

static void write_numbers(FILE *stream, const double *values, int count, number_writer *write)
{
    emit_char(stream, '[');
    for (int i = 0; i < count; i++) {
        separate(stream, i);
        write(stream, values[i]);
    }
    emit_char(stream, ']');
}

static void write_indices(FILE *stream, const index_t *values, index_t count)
{
    emit_char(stream, '[');
    for (index_t i = 0; i < count; i++) {
        separate(stream, i);
        emit_integer(stream, values[i]);
    }
    emit_char(stream, ']');
}

static void write_simplices(FILE *stream, const index_t *nodes, index_t count, int width)
{
    emit_char(stream, '[');
    for (index_t i = 0; i < count; i++) {
        separate(stream, i);
        write_indices(stream, nodes + (size_t)i * width, width);
    }
    emit_char(stream, ']');
}

static void write_vectors(FILE *stream, const struct snapshot *s, const vec *vectors,
                          number_writer *write)
{
    emit_char(stream, '[');
    for (index_t i = 0; i < s->node_count; i++) {
        separate(stream, i);
        write_numbers(stream, vectors[i].c, s->dim, write);
    }
    emit_char(stream, ']');
}

static void write_stresses(FILE *stream, const double *stresses, index_t count)
{
    emit_text(stream, ",\n\"stress\":[");
    for (index_t i = 0; i < count; i++) {
        separate(stream, i);
        write_numbers(stream, stresses + (size_t)6 * i, 6, write_value);
    }
    emit_text(stream, "],\n\"von_mises\":[");
    for (index_t i = 0; i < count; i++) {
        separate(stream, i);
        write_value(stream, stress_von_mises(stresses + (size_t)6 * i));
    }
    emit_char(stream, ']');
}

static void write_names(FILE *stream, const char *key, const struct snapshot_names *list)
{
    emit_format(stream, ",\n\"%s\":[", key);
    for (int i = 0; i < list->count; i++) {
        separate(stream, i);
        emit_json_string(stream, list->names[i]);
    }
    emit_char(stream, ']');
}

static void write_boundaries(FILE *stream, const struct snapshot *s, const struct groups *members)
{
    int width = basis_size(s->dim - 1, s->degree);
    emit_text(stream, ",\n\"boundaries\":{");
    for (int boundary = 0; boundary < s->boundaries.count; boundary++) {
        separate(stream, boundary);
        emit_json_string(stream, s->boundaries.names[boundary]);
        emit_text(stream, ":[");
        for (index_t i = members->start[boundary]; i < members->start[boundary + 1]; i++) {
            size_t face = s->memberships[(size_t)2 * members->items[i]];
            separate(stream, i - members->start[boundary]);
            write_indices(stream, s->faces + face * width, width);
        }
        emit_char(stream, ']');
    }
    emit_char(stream, '}');
}

static void write_contact_point(FILE *stream, const struct snapshot_contact_point *point, int dim)
{
    emit_format(stream, "\n{\"node\":%d,\"state\":\"%s\",\"pressure\":", point->node,
                snapshot_state_name(point->state));
    write_value(stream, point->pressure);
    emit_text(stream, ",\"friction_limit\":");
    write_value(stream, point->friction_limit);
    emit_text(stream, ",\"gap\":");
    write_value(stream, point->gap);
    emit_text(stream, ",\"traction\":");
    write_numbers(stream, point->traction.c, dim, write_value);
    emit_text(stream, ",\"shear\":");
    write_numbers(stream, point->shear.c, dim, write_value);
    emit_text(stream, ",\"slip\":");
    write_numbers(stream, point->slip.c, dim, write_value);
    emit_char(stream, '}');
}

static void write_contacts(FILE *stream, const struct snapshot *s)
{
    emit_text(stream, ",\n\"contacts\":{");
    index_t next = 0;
    for (int contact = 0; contact < s->contacts.count; contact++) {
        separate(stream, contact);
        emit_json_string(stream, s->contacts.names[contact]);
        emit_text(stream, ":[");
        index_t first = next;
        for (; next < s->contact_point_count && s->contact_points[next].contact == contact;
             next++) {
            separate(stream, next - first);
            write_contact_point(stream, &s->contact_points[next], s->dim);
        }
        emit_char(stream, ']');
    }
    emit_char(stream, '}');
}

static void write_fields(FILE *stream, const struct snapshot *s)
{
    emit_text(stream, ",\n\"fields\":{\"nodes\":{\n\"displacement\":");
    write_vectors(stream, s, s->displacement, write_value);
    write_stresses(stream, s->node_stress, s->node_count);
    emit_text(stream, "},\n\"cells\":{\n\"body\":");
    write_indices(stream, s->cell_body, s->cell_count);
    emit_text(stream, ",\n\"material\":");
    write_indices(stream, s->cell_material, s->cell_count);
    emit_text(stream, ",\n\"error\":");
    write_numbers(stream, s->cell_error, s->cell_count, write_value);
    write_stresses(stream, s->cell_stress, s->cell_count);
    emit_text(stream, "}}");
}

bool render_json(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    struct pool pool = {0};
    struct groups members;
    if (!group_memberships(&pool, snapshot, &members)) {
        pool_release(&pool);
        return error_no_memory(error);
    }
    emit_text(stream, "{\"name\":");
    emit_json_string(stream, snapshot->job_name);
    emit_format(stream, ",\"step\":%d,\"dimension\":%d,\"degree\":%d,\"error\":{\"relative\":",
                snapshot->step, snapshot->dim, snapshot->degree);
    write_value(stream, snapshot->relative_error);
    emit_format(stream, ",\"guaranteed\":%s}", snapshot->guaranteed ? "true" : "false");
    write_names(stream, "bodies", &snapshot->bodies);
    write_names(stream, "materials", &snapshot->materials);
    emit_text(stream, ",\n\"nodes\":");
    write_vectors(stream, snapshot, snapshot->nodes, emit_exact);
    emit_text(stream, ",\n\"cells\":");
    write_simplices(stream, snapshot->cells, snapshot->cell_count,
                    basis_size(snapshot->dim, snapshot->degree));
    write_boundaries(stream, snapshot, &members);
    write_fields(stream, snapshot);
    write_contacts(stream, snapshot);
    emit_text(stream, "}\n");
    pool_release(&pool);
    return true;
}
