/* STEP geometry. The mesher reads it; here it is only made sure to stand alone, because
 * OpenCASCADE opens the files that an assembly refers to. */
#include <ctype.h>

#include "job/parser.h"

/* The text in capitals without blanks. Strings and comments stay in, so that nothing depends on
 * telling them from code just as OpenCASCADE does. */
static char *squeeze(struct pool *pool, struct job_bytes bytes)
{
    char *squeezed = budget_alloc(pool, bytes.size + 1, 1);
    char *next = squeezed;
    for (size_t i = 0; squeezed && i < bytes.size; i++) {
        if ((unsigned char)bytes.data[i] > ' ') {
            *next++ = (char)toupper((unsigned char)bytes.data[i]);
        }
    }
    return squeezed;
}

/* The first entity that can name another file, by its long or short name, or NULL. */
static const char *external_reference(const char *squeezed)
{
    const char *const *entity =
        JOB_WORDS("DOCUMENT_FILE", "DCMFL", "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", "AEIA",
                  "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS", "PDWAD");
    for (; *entity; entity++) {
        size_t length = strlen(*entity);
        for (const char *at = strstr(squeezed, *entity); at; at = strstr(at + length, *entity)) {
            if (at[length] == '(' || at[length] == '/') {
                return *entity;
            }
        }
    }
    return strstr(squeezed, "ENDSEC;REFERENCE;") ? "REFERENCE" : NULL;
}

static bool check_text(struct job_node name, struct job_bytes text)
{
    struct pool *scratch = &name.parser->scratch;
    char *squeezed = squeeze(scratch, text);
    if (!squeezed) {
        return false;
    }
    bool sound = false;
    const char *entity = external_reference(squeezed);
    if (!strstr(squeezed, "ISO-10303-21;")) {
        job_fault(name, "this is not a STEP file, which starts with ISO-10303-21; export the part "
                        "as uncompressed STEP (AP203, AP214 or AP242)");
    } else if (!strstr(squeezed, "END-ISO-10303-21")) {
        job_fault(name, "the STEP file is cut short, with no END-ISO-10303-21; export it again");
    } else if (entity) {
        job_fault(name,
                  "the STEP file refers to other files (%s); export it as one file, without "
                  "external references",
                  entity);
    } else {
        sound = true;
    }
    budget_free(scratch, squeezed, text.size);
    return sound;
}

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
    return check_text(name, (struct job_bytes){geometry->step_text, geometry->step_size}) && sound;
}
