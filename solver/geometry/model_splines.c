/* Splines that stand for cylinders and circles. Each is fitted on its own, so those that were drawn
 * concentric or coincident come out only nearly so. Here they are made exactly so again. */
#include "geometry/model.h"

static bool is_cylinder(const struct surface *surface)
{
    return surface->kind == SURFACE_CONE && surface->slope[1] == 0;
}

/* Moves a face's cylinder onto another's axis, with this radius, if the fits cannot tell the
 * difference. */
static bool adopt(struct model_face *face, const struct surface *other, double radius)
{
    struct surface moved = face->surface;
    moved.axis = other->axis;
    moved.point = other->point;
    moved.radius = radius;
    double shift = 0;
    for (int i = 0; i < SURFACE_PROBES; i++) {
        vec at = surface_project(&face->surface, face->probes[i]).position;
        shift = fmax(shift, vec_distance(surface_project(&moved, at).position, at));
    }
    if (shift > face->surface.slack + other->slack) {
        return false;
    }
    moved.slack += shift;
    face->surface = moved;
    return true;
}

/* Follows a face that is exact or already aligned: one that coincides, or else a concentric one. */
static void align(struct model *model, index_t index)
{
    struct model_face *face = &model->faces.items[index];
    for (int concentric = 0; concentric < 2; concentric++) {
        for (index_t i = 0; i < model->faces.count; i++) {
            const struct surface *other = &model->faces.items[i].surface;
            if (is_cylinder(other) && (other->slack == 0 || i < index) &&
                adopt(face, other, concentric ? face->surface.radius : other->radius)) {
                return;
            }
        }
    }
}

void model_align_cylinders(struct model *model)
{
    for (index_t i = 0; i < model->faces.count; i++) {
        if (model->faces.items[i].surface.slack > 0) {
            align(model, i);
        }
    }
    /* Only now are all the cylinders known on which rims can sit. */
    for (index_t i = 0; model->dim == 3 && i < model->faces.count; i++) {
        struct model_face *face = &model->faces.items[i];
        if (model->job->bodies[face->body].geometry.kind == JOB_STEP) {
            model_read_face(model, face);
        }
        model->slack = fmax(model->slack, face->names >= 0 ? face->surface.slack : 0);
    }
}

static void seat(struct model *model, const struct model_face *face, struct curve *curve)
{
    for (index_t i = 0; i < model->faces.count; i++) {
        const struct surface *surface = &model->faces.items[i].surface;
        double distance = SURFACE_ROUNDNESS * surface->radius + surface->slack;
        if (model->faces.items[i].body == face->body && is_cylinder(surface) &&
            curve_seat(curve, surface->point, surface->axis, surface->radius, &distance)) {
            model->slack = fmax(model->slack, face->names >= 0 ? distance : 0);
            return;
        }
    }
}

void model_seat_rims(struct model *model, struct model_face *face)
{
    for (index_t i = 0; i < face->curves.count; i++) {
        if (face->curves.items[i].is_spline) {
            seat(model, face, &face->curves.items[i]);
        }
    }
}
