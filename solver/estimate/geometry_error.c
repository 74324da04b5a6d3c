#include "estimate/geometry_error.h"

/* A ripple of height d and wavelength h / 2 in a free surface stores about 15 d^2 / h times the
 * energy density beside it. */
static const double RIPPLE = 15;

static double density_at_face(const struct space *space, const struct estimate *estimate,
                              struct face_side side)
{
    tensor mean = {{0}};
    for (int i = 0; i < space->face_size; i++) {
        mean = tensor_step(mean, 1.0 / space->face_size,
                           estimate->cell_stress[(size_t)side.cell * space->cell_size +
                                                 space->face_node[side.corner][i]]);
    }
    struct law law = law_make(space->job, space->mesh->cell_material[side.cell]);
    return law_energy(&law, mean, mean);
}

static double face_size(const struct face_geometry *face)
{
    return face->map.dim == 1 ? face->chord.area : sqrt(2 * face->chord.area);
}

/* The sliver beside a flat face counts whole, so that refinement sees the faceting. A curved face
 * crosses the surface again and again, and leaves only a ripple. */
static void add_sliver(const struct space *space, struct estimate *estimate, index_t face)
{
    struct face_geometry geometry = face_get(space, face);
    double volume = face_sliver(space, face).volume;
    if (geometry.map.bent) {
        volume *= fmin(RIPPLE * volume / (geometry.chord.area * face_size(&geometry)), 1);
    }
    int side_count = 1 + (space->face_sides[face][1].cell >= 0);
    for (int s = 0; s < side_count; s++) {
        struct face_side side = space->face_sides[face][s];
        estimate->cell_geometry[side.cell] +=
            volume / side_count * density_at_face(space, estimate, side);
    }
}

/* A sliding support holds each coefficient along its own normal, which on a curve leaves a bump of
 * some height w in the middle of each edge. That stores about G w^2 / h for each unit of area. */
static void add_bumps(const struct solution *solution, struct estimate *estimate, index_t face)
{
    const struct space *space = &solution->space;
    const struct frame *frames = &solution->supports.frames[solution->supports.face_frame[face]];
    struct face_geometry geometry = face_get(space, face);
    index_t cell = space_face_cell(space, face);
    double shear = law_make(space->job, space->mesh->cell_material[cell]).shear;
    for (int i = space->dim; i < space->face_size; i++) {
        vec bump = vec_scale(-0.5, estimate->displacement[space_face_node(space, face, i)]);
        vec normals = vec_scale(-2, frames[i].axes[0]);
        for (int end = 0; end < 2; end++) {
            int corner = basis_end(space->dim - 1, i, end);
            bump =
                vec_step(bump, 0.25, estimate->displacement[space_face_node(space, face, corner)]);
            normals = vec_add(normals, frames[corner].axes[0]);
        }
        if (!vec_is_zero(normals)) {
            estimate->cell_geometry[cell] +=
                shear * pow(vec_dot(bump, frames[i].axes[0]), 2) * geometry.chord.area /
                (face_size(&geometry) * (space->face_size - space->dim));
        }
    }
}

void geometry_error_add(const struct solution *solution, struct estimate *estimate)
{
    const struct space *space = &solution->space;
    for (index_t face = 0; space->curved && face < space->face_count; face++) {
        index_t surface = space->face_surface[face];
        if (surface >= 0 && shape_form(space->shape, surface) == SHAPE_CURVED) {
            add_sliver(space, estimate, face);
            if (solution->supports.face_frame[face]) {
                add_bumps(solution, estimate, face);
            }
        }
    }
}
