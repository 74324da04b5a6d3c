#include "adapt/refine.h"

#include "mesher/bisect/bisect.h"
#include "mesher/mesher.h"

/* Gmsh's front sometimes stalls at the foot of a steep field; a gentler one is then tried. */
static const double GENTLER = 0.55;
static const double NEEDLE = 5; /* its longest edge over its shortest */

struct lookup {
    struct size_field field; /* borrows the arrays */
    struct locator locator;
};

static double size_in_body(void *context, int body, vec at)
{
    struct lookup *lookup = context;
    return size_field_at(&lookup->field, locator_find(&lookup->locator, body, at));
}

/* Is there a needle whose short edge is as asked for, rather than forced by the geometry? */
static bool has_needles(struct lookup *lookup, const struct mesh *mesh)
{
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        const index_t *nodes = &mesh->cells[3 * (size_t)cell];
        double lengths[3];
        int shortest = 0;
        for (int i = 0; i < 3; i++) {
            lengths[i] = vec_distance(mesh->nodes[nodes[i]], mesh->nodes[nodes[(i + 1) % 3]]);
            shortest = lengths[i] < lengths[shortest] ? i : shortest;
        }
        double length = lengths[(shortest + 1) % 3];
        for (int end = 0; end < 2 && length > NEEDLE * lengths[shortest]; end++) {
            if (length > NEEDLE * size_in_body(lookup, mesh->cell_body[cell],
                                               mesh->nodes[nodes[(shortest + end) % 3]])) {
                return true;
            }
        }
    }
    return false;
}

bool refine_remesh(struct shape *shape, const struct size_field *field, struct mesh **mesh,
                   struct error *error)
{
    struct pool scratch = {0};
    struct lookup lookup = {.field = *field};
    bool ok = locator_create(&lookup.locator, &scratch, field->space)
                  ? mesher_make(shape, size_in_body, &lookup, mesh, error)
                  : error_no_memory(error);
    for (int retry = 0; ok && retry < 2 && field->space->dim == 2 && has_needles(&lookup, *mesh);
         retry++) {
        mesh_destroy(*mesh);
        lookup.field.steepest *= GENTLER;
        ok = mesher_make(shape, size_in_body, &lookup, mesh, error);
    }
    pool_release(&scratch);
    return ok;
}

/* Halves a cell if that brings its volume nearer the wanted one. */
static bool is_too_large(void *context, index_t ancestor, int generation, const vec *corners)
{
    const struct size_field *field = context;
    int dim = field->space->dim;
    struct element element;
    element_get(field->space, ancestor, &element);
    vec middle = bary_position(dim, basis_centroid(dim), corners);
    struct location location = location_in_cell(field->space, ancestor, middle);
    return pow(element_size(&element) / size_field_at(field, location), dim) >
           ldexp(sqrt(2), generation);
}

bool refine_bisect(const struct size_field *field, index_t max_cells, struct mesh **mesh,
                   struct error *error)
{
    const struct space *space = field->space;
    struct size_field copy = *field;
    return bisect_mesh(space->job, space->shape, space->mesh, is_too_large, &copy, max_cells, mesh,
                       error);
}
