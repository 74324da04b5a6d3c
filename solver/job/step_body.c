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
    geometry->step_text = job_text_to_utf8(&at.parser->job->pool, bytes, &geometry->step_size);
    if (!geometry->step_text) {
        return job_refuse(name, "this is not a text file; export the part as uncompressed STEP");
    }
    struct error error;
    if (!step_text_check((struct job_bytes){geometry->step_text, geometry->step_size}, &error)) {
        return job_refuse(name, "%s", error.message);
    }
    return sound;
}
