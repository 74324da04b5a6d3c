/* fields.vtu: VTK's XML unstructured grid. Arrays are binary, in base64, which keeps the file
 * well-formed XML and lets it be written in one pass. */
#include "base/stress.h"
#include "render/emit.h"
#include "render/render.h"

/* VTK's cell types, by dimension less 2 and degree less 1. */
static const uint8_t CELL_TYPES[2][2] = {{5, 22}, {10, 24}};

struct scalar_type {
    const char *name;
    size_t size;
};

static const struct scalar_type FLOAT64 = {"Float64", 8};
static const struct scalar_type FLOAT32 = {"Float32", 4};
static const struct scalar_type INT32 = {"Int32", 4};
static const struct scalar_type UINT8 = {"UInt8", 1};

/* Derived from a node's stress; single precision is plenty for display. */
struct principal {
    float values[3];
    float directions[3][3];
};

static void begin_array(struct emit_base64 *out, const char *name, struct scalar_type type,
                        int components, size_t count)
{
    emit_format(out->stream, "<DataArray type=\"%s\" Name=\"%s\"", type.name, name);
    if (components > 1) {
        emit_format(out->stream, " NumberOfComponents=\"%d\"", components);
    }
    emit_text(out->stream, " format=\"binary\">");
    uint64_t size = type.size * components * count;
    emit_base64(out, &size, sizeof size);
}

static void end_array(struct emit_base64 *out)
{
    emit_base64_end(out);
    emit_text(out->stream, "</DataArray>\n");
}

static void write_array(struct emit_base64 *out, const char *name, struct scalar_type type,
                        int components, size_t count, const void *data)
{
    begin_array(out, name, type, components, count);
    emit_base64(out, data, type.size * components * count);
    end_array(out);
}

/* ParaView takes six components for a symmetric tensor, in the snapshot's order. */
static void write_stresses(struct emit_base64 *out, const double *stresses, index_t count)
{
    write_array(out, "stress", FLOAT64, 6, count, stresses);
    begin_array(out, "von_mises", FLOAT64, 1, count);
    for (index_t i = 0; i < count; i++) {
        double von_mises = stress_von_mises(stresses + (size_t)6 * i);
        emit_base64(out, &von_mises, sizeof von_mises);
    }
    end_array(out);
}

static void write_principal(struct emit_base64 *out, const struct snapshot *s,
                            struct principal *principal)
{
    static const char *const NAMES[] = {"principal_direction_1", "principal_direction_2",
                                        "principal_direction_3"};
    begin_array(out, "principal_stress", FLOAT32, 3, s->node_count);
    for (index_t node = 0; node < s->node_count; node++) {
        double values[3];
        vec directions[3];
        stress_principal(s->node_stress + (size_t)6 * node, values, directions);
        for (int i = 0; i < 3; i++) {
            principal[node].values[i] = (float)values[i];
            for (int k = 0; k < 3; k++) {
                principal[node].directions[i][k] = (float)directions[i].c[k];
            }
        }
        emit_base64(out, principal[node].values, sizeof(float[3]));
    }
    end_array(out);
    for (int i = 0; i < 3; i++) {
        begin_array(out, NAMES[i], FLOAT32, 3, s->node_count);
        for (index_t node = 0; node < s->node_count; node++) {
            emit_base64(out, principal[node].directions[i], sizeof(float[3]));
        }
        end_array(out);
    }
}

