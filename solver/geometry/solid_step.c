/* STEP import. The text goes to gmshModelOccImportShapes alone: Gmsh's other readers run scripts.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "geometry/solid.h"
#include "json/encoding.h"

/* The kernel wants a path. A file in memory has one, and vanishes however the process ends. */
static bool read_solids(struct pool *pool, const struct job_geometry *geometry, entity_list *solids,
                        struct error *error)
{
    int file = memfd_create("step", MFD_CLOEXEC);
    bool ok = file >= 0;
    for (size_t done = 0; ok && done < geometry->step_size;) {
        ssize_t written = write(file, geometry->step_text + done, geometry->step_size - done);
        ok = written > 0;
        done += (size_t)written;
    }
    char path[32];
    (void)snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
    ok = (ok && access(path, R_OK) == 0) ||
         error_fail(error, ERROR_CRASHED, "cannot pass \"%s\" to the CAD kernel as %s: %s",
                    geometry->step_name, path, strerror(errno));
    if (ok) {
        int *pairs = NULL;
        size_t length = 0;
        gmshModelOccImportShapes(path, &pairs, &length, 1, "step", cad_status());
        *solids = cad_take(pool, pairs, length, 3);
    }
    if (file >= 0) {
        close(file);
    }
    return ok;
}

static bool choose_solid(entity_list solids, const struct job_geometry *geometry, const char *body,
                         struct entity *solid, struct error *error)
{
    int wanted = geometry->step_solid;
    if (!cad_check(body, error) || solids.count == 0) {
        return error_fail(
            error, ERROR_INVALID_JOB,
            "body \"%s\": the STEP file \"%s\" is damaged or holds no solid; export the "
            "part again as a solid, not as surfaces",
            body, geometry->step_name);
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
              choose_solid(solids, geometry, body, solid, error);
    pool_release(&pool);
    return ok;
}

void solid_suspect(const struct job *job, int body)
{
    struct error failure = {0};
    if (body >= 0 && job->bodies[body].geometry.kind == JOB_STEP) {
        error_set(&failure, ERROR_INVALID_JOB,
                  "body \"%s\": the CAD kernel crashed on the STEP file \"%s\", which is probably "
                  "damaged; check the part in its CAD program, and export it again",
                  job->bodies[body].name, job->bodies[body].geometry.step_name);
    }
    char names[1024] = "";
    for (int i = 0; body < 0 && i < job->body_count; i++) {
        if (job->bodies[i].geometry.kind == JOB_STEP) {
            job_text_append(names, sizeof(names), "%s\"%s\" (body \"%s\")", names[0] ? ", " : "",
                            job->bodies[i].geometry.step_name, job->bodies[i].name);
        }
    }
    if (names[0]) {
        job_text_scrub(names);
        error_set(&failure, ERROR_MESHING_FAILED,
                  "the CAD kernel crashed while meshing a model with STEP geometry from %s; look "
                  "there for faces that cross or touch and for tiny features, or try another "
                  "mesh_size",
                  names);
    }
    cad_foresee(failure.code == ERROR_NONE ? NULL : &failure);
}
