/* The job's `files`. A name is only ever a key of that object, never a path. */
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
    char *data = text ? job_alloc(&at.parser->scratch, length / 4 + 1, 3) : NULL;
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

const struct import_source *job_read_mesh_file(struct job_node name)
{
    job_fault(name, "mesh files cannot be read yet; give the mesh inline");
    return NULL;
}

void job_release_mesh_files(struct job_parser *parser)
{
    for (struct job_mesh_file *file = parser->mesh_files; file; file = file->next) {
        import_source_release(&file->source);
    }
}

json_t *job_missing_files(const json_t *document)
{
    struct job_node root = {.json = (json_t *)document};
    struct job_node files = job_member(&root, "files");
    struct job_node bodies = job_member(&root, "bodies");
    json_t *missing = json_array();
    json_t *seen = json_object();
    for (size_t i = 0; i < json_array_size(bodies.json); i++) {
        struct job_node body = job_item(&bodies, i);
        struct job_node geometry = job_member(&body, "geometry");
        for (const char *const *kind = JOB_WORDS("mesh", "step"); *kind; kind++) {
            struct job_node shape = job_member(&geometry, *kind);
            const char *name = json_string_value(job_member(&shape, "file").json);
            if (name && !job_entry(&files, name).json && !json_object_get(seen, name)) {
                json_object_set_new(seen, name, json_true());
                json_array_append_new(missing, json_string(name));
            }
        }
    }
    json_decref(seen);
    return missing;
}
