/* mesh.msh: Gmsh's format 4.1, in ASCII.
 *
 * The cells of one body and one material form an entity, which is in the physical groups of both.
 * Each named boundary is an entity and a group, so a face in two boundaries is written twice. */
#include "base/stress.h"
#include "render/emit.h"
#include "render/group.h"
#include "render/render.h"

enum {
    MAX_NAME = 176, /* bytes; with a prefix and a suffix, within what Gmsh and our reader take */
};

/* Gmsh's element types, by dimension and degree. */
static const int ELEMENT_TYPES[4][3] = {{0}, {0, 1, 8}, {0, 2, 9}, {0, 4, 11}};

/* Gmsh lists a tetrahedron's edge 23 before 13; all else is in VTK's order. */
static const int NODE_ORDER[10] = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};

struct entity {
    int dim;
    int tag;
    int groups[2]; /* physical tags; 0 for none */
    index_t count;
    const index_t *items; /* cells, or memberships */
};

struct msh {
    const struct snapshot *snapshot;
    FILE *stream;
    struct pool pool;
    int entity_count;
    int boundary_entity_count; /* these come first */
    size_t entity_capacity;
    struct entity *entities;
};

/* Physical tags run from 1 through the bodies, the boundaries and the materials. */
static int boundary_tag(const struct snapshot *s, int boundary)
{
    return 1 + s->bodies.count + boundary;
}

static int material_tag(const struct snapshot *s, int material)
{
    return boundary_tag(s, s->boundaries.count) + material;
}

static bool add_entity(struct msh *msh, struct entity entity)
{
    msh->entities = pool_grow(&msh->pool, msh->entities, &msh->entity_capacity,
                              msh->entity_count + 1, sizeof entity);
    if (msh->entities) {
        msh->entities[msh->entity_count++] = entity;
    }
    return msh->entities != NULL;
}

static bool add_boundary_entities(struct msh *msh)
{
    const struct snapshot *s = msh->snapshot;
    struct groups members;
    bool ok = group_memberships(&msh->pool, s, &members);
    for (int i = 0; ok && i < s->boundaries.count; i++) {
        index_t count = members.start[i + 1] - members.start[i];
        ok = count == 0 || add_entity(msh, (struct entity){s->dim - 1,
                                                           msh->entity_count + 1,
                                                           {boundary_tag(s, i), 0},
                                                           count,
                                                           members.items + members.start[i]});
    }
    msh->boundary_entity_count = msh->entity_count;
    return ok;
}

/* The cells by body, then by material; NULL for want of memory. */
static index_t *sort_cells(struct pool *pool, const struct snapshot *s)
{
    struct groups by_material;
    struct groups by_body;
    int32_t *bodies = NULL;
    if (!POOL_ARRAY(pool, bodies, s->cell_count) ||
        !group_by_key(pool, s->cell_material, 1, s->cell_count, s->materials.count, &by_material)) {
        return NULL;
    }
    for (index_t i = 0; i < s->cell_count; i++) {
        bodies[i] = s->cell_body[by_material.items[i]];
    }
    if (!group_by_key(pool, bodies, 1, s->cell_count, s->bodies.count, &by_body)) {
        return NULL;
    }
    for (index_t i = 0; i < s->cell_count; i++) {
        by_body.items[i] = by_material.items[by_body.items[i]];
    }
    return by_body.items;
}

static bool add_cell_entities(struct msh *msh)
{
    const struct snapshot *s = msh->snapshot;
    const index_t *cells = sort_cells(&msh->pool, s);
    bool ok = cells != NULL;
    for (index_t first = 0, end = 0; ok && first < s->cell_count; first = end) {
        int body = s->cell_body[cells[first]];
        int material = s->cell_material[cells[first]];
        while (end < s->cell_count && s->cell_body[cells[end]] == body &&
               s->cell_material[cells[end]] == material) {
            end++;
        }
        int tag = msh->entity_count - msh->boundary_entity_count + 1;
        ok = add_entity(
            msh,
            (struct entity){
                s->dim, tag, {1 + body, material_tag(s, material)}, end - first, cells + first});
    }
    return ok;
}

