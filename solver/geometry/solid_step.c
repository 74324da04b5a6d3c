/* STEP import. The text goes to gmshModelOccImportShapes alone: Gmsh's other readers run scripts.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "geometry/solid.h"

/* The length of the record that starts here, with its semicolon. Strings and comments may hold
 * semicolons of their own. *body is where its value starts if that is a unit of length, else 0. */
static size_t scan_record(const char *text, size_t size, size_t *body)
{
    static const char keyword[] = "LENGTH_UNIT";
    size_t equals = 0;
    *body = 0;
    for (size_t i = 0; i < size; i++) {
        size_t left = size - i;
        const char *close = NULL;
        if (text[i] == '\'') {
            close = memchr(&text[i + 1], '\'', left - 1);
        } else if (left > 2 && text[i] == '/' && text[i + 1] == '*') {
            close = memmem(&text[i + 2], left - 2, "*/", 2);
        } else if (text[i] == '=') {
            equals = i + 1;
        } else if (text[i] == ';') {
            return i + 1;
        } else if (left >= sizeof(keyword) && memcmp(&text[i], keyword, sizeof(keyword) - 1) == 0) {
            *body = equals;
        }
        i = close ? (size_t)(close - text) : i;
    }
    return size;
}

/* OpenCASCADE converts lengths to millimetres. A job has no units, so every unit of length is
 * rewritten as the millimetre, and the file's numbers arrive unchanged. */
static bool write_in_own_units(FILE *stream, const char *text, size_t size)
{
    for (size_t at = 0; at < size;) {
        size_t body = 0;
        size_t length = scan_record(&text[at], size - at, &body);
        size_t kept = body ? body : length;
        if (fwrite(&text[at], 1, kept, stream) != kept ||
            (body && fputs("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));", stream) < 0)) {
            return false;
        }
        at += length;
    }
    return true;
}

static bool write_copy(const struct job_geometry *geometry, const char *path, struct error *error)
{
    FILE *stream = fopen(path, "wxe");
    bool written = stream && write_in_own_units(stream, geometry->step_text, geometry->step_size);
    if ((stream && fclose(stream) != 0) || !written) {
        return error_fail(error, ERROR_CRASHED, "cannot write %s: %s", path, strerror(errno));
    }
    return true;
}

/* The copy lies in a folder of its own, where the reader can find no other file. */
static bool read_solids(struct pool *pool, const struct job_geometry *geometry, entity_list *solids,
                        struct error *error)
{
    const char *temporary = getenv("TMPDIR");
    char folder[PATH_MAX];
    char path[PATH_MAX];
    if (!file_path(folder, error, "%s/abut-XXXXXX", temporary && *temporary ? temporary : "/tmp")) {
        return false;
    }
    if (!mkdtemp(folder)) {
        return error_fail(error, ERROR_CRASHED, "cannot create %s: %s", folder, strerror(errno));
    }
    bool ok = file_path(path, error, "%s/part.step", folder);
    if (ok) {
        ok = write_copy(geometry, path, error);
        if (ok) {
            int *pairs = NULL;
            size_t length = 0;
            gmshModelOccImportShapes(path, &pairs, &length, 1, "step", cad_status());
            *solids = cad_take(pool, pairs, length, 3);
        }
        unlink(path);
    }
    rmdir(folder);
    return ok;
}

static bool choose_solid(entity_list solids, int wanted, const char *body, struct entity *solid,
                         struct error *error)
{
    if (!cad_check(body, error) || solids.count == 0) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "body \"%s\": the STEP file is damaged or holds no solid; export the "
                          "part again as a solid, not as surfaces",
                          body);
    }
    if (wanted >= solids.count || (wanted < 0 && solids.count > 1)) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "body \"%s\": the STEP file holds %d solid%s; set step.solid to a number "
                          "from 0 to %d",
                          body, solids.count, solids.count > 1 ? "s" : "", solids.count - 1);
    }
    *solid = solids.items[wanted < 0 ? 0 : wanted];
    return true;
}

bool solid_import(const struct job_geometry *geometry, double scale, const char *body,
                  struct entity *solid, struct error *error)
{
    struct pool pool = {0};
    entity_list solids = {0};
    /* Scaling on import keeps planes and cylinders; the kernel's dilation makes splines of them. */
    cad_option("Geometry.OCCScaling", scale);
    bool ok = read_solids(&pool, geometry, &solids, error) &&
              choose_solid(solids, geometry->step_solid, body, solid, error);
    pool_release(&pool);
    return ok;
}
