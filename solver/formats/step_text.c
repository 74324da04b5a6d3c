#include "formats/step_text.h"

#include <ctype.h>
#include <string.h>

#include "json/budget.h"
#include "json/node.h"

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

static bool check_squeezed(const char *squeezed, struct error *error)
{
    if (!strstr(squeezed, "ISO-10303-21;")) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "this is not a STEP file, which starts with ISO-10303-21; export the "
                          "part as uncompressed STEP (AP203, AP214 or AP242)");
    }
    if (!strstr(squeezed, "END-ISO-10303-21")) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "the STEP file is cut short, with no END-ISO-10303-21; export it again");
    }
    const char *entity = external_reference(squeezed);
    return !entity || error_fail(error, ERROR_INVALID_JOB,
                                 "the STEP file refers to other files (%s); export it as one file, "
                                 "without external references",
                                 entity);
}

bool step_text_check(struct job_bytes text, struct error *error)
{
    struct pool scratch = {0};
    char *squeezed = squeeze(&scratch, text);
    bool sound = squeezed ? check_squeezed(squeezed, error) : error_no_memory(error);
    budget_free(&scratch, squeezed, text.size);
    return sound;
}
