#include "support/parsed.h"

#include <stdlib.h>
#include <string.h>

struct job *parsed;
struct job_report report;

bool is_near(double value, double expected, double tolerance)
{
    bool near = fabs(value - expected) <= tolerance;
    if (!near) {
        print_error("%.17g is not %.17g\n", value, expected);
    }
    return near;
}

char *requote(const char *text)
{
    char *copy = strdup(text);
    if (!copy) {
        abort();
    }
    for (char *quote = strchr(copy, '\''); quote; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    return copy;
}

int release_parse(void **state)
{
    (void)state;
    job_destroy(parsed);
    parsed = NULL;
    job_report_release(&report);
    return 0;
}

bool parse_bytes(const char *bytes, size_t size, size_t memory_cap)
{
    release_parse(NULL);
    parsed = job_parse(bytes, size, memory_cap, &report);
    return parsed != NULL;
}

bool parse(const char *text)
{
    char *json = requote(text);
    bool accepted = parse_bytes(json, strlen(json), 0);
    free(json);
    return accepted;
}

static json_t *base64(const char *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t length = (8 * size + 5) / 6;
    char *text = test_calloc(length + 1, 1);
    for (size_t i = 0; i < length; i++) {
        size_t at = 6 * i / 8;
        unsigned pair = (unsigned char)bytes[at] * 256U;
        pair += at + 1 < size ? (unsigned char)bytes[at + 1] : 0;
        text[i] = digits[pair >> (10 - 6 * i % 8) & 63];
    }
    json_t *string = json_string(text);
    test_free(text);
    return string;
}

bool parse_with_file(const char *text, const char *bytes, size_t size)
{
    char *json = requote(text);
    json_t *document = json_loads(json, 0, NULL);
    free(json);
    assert_non_null(document);
    json_t *files = json_pack("{s:{s:o}}", "f", "base64", base64(bytes, size));
    json_object_update_missing(files, json_object_get(document, "files"));
    json_object_set_new(document, "files", files);
    json = json_dumps(document, 0);
    bool accepted = parse_bytes(json, strlen(json), 0);
    free(json);
    json_decref(document);
    return accepted;
}

static void show_faults(void)
{
    for (int i = 0; i < report.fault_count; i++) {
        print_error("  %s: %s\n", report.faults[i].pointer, report.faults[i].detail);
    }
}

const struct job *expect_job(bool accepted)
{
    show_faults();
    assert_true(accepted);
    return parsed;
}

static bool has_fault(const char *pointer, const char *phrase)
{
    for (int i = 0; i < report.fault_count; i++) {
        if (strcmp(report.faults[i].pointer, pointer) == 0 &&
            strstr(report.faults[i].detail, phrase)) {
            return !parsed;
        }
    }
    return false;
}

void expect_fault(const char *pointer, const char *phrase)
{
    if (!has_fault(pointer, phrase)) {
        show_faults();
        fail_msg("no fault at %s says: %s", pointer, phrase);
    }
}

void expect_sole_faults(const struct fault_case *cases, size_t count)
{
    int wrong = 0;
    for (size_t i = 0; i < count; i++) {
        parse(cases[i].job);
        if (report.fault_count != 1 || !has_fault(cases[i].pointer, cases[i].phrase)) {
            print_error("wanted only %s: %s\n", cases[i].pointer, cases[i].phrase);
            show_faults();
            wrong++;
        }
    }
    assert_int_equal(wrong, 0);
}

bool has_warning(const char *phrase)
{
    for (int i = 0; i < parsed->warning_count; i++) {
        if (strstr(parsed->warnings[i], phrase)) {
            return true;
        }
    }
    return false;
}

double body_volume(int body)
{
    const struct job_mesh *mesh = &parsed->bodies[body].geometry.mesh;
    int dim = parsed->dim;
    double total = 0;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        const index_t *nodes = mesh->cells + cell * (dim + 1);
        vec edges[4] = {[3] = {{0, 0, 1}}};
        for (int i = 1; i <= dim; i++) {
            edges[i] = vec_sub(mesh->nodes[nodes[i]], mesh->nodes[nodes[0]]);
        }
        double volume = vec_dot(vec_cross(edges[1], edges[2]), edges[3]) / (dim == 2 ? 2 : 6);
        assert_true(volume > 0);
        total += volume;
    }
    return total;
}

static const struct job_boundary *find_boundary(int body, const char *name)
{
    for (int i = 0; i < parsed->boundary_count; i++) {
        if (parsed->boundaries[i].body == body && strcmp(parsed->boundaries[i].name, name) == 0) {
            return &parsed->boundaries[i];
        }
    }
    return NULL;
}

double boundary_area(int body, const char *name)
{
    const struct job_boundary *boundary = find_boundary(body, name);
    const vec *nodes = parsed->bodies[body].geometry.mesh.nodes;
    double total = boundary ? 0 : -1;
    for (index_t f = 0; boundary && f < boundary->face_count; f++) {
        const index_t *face = boundary->faces + f * parsed->dim;
        vec edge = vec_sub(nodes[face[1]], nodes[face[0]]);
        total += parsed->dim == 2
                     ? vec_norm(edge)
                     : vec_norm(vec_cross(edge, vec_sub(nodes[face[2]], nodes[face[0]]))) / 2;
    }
    return total;
}

struct box boundary_bounds(int body, const char *name)
{
    const struct job_boundary *boundary = find_boundary(body, name);
    struct box bounds = box_empty();
    for (index_t i = 0; boundary && i < boundary->face_count * parsed->dim; i++) {
        box_include(&bounds, parsed->bodies[body].geometry.mesh.nodes[boundary->faces[i]]);
    }
    return bounds;
}

double random_unit(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (double)(state >> 11) / 0x1p53;
}
