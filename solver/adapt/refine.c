#include "adapt/refine.h"

#include "mesh/bisect.h"

struct field {
    const struct sizing *sizing;
    struct locator locator;
};

static double size_in_body(void *context, int body, vec at)
{
    struct field *field = context;
    return sizing_at(field->sizing, locator_find(&field->locator, body, at));
}

bool refine_remesh(struct shape *shape, const struct sizing *sizing, struct mesh **mesh,
                   struct error *error)
{
    struct pool scratch = {0};
    struct field field = {.sizing = sizing};
    bool ok = locator_create(&field.locator, &scratch, sizing->space)
                  ? shape_mesh(shape, size_in_body, &field, mesh, error)
                  : error_no_memory(error);
    pool_release(&scratch);
    return ok;
}

/* Halves a cell if that brings its volume nearer the wanted one. */
static bool is_too_large(void *context, index_t ancestor, int generation, const vec *corners)
{
    const struct sizing *sizing = ((const struct field *)context)->sizing;
    int dim = sizing->space->dim;
    struct element element;
    element_get(sizing->space, ancestor, &element);
    vec middle = bary_position(dim, basis_centroid(dim), corners);
    struct location location = {.cell = ancestor,
                                .at = bary_clamp(element_locate(&element, middle))};
    return pow(element_size(&element) / sizing_at(sizing, location), dim) >
           ldexp(sqrt(2), generation);
}

bool refine_bisect(const struct sizing *sizing, index_t max_cells, struct mesh **mesh,
                   struct error *error)
{
    const struct space *space = sizing->space;
    struct field field = {.sizing = sizing};
    return bisect_mesh(space->job, space->shape, space->mesh, is_too_large, &field, max_cells, mesh,
                       error);
}