static index_t face_of(const struct snapshot *s, const struct entity *entity, index_t i)
{
    return s->memberships[(size_t)2 * entity->items[i]];
}

static const index_t *element_nodes(const struct snapshot *s, const struct entity *entity,
                                    index_t i)
{
    size_t width = basis_size(entity->dim, s->degree);
    return entity->dim == s->dim ? s->cells + width * entity->items[i]
                                 : s->faces + width * face_of(s, entity, i);
}

/* The format has no escapes, so what would end the name or its line is percent-encoded. A name that
 * is too long is cut between characters, and its tag keeps it distinct. */
static void write_name(FILE *stream, const char *name, int tag)
{
    for (int length = 0; *name; name++) {
        if (length >= MAX_NAME && ((unsigned char)*name & 0xC0) != 0x80) {
            emit_format(stream, "~%d", tag);
            return;
        }
        if ((unsigned char)*name < ' ' || *name == '"' || *name == '\\') {
            emit_format(stream, "%%%02X", *name);
            length += 3;
        } else {
            emit_char(stream, *name);
            length++;
        }
    }
}

static void write_group_names(FILE *stream, int dim, int first_tag, const char *prefix,
                              const struct snapshot_names *list)
{
    for (int i = 0; i < list->count; i++) {
        emit_format(stream, "%d %d \"%s", dim, first_tag + i, prefix);
        write_name(stream, list->names[i], first_tag + i);
        emit_text(stream, "\"\n");
    }
}

static void write_physical_names(FILE *stream, const struct snapshot *s)
{
    emit_format(stream, "$PhysicalNames\n%d\n", material_tag(s, s->materials.count) - 1);
    write_group_names(stream, s->dim, 1, "", &s->bodies);
    write_group_names(stream, s->dim - 1, boundary_tag(s, 0), "", &s->boundaries);
    write_group_names(stream, s->dim, material_tag(s, 0), "material:", &s->materials);
    emit_text(stream, "$EndPhysicalNames\n");
}

static void write_point(FILE *stream, vec point)
{
    for (int i = 0; i < 3; i++) {
        if (i > 0) {
            emit_char(stream, ' ');
        }
        emit_exact(stream, point.c[i]);
    }
}

static void write_entity(FILE *stream, const struct snapshot *s, const struct entity *entity)
{
    struct box box = box_empty();
    for (index_t i = 0; i < entity->count; i++) {
        for (int k = 0; k <= entity->dim; k++) {
            box_include(&box, s->nodes[element_nodes(s, entity, i)[k]]);
        }
    }
    emit_format(stream, "%d ", entity->tag);
    write_point(stream, box.min);
    emit_char(stream, ' ');
    write_point(stream, box.max);
    if (entity->groups[1] == 0) {
        emit_format(stream, " 1 %d 0\n", entity->groups[0]);
    } else {
        emit_format(stream, " 2 %d %d 0\n", entity->groups[0], entity->groups[1]);
    }
}

static void write_entities(const struct msh *msh)
{
    int counts[4] = {0};
    counts[msh->snapshot->dim - 1] = msh->boundary_entity_count;
    counts[msh->snapshot->dim] = msh->entity_count - msh->boundary_entity_count;
    emit_format(msh->stream, "$Entities\n0 %d %d %d\n", counts[1], counts[2], counts[3]);
    for (int i = 0; i < msh->entity_count; i++) {
        write_entity(msh->stream, msh->snapshot, &msh->entities[i]);
    }
    emit_text(msh->stream, "$EndEntities\n");
}

