/* contact.csv: a row for each contact point. In 2D the rows follow each contact's curve. */
#include <stdlib.h>
#include <string.h>

#include "render/emit.h"
#include "render/render.h"
#include "render/sides.h"

/* End 2 f + k is corner k of contact face f. */
struct curve_end {
    index_t end;
    int32_t contact;
    index_t node;
    bool loose; /* no other face continues from it */
    vec position;
};

struct walk {
    const struct snapshot *snapshot;
    FILE *stream;
    index_t *joined; /* for each end, the end that it meets, or -1 */
    bool *visited;   /* by face */
    int piece;
    double arc_length;
    index_t last_point;
};

/* An apostrophe keeps a spreadsheet from taking a name for a formula. */
static void write_name(FILE *stream, const char *name)
{
    char first = name[strspn(name, " ")];
    emit_char(stream, '"');
    if (first != '\0' && strchr("=+-@\t\r\n", first)) {
        emit_char(stream, '\'');
    }
    for (; *name; name++) {
        if (*name == '"') {
            emit_char(stream, '"');
        }
        emit_char(stream, *name);
    }
    emit_char(stream, '"');
}

static void write_numbers(FILE *stream, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        emit_char(stream, ',');
        emit_rounded(stream, values[i]);
    }
}

static void write_header(FILE *stream, int dim)
{
    static const char *const VECTORS[] = {"traction", "shear", "slip"};
    emit_text(stream, dim == 2 ? "contact,piece,arc_length,node,x,y" : "contact,node,x,y,z");
    emit_text(stream, ",state,pressure,shear,friction_limit,gap,slip");
    for (int i = 0; i < 3; i++) {
        for (int axis = 0; axis < dim; axis++) {
            emit_format(stream, ",%s_%c", VECTORS[i], "xyz"[axis]);
        }
    }
    emit_char(stream, '\n');
}

/* The columns from `node` on. */
static void write_point(FILE *stream, const struct snapshot *s,
                        const struct snapshot_contact_point *point)
{
    double scalars[] = {point->pressure, vec_norm(point->shear), point->friction_limit, point->gap,
                        vec_norm(point->slip)};
    emit_format(stream, ",%d", point->node);
    write_numbers(stream, s->nodes[point->node].c, s->dim);
    emit_format(stream, ",%s", snapshot_state_name(point->state));
    write_numbers(stream, scalars, sizeof scalars / sizeof *scalars);
    write_numbers(stream, point->traction.c, s->dim);
    write_numbers(stream, point->shear.c, s->dim);
    write_numbers(stream, point->slip.c, s->dim);
    emit_char(stream, '\n');
}

static index_t point_of(const struct snapshot *s, index_t face, int k)
{
    return s->contact_faces[(size_t)face * (s->degree + 1) + k];
}

static void step_to(struct walk *walk, index_t index, double length)
{
    if (index == walk->last_point) {
        return;
    }
    const struct snapshot *s = walk->snapshot;
    const struct snapshot_contact_point *point = &s->contact_points[index];
    walk->arc_length += length;
    walk->last_point = index;
    write_name(walk->stream, s->contacts.names[point->contact]);
    emit_format(walk->stream, ",%d", walk->piece);
    write_numbers(walk->stream, &walk->arc_length, 1);
    write_point(walk->stream, s, point);
}

static void write_piece(struct walk *walk, index_t end)
{
    const struct snapshot *s = walk->snapshot;
    walk->arc_length = 0;
    walk->last_point = -1;
    for (; end >= 0 && !walk->visited[end / 2]; end = walk->joined[end ^ 1]) {
        walk->visited[end / 2] = true;
        index_t points[3] = {point_of(s, end / 2, end % 2), point_of(s, end / 2, 1 - end % 2),
                             point_of(s, end / 2, s->degree)};
        vec at[3];
        for (int i = 0; i < 3; i++) {
            at[i] = s->nodes[s->contact_points[points[i]].node];
        }
        step_to(walk, points[0], 0);
        if (s->degree == 2) {
            step_to(walk, points[2], side_half_length(at[0], at[1], at[2]));
            step_to(walk, points[1], side_half_length(at[1], at[0], at[2]));
        } else {
            step_to(walk, points[1], vec_distance(at[0], at[1]));
        }
    }
    walk->piece++;
}

static int by_node(const void *left, const void *right)
{
    const struct curve_end *a = left;
    const struct curve_end *b = right;
    if (a->contact != b->contact) {
        return a->contact - b->contact;
    }
    return a->node != b->node ? a->node - b->node : a->end - b->end;
}

/* Where a walk should start: at a loose end, the leftmost, then the lowest. */
static int by_precedence(const void *left, const void *right)
{
    const struct curve_end *a = left;
    const struct curve_end *b = right;
    if (a->contact != b->contact) {
        return a->contact - b->contact;
    }
    if (a->loose != b->loose) {
        return b->loose - a->loose;
    }
    for (int axis = 0; axis < 2; axis++) {
        if (a->position.c[axis] != b->position.c[axis]) {
            return a->position.c[axis] < b->position.c[axis] ? -1 : 1;
        }
    }
    return a->end % 2 - b->end % 2;
}

/* Joins ends by node, not by point: a corner has a point for each of its sides. */
static void join_ends(const struct snapshot *s, struct curve_end *ends, index_t count,
                      index_t *joined)
{
    for (index_t end = 0; end < count; end++) {
        const struct snapshot_contact_point *point =
            &s->contact_points[point_of(s, end / 2, end % 2)];
        ends[end] =
            (struct curve_end){end, point->contact, point->node, true, s->nodes[point->node]};
        joined[end] = -1;
    }
    qsort(ends, count, sizeof *ends, by_node);
    for (index_t i = 1; i < count; i++) {
        struct curve_end *a = &ends[i - 1];
        struct curve_end *b = &ends[i];
        if (a->loose && a->contact == b->contact && a->node == b->node) {
            joined[a->end] = b->end;
            joined[b->end] = a->end;
            a->loose = false;
            b->loose = false;
        }
    }
}

static bool write_curves(const struct snapshot *s, FILE *stream)
{
    struct pool pool = {0};
    struct walk walk = {.snapshot = s, .stream = stream};
    struct curve_end *ends = NULL;
    index_t count = 2 * s->contact_face_count;
    bool ok = POOL_ARRAY(&pool, ends, count) && POOL_ARRAY(&pool, walk.joined, count) &&
              POOL_ARRAY(&pool, walk.visited, s->contact_face_count);
    if (ok) {
        join_ends(s, ends, count, walk.joined);
        qsort(ends, count, sizeof *ends, by_precedence);
    }
    for (index_t i = 0; ok && i < count; i++) {
        if (i > 0 && ends[i].contact != ends[i - 1].contact) {
            walk.piece = 0;
        }
        if (!walk.visited[ends[i].end / 2]) {
            write_piece(&walk, ends[i].end);
        }
    }
    pool_release(&pool);
    return ok;
}

bool render_csv(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    write_header(stream, snapshot->dim);
    if (snapshot->dim == 2) {
        return write_curves(snapshot, stream) || error_no_memory(error);
    }
    for (index_t i = 0; i < snapshot->contact_point_count; i++) {
        const struct snapshot_contact_point *point = &snapshot->contact_points[i];
        write_name(stream, snapshot->contacts.names[point->contact]);
        write_point(stream, snapshot, point);
    }
    return true;
}