/* A node with several contact points shows the one under most pressure. */
static void write_contact(struct emit_base64 *out, const struct snapshot *s,
                          const struct snapshot_contact_point **shown)
{
    static const struct snapshot_contact_point NONE = {.state = SNAPSHOT_NO_CONTACT};
    for (index_t node = 0; node < s->node_count; node++) {
        shown[node] = &NONE;
    }
    for (index_t i = 0; i < s->contact_point_count; i++) {
        const struct snapshot_contact_point *point = &s->contact_points[i];
        if (shown[point->node] == &NONE || point->pressure > shown[point->node]->pressure) {
            shown[point->node] = point;
        }
    }
    begin_array(out, "contact_traction", FLOAT64, 3, s->node_count);
    for (index_t node = 0; node < s->node_count; node++) {
        emit_base64(out, &shown[node]->traction, sizeof(vec));
    }
    end_array(out);
    begin_array(out, "contact_pressure", FLOAT64, 1, s->node_count);
    for (index_t node = 0; node < s->node_count; node++) {
        emit_base64(out, &shown[node]->pressure, sizeof(double));
    }
    end_array(out);
    begin_array(out, "contact_state", UINT8, 1, s->node_count);
    for (index_t node = 0; node < s->node_count; node++) {
        uint8_t state = (uint8_t)shown[node]->state;
        emit_base64(out, &state, sizeof state);
    }
    end_array(out);
}

static void write_geometry(struct emit_base64 *out, const struct snapshot *s)
{
    int width = basis_size(s->dim, s->degree);
    emit_text(out->stream, "<Points>\n");
    write_array(out, "Points", FLOAT64, 3, s->node_count, s->nodes);
    emit_text(out->stream, "</Points>\n<Cells>\n");
    write_array(out, "connectivity", INT32, 1, (size_t)width * s->cell_count, s->cells);
    begin_array(out, "offsets", INT32, 1, s->cell_count);
    for (index_t cell = 0; cell < s->cell_count; cell++) {
        int32_t end = width * (cell + 1);
        emit_base64(out, &end, sizeof end);
    }
    end_array(out);
    begin_array(out, "types", UINT8, 1, s->cell_count);
    for (index_t cell = 0; cell < s->cell_count; cell++) {
        emit_base64(out, &CELL_TYPES[s->dim - 2][s->degree - 1], 1);
    }
    end_array(out);
    emit_text(out->stream, "</Cells>\n");
}

/* An array for each name, holding its number: meshio cannot read VTK's string arrays. */
static void write_names(FILE *stream, const char *kind, const struct snapshot_names *list)
{
    for (int i = 0; i < list->count; i++) {
        emit_format(stream, "<DataArray type=\"Int32\" Name=\"%s:", kind);
        emit_xml_text(stream, list->names[i], SIZE_MAX);
        emit_format(stream, "\" NumberOfTuples=\"1\" format=\"ascii\">%d</DataArray>\n", i);
    }
}

bool render_vtu(const struct snapshot *snapshot, FILE *stream, struct error *error)
{
    struct pool pool = {0};
    struct principal *principal = NULL;
    const struct snapshot_contact_point **shown = NULL;
    if (!POOL_ARRAY(&pool, principal, snapshot->node_count) ||
        !POOL_ARRAY(&pool, shown, snapshot->node_count)) {
        pool_release(&pool);
        return error_no_memory(error);
    }
    struct emit_base64 out = {.stream = stream};
    emit_text(stream, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
                      "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
                      "<UnstructuredGrid>\n<FieldData>\n");
    write_names(stream, "body", &snapshot->bodies);
    write_names(stream, "material", &snapshot->materials);
    emit_format(stream, "</FieldData>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n",
                snapshot->node_count, snapshot->cell_count);
    write_geometry(&out, snapshot);
    emit_text(stream, "<PointData Scalars=\"von_mises\" Vectors=\"displacement\">\n");
    write_array(&out, "displacement", FLOAT64, 3, snapshot->node_count, snapshot->displacement);
    write_stresses(&out, snapshot->node_stress, snapshot->node_count);
    write_principal(&out, snapshot, principal);
    write_contact(&out, snapshot, shown);
    emit_text(stream, "</PointData>\n<CellData Scalars=\"error\">\n");
    write_array(&out, "error", FLOAT64, 1, snapshot->cell_count, snapshot->cell_error);
    write_array(&out, "body", INT32, 1, snapshot->cell_count, snapshot->cell_body);
    write_array(&out, "material", INT32, 1, snapshot->cell_count, snapshot->cell_material);
    write_stresses(&out, snapshot->cell_stress, snapshot->cell_count);
    emit_text(stream, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    pool_release(&pool);
    return true;
}