static void write_nodes(FILE *stream, const struct snapshot *s)
{
    emit_format(stream, "$Nodes\n1 %d 1 %d\n%d 1 0 %d\n", s->node_count, s->node_count, s->dim,
                s->node_count);
    for (index_t i = 0; i < s->node_count; i++) {
        emit_integer(stream, i + 1);
        emit_char(stream, '\n');
    }
    for (index_t i = 0; i < s->node_count; i++) {
        write_point(stream, s->nodes[i]);
        emit_char(stream, '\n');
    }
    emit_text(stream, "$EndNodes\n");
}

static void write_elements(const struct msh *msh)
{
    const struct snapshot *s = msh->snapshot;
    FILE *stream = msh->stream;
    index_t total = s->cell_count + s->membership_count;
    index_t tag = 0;
    emit_format(stream, "$Elements\n%d %d 1 %d\n", msh->entity_count, total, total);
    for (int e = 0; e < msh->entity_count; e++) {
        const struct entity *entity = &msh->entities[e];
        int width = basis_size(entity->dim, s->degree);
        emit_format(stream, "%d %d %d %d\n", entity->dim, entity->tag,
                    ELEMENT_TYPES[entity->dim][s->degree], entity->count);
        for (index_t i = 0; i < entity->count; i++) {
            const index_t *nodes = element_nodes(s, entity, i);
            emit_integer(stream, ++tag);
            for (int k = 0; k < width; k++) {
                emit_char(stream, ' ');
                emit_integer(stream, nodes[NODE_ORDER[k]] + 1);
            }
            emit_char(stream, '\n');
        }
    }
    emit_text(stream, "$EndElements\n");
}

static void begin_data(FILE *stream, const char *section, const char *name, int components,
                       index_t count)
{
    emit_format(stream, "$%s\n1\n\"%s\"\n1\n0\n3\n0\n%d\n%d\n", section, name, components, count);
}

static void write_datum(FILE *stream, index_t tag, const double *values, int components)
{
    emit_integer(stream, tag);
    for (int i = 0; i < components; i++) {
        emit_char(stream, ' ');
        emit_rounded(stream, values[i]);
    }
    emit_char(stream, '\n');
}

static void write_node_data(FILE *stream, const struct snapshot *s)
{
    begin_data(stream, "NodeData", "displacement", 3, s->node_count);
    for (index_t i = 0; i < s->node_count; i++) {
        write_datum(stream, i + 1, s->displacement[i].c, 3);
    }
    emit_text(stream, "$EndNodeData\n");
    begin_data(stream, "NodeData", "von_mises", 1, s->node_count);
    for (index_t i = 0; i < s->node_count; i++) {
        double von_mises = stress_von_mises(s->node_stress + (size_t)6 * i);
        write_datum(stream, i + 1, &von_mises, 1);
    }
    emit_text(stream, "$EndNodeData\n");
}

/* meshio wants a value for every element, so a face repeats that of its cell. */
static void write_element_data(const struct msh *msh)
{
    const struct snapshot *s = msh->snapshot;
    index_t tag = 0;
    begin_data(msh->stream, "ElementData", "error", 1, s->cell_count + s->membership_count);
    for (int e = 0; e < msh->entity_count; e++) {
        const struct entity *entity = &msh->entities[e];
        for (index_t i = 0; i < entity->count; i++) {
            index_t cell =
                entity->dim == s->dim ? entity->items[i] : s->face_cell[face_of(s, entity, i)];
            write_datum(msh->stream, ++tag, &s->cell_error[cell], 1);
        }
    }
    emit_text(msh->stream, "$EndElementData\n");
}

bool render_msh(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    struct msh msh = {.snapshot = snapshot, .stream = stream};
    bool ok = add_boundary_entities(&msh) && add_cell_entities(&msh);
    if (ok) {
        emit_text(stream, "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n");
        write_physical_names(stream, snapshot);
        write_entities(&msh);
        write_nodes(stream, snapshot);
        write_elements(&msh);
        write_node_data(stream, snapshot);
        write_element_data(&msh);
    }
    pool_release(&msh.pool);
    return ok || error_no_memory(error);
}
