/* The job's `files`. A name is only ever a key of that object, never a path. */
#include <limits.h>
#include <stdio.h>

#include "job/parser.h"

struct job_mesh_file {
    struct job_mesh_file *next;
    const char *name;
    bool sound;
    struct import_source source;
};

void job_check_files(struct job_node at)
{
    job_read_entries(at, 0, JOB_MAX_ITEMS);
    JOB_EACH_ENTRY (entry, &at) {
        const char *const *forms = JOB_WORDS("text", "base64");
        int form = job_read_object(entry, forms) ? job_read_variant(entry, forms) : -1;
        if (form >= 0) {
            job_read_string(job_member(&entry, forms[form]));
        }
    }
}

/* Of either alphabet of RFC 4648; -1 for any other character. */
static int base64_digit(char c)
{
    if (c >= 'A' && c <= 'Z') {
        return c - 'A';
    }
    if (c >= 'a' && c <= 'z') {
        return c - 'a' + 26;
    }
    if (c >= '0' && c <= '9') {
        return c - '0' + 52;
    }
    return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

/* Line breaks and missing padding are fine. */
static bool decode_base64(struct job_node at, struct job_bytes *bytes)
{
    const char *text = json_string_value(at.json);
    size_t length = json_string_length(at.json);
    char *data = text ? budget_alloc(&at.parser->scratch, length / 4 + 1, 3) : NULL;
    if (!data) {
        return false;
    }
    *bytes = (struct job_bytes){data, 0};
    unsigned pending = 0;
    int pending_bits = 0;
    bool padded = false;
    for (size_t i = 0; i < length; i++) {
        int digit = base64_digit(text[i]);
        padded |= text[i] == '=';
        if (digit < 0 && strchr("= \t\r\n", text[i])) {
            continue;
        }
        if (digit < 0 || padded) {
            return job_refuse(at, "character %zu is not base64; encode the file again", i + 1);
        }
        pending = (pending << 6 | (unsigned)digit) & 0xFFFF;
        pending_bits += 6;
        if (pending_bits >= 8) {
            pending_bits -= 8;
            data[bytes->size++] = (char)(pending >> pending_bits);
        }
    }
    return pending_bits < 6 || job_refuse(at, "the base64 is cut short; encode the file again");
}

/* job_check_files has reported an entry of the wrong form. */
static bool read_content(struct job_node entry, struct job_bytes *bytes)
{
    json_t *text = job_member(&entry, "text").json;
    *bytes = (struct job_bytes){json_string_value(text), json_string_length(text)};
    return bytes->data || decode_base64(job_member(&entry, "base64"), bytes);
}

bool job_read_file(struct job_node name, struct job_bytes *bytes)
{
    const char *text = job_read_string(name);
    if (!text) {
        return false;
    }
    struct job_node entry = job_entry(name.parser->files, text);
    if (!entry.json) {
        return job_refuse(
            name,
            "\"%.200s\" is not in the job's \"files\"; add it there as {\"text\": ...} "
            "or {\"base64\": ...}, or send the job with abut, which does so",
            text);
    }
    return read_content(entry, bytes);
}

/* An included name is relative to the folder of the mesh file's own name. */
static void name_beside(const char *mesh_name, const char *included, char name[PATH_MAX])
{
    const char *slash = strrchr(mesh_name, '/');
    int folder = slash && slash - mesh_name < PATH_MAX ? (int)(slash - mesh_name) + 1 : 0;
    snprintf(name, PATH_MAX, "%.*s%s", folder, mesh_name, included);
}

struct include_search {
    const struct job_node *files;
    const char *mesh_name;
    json_t *missing; /* for job_missing_files: the names not found, as keys */
};

static bool find_include(void *context, const char *included, struct job_bytes *bytes)
{
    const struct include_search *search = context;
    char name[PATH_MAX];
    name_beside(search->mesh_name, included, name);
    struct job_node entry = job_entry(search->files, name);
    if (!entry.json) {
        entry = job_entry(search->files, included);
    }
    if (entry.json || !search->missing) {
        return entry.json && read_content(entry, bytes);
    }
    /* A mesh from elsewhere must not make the client send what lies outside its folder. */
    if (included[0] != '/' && !strstr(included, "..")) {
        json_object_set_new(search->missing, name, json_true());
    }
    *bytes = (struct job_bytes){"", 0};
    return true;
}

const struct import_source *job_read_mesh_file(struct job_node name)
{
    struct job_parser *parser = name.parser;
    const char *text = json_string_value(name.json);
    struct job_mesh_file *file = parser->mesh_files;
    while (file && !(text && strcmp(file->name, text) == 0)) {
        file = file->next;
    }
    if (file) {
        return file->sound ? &file->source : NULL;
    }
    struct job_bytes bytes = {0};
    if (!job_read_file(name, &bytes) || !BUDGET_ARRAY(&parser->scratch, file, 1)) {
        return NULL;
    }
    *file = (struct job_mesh_file){.next = parser->mesh_files, .name = text};
    parser->mesh_files = file;
    struct include_search search = {.files = parser->files, .mesh_name = text};
    struct import_includes includes = {find_include, &search};
    struct error error;
    file->sound = import_read(bytes, &includes, &file->source, &error);
    if (!file->sound) {
        job_fault(name, "%.200s: %s", text, error.message);
        return NULL;
    }
    if (file->source.warning[0]) {
        job_warn(parser, "%.200s: %s", text, file->source.warning);
    }
    if (file->source.has_cubic_elements) {
        job_warn(parser,
                 "%.200s: its third-order elements are taken as second-order ones, through the "
                 "middle of each edge",
                 text);
    }
    return &file->source;
}

void job_release_mesh_files(struct job_parser *parser)
{
    for (struct job_mesh_file *file = parser->mesh_files; file; file = file->next) {
        import_source_release(&file->source);
    }
}

static void note_missing(const struct job_node *files, struct job_node shape, bool is_mesh,
                         json_t *missing)
{
    const char *name = json_string_value(job_member(&shape, "file").json);
    if (!name) {
        return;
    }
    struct job_node entry = job_entry(files, name);
    struct job_bytes bytes = {0};
    if (!entry.json) {
        json_object_set_new(missing, name, json_true());
    } else if (is_mesh && read_content(entry, &bytes)) {
        struct include_search search = {files, name, missing};
        import_visit_includes(bytes, &(struct import_includes){find_include, &search});
    }
    pool_release(&shape.parser->scratch);
}

json_t *job_missing_files(const json_t *document)
{
    struct job_report unread = {0};
    struct job_parser parser = {.report = &unread};
    struct job_node root = {.report = &unread, .parser = &parser, .json = (json_t *)document};
    struct job_node files = job_member(&root, "files");
    struct job_node bodies = job_member(&root, "bodies");
    struct job_node missing = {.json = json_object()};
    budget_open(0);
    for (size_t i = 0; i < json_array_size(bodies.json); i++) {
        struct job_node body = job_item(&bodies, i);
        struct job_node geometry = job_member(&body, "geometry");
        note_missing(&files, job_member(&geometry, "mesh"), true, missing.json);
        note_missing(&files, job_member(&geometry, "step"), false, missing.json);
    }
    budget_close();
    json_t *names = json_array();
    JOB_EACH_ENTRY (entry, &missing) {
        json_array_append_new(names, json_string(entry.key));
    }
    json_decref(missing.json);
    job_report_release(&unread);
    return names;
}
