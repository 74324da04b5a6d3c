/* A body that is a solid of a STEP file. Only the mesher reads its geometry. */

#include "formats/step_text.h"
#include "job/parser.h"

bool job_read_step(struct job_node at, struct job_geometry *geometry)
{
    if (!job_read_object(at, JOB_WORDS("file", "solid"))) {
        return false;
    }
    struct job_node solid = job_member(&at, "solid");
    bool sound = !solid.json || job_read_integer(solid, 0, INT32_MAX, &geometry->step_solid);
    struct job_node name = job_member(&at, "file");
    struct job_bytes bytes = {0};
    if (!job_read_file(name, &bytes)) {
        return false;
    }
    struct job_parser *parser = at.parser;
    size_t size = 0;
    char *text = job_text_to_utf8(&parser->scratch, bytes, &size);
    if (!text) {
        return job_refuse(name, "this is not a text file; export the part as uncompressed STEP");
    }
    struct job_bytes plain = {0};
    struct error error;
    bool read = step_text_read(&parser->job->pool, (struct job_bytes){text, size}, &plain, &error);
    budget_free(&parser->scratch, text, size);
    if (!read) {
        return job_refuse(name, "%.200s: %s", json_string_value(name.json), error.message);
    }
    geometry->step_name = pool_strdup(&parser->job->pool, json_string_value(name.json));
    geometry->step_text = plain.data;
    geometry->step_size = plain.size;
    return sound && geometry->step_name;
}
