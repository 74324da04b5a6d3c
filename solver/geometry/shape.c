#include "geometry/shape.h"

#include <stdlib.h>

#include "geometry/shape_parts.h"

void shape_prepare(void)
{
    cad_start();
}

bool shape_create(const struct job *job, struct shape **shape, struct error *error)
{
    *shape = calloc(1, sizeof(**shape));
    if (!*shape) {
        return error_no_memory(error);
    }
    (*shape)->job = job;
    bool generated = false;
    bool imported = false;
    for (int i = 0; i < job->body_count; i++) {
        generated = generated || job->bodies[i].geometry.kind != JOB_MESH;
        imported = imported || job->bodies[i].geometry.kind == JOB_MESH;
    }
    if ((imported && !imported_build(&(*shape)->imported, job, error)) ||
        (generated && !model_build(&(*shape)->model, job, error))) {
        shape_destroy(*shape);
        *shape = NULL;
    }
    return *shape != NULL;
}

void shape_destroy(struct shape *shape)
{
    if (shape) {
        model_release(&shape->model);
        imported_release(&shape->imported);
        free(shape);
    }
}

enum shape_form shape_form(const struct shape *shape, index_t surface)
{
    index_t imported = surface - shape->model.faces.count;
    if (imported >= 0) {
        return shape->imported.faces[imported].form;
    }
    bool is_flat = shape->model.faces.items[surface].surface.kind == SURFACE_PLANE;
    return is_flat ? SHAPE_FLAT : SHAPE_CURVED;
}

bool shape_is_inferred(const struct shape *shape, index_t surface)
{
    index_t imported = surface - shape->model.faces.count;
    return imported >= 0 && shape->imported.faces[imported].is_inferred;
}

bool shape_in_boundary(const struct shape *shape, index_t surface, int boundary)
{
    index_t imported = surface - shape->model.faces.count;
    if (imported >= 0) {
        return boundary_set_holds(&shape->imported.names, shape->imported.faces[imported].names,
                                  boundary);
    }
    return boundary_set_holds(&shape->model.names, shape->model.faces.items[surface].names,
                              boundary);
}

struct shape_point shape_project(const struct shape *shape, index_t surface, vec near)
{
    index_t imported = surface - shape->model.faces.count;
    if (imported >= 0) {
        return imported_project(&shape->imported, imported, near);
    }
    const struct scaling *scaling = &shape->model.scaling;
    struct shape_point found = surface_project(&shape->model.faces.items[surface].surface,
                                               scaling_to_model(scaling, near));
    found.position = scaling_to_job(scaling, found.position);
    return found;
}
