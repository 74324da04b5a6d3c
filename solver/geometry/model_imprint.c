/* Draws the outline of each side of a contact on the other, so that their overlap is made of whole
 * faces of both. */
#include "geometry/model.h"
#include "geometry/solid.h"

/* A cut can put a vertex on a face in another contact, which must be passed on in turn. */
enum {
    MAX_ROUNDS = 4
};

/* Of the smaller face's size: the widest gap or interference across which faces still match. */
static const double widest_gap = 0.25;

static bool probes_keep_distance(const struct model_face *a, const struct model_face *b,
                                 double *distance)
{
    double first = 0;
    for (int i = 0; i < SURFACE_PROBES; i++) {
        struct shape_point here = surface_project(&a->surface, a->probes[i]);
        struct shape_point there = surface_project(&b->surface, here.position);
        double gap = vec_dot(vec_sub(there.position, here.position), here.normal);
        first = i == 0 ? gap : first;
        if (vec_dot(here.normal, there.normal) > -1 + 1e-8 ||
            fabs(gap - first) > 10 * CAD_TOLERANCE) {
            return false;
        }
    }
    *distance = fabs(first);
    return true;
}

bool model_parallel(const struct model_face *a, const struct model_face *b, double *distance)
{
    double reach = widest_gap * fmin(fmin(box_diagonal(a->box), box_diagonal(b->box)),
                                     fmin(a->radius, b->radius));
    double gap = box_gap(a->box, b->box);
    return a->surface.kind == b->surface.kind && gap <= reach &&
           (probes_keep_distance(a, b, distance) || probes_keep_distance(b, a, distance)) &&
           *distance <= reach && gap <= *distance + CAD_TOLERANCE;
}

static bool on_side(const struct model *model, const struct model_face *face,
                    const struct job_side *side)
{
    for (int i = 0; side->obstacle < 0 && i < side->on.count; i++) {
        if (boundary_set_holds(&model->names, face->names, side->on.boundaries[i])) {
            return true;
        }
    }
    return false;
}

bool model_in_contact(const struct model *model, const struct model_face *a,
                      const struct model_face *b, bool matching)
{
    for (int i = 0; a->names >= 0 && b->names >= 0 && i < model->job->contact_count; i++) {
        const struct job_contact *contact = &model->job->contacts[i];
        for (int side = 0; side < 2 && !(matching && contact->independent); side++) {
            if (on_side(model, a, &contact->sides[side]) &&
                on_side(model, b, &contact->sides[!side])) {
                double distance = 0;
                return model_parallel(a, b, &distance);
            }
        }
    }
    return false;
}

/* Outlines closer than this are taken as one. In 2D the mesh can grade down to a tiny step between
 * them, but in 3D it would be a strip of slivers. */
static double snap_distance(const struct model *model)
{
    return (model->dim == 2 ? 2 : 20) * CAD_TOLERANCE + 2 * model->slack;
}

static bool same_point(const struct model *model, vec a, vec b)
{
    return vec_distance(a, b) < snap_distance(model);
}

bool model_curves_correspond(const struct model *model, const struct curve *curve,
                             const struct surface *onto, const struct curve *other)
{
    vec start = surface_project(onto, curve->ends[0]).position;
    bool reversed = vec_distance(start, other->ends[1]) < vec_distance(start, other->ends[0]);
    return same_point(model, start, other->ends[reversed]) &&
           same_point(model, surface_project(onto, curve->ends[1]).position,
                      other->ends[!reversed]) &&
           (curve->kind == CURVE_POLE) == (other->kind == CURVE_POLE) &&
           curve_distance(other, surface_project(onto, curve_at(curve, 0.5)).position) <
               snap_distance(model);
}

static bool has_curve(const struct model *model, const struct model_face *face,
                      const struct curve *curve)
{
    for (index_t i = 0; i < face->curves.count; i++) {
        if (model_curves_correspond(model, curve, &face->surface, &face->curves.items[i])) {
            return true;
        }
    }
    return false;
}

/* In 2D: the other's ends, where they fall inside the face. */
static void add_points(struct model *model, const struct model_face *face,
                       const struct model_face *other, entity_list *tools)
{
    const struct curve *curve = &face->curves.items[0];
    for (int i = 0; i < 2; i++) {
        vec at = surface_project(&face->surface, other->curves.items[0].ends[i]).position;
        if (curve_distance(curve, at) < CAD_TOLERANCE && !same_point(model, at, curve->ends[0]) &&
            !same_point(model, at, curve->ends[1])) {
            int tag = gmshModelOccAddPoint(at.c[0], at.c[1], at.c[2], 0, -1, cad_status());
            LIST_ADD(&model->pool, *tools, ((struct entity){0, tag}));
        }
    }
}

/* The nearest point of a straight edge of a cylinder or a cone, if one is close; else the point. */
static vec snap_to_ruling(const struct model *model, const struct model_face *face, vec point)
{
    for (index_t i = 0; face->surface.kind == SURFACE_CONE && i < face->curves.count; i++) {
        const struct curve *edge = &face->curves.items[i];
        vec nearest = edge->kind == CURVE_LINE ? curve_at(edge, curve_nearest(edge, point)) : point;
        if (edge->kind == CURVE_LINE && same_point(model, nearest, point)) {
            return nearest;
        }
    }
    return point;
}

/* The angle about an arc's axis by which snapping moves one of its ends. */
static double snap_angle(const struct model *model, const struct model_face *face,
                         const struct curve *arc, int end)
{
    vec along = vec_cross(arc->axis, vec_sub(arc->ends[end], arc->center));
    vec shift = vec_sub(snap_to_ruling(model, face, arc->ends[end]), arc->ends[end]);
    return vec_dot(shift, along) / vec_dot(along, along);
}

/* The projection of a curve on a face as a new kernel curve; -1 if it misses the face, or is
 * neither a moved copy, a line nor an arc. */
static int add_image(const struct model *model, const struct model_face *face,
                     const struct curve *curve)
{
    vec points[5];
    vec shifts[5];
    bool is_copy = true;
    for (int i = 0; i < 5; i++) {
        points[i] = surface_project(&face->surface, curve_at(curve, i / 4.0)).position;
        shifts[i] = vec_sub(points[i], curve_at(curve, i / 4.0));
        is_copy = is_copy && vec_distance(shifts[i], shifts[0]) < CAD_TOLERANCE / 10;
    }
    struct curve image = curve_through(points);
    if (curve->kind == CURVE_FREE || image.kind == CURVE_FREE) {
        return is_copy ? solid_copy((struct entity){1, curve->tag}, shifts[0]).tag : -1;
    }
    if (image.kind == CURVE_POLE || box_gap(image.box, face->box) > CAD_TOLERANCE) {
        return -1;
    }
    /* The kernel can lose a spline face when a cut just misses its seam. */
    if (image.kind == CURVE_LINE) {
        return solid_add_line(snap_to_ruling(model, face, image.ends[0]),
                              snap_to_ruling(model, face, image.ends[1]));
    }
    double turns[2] = {snap_angle(model, face, &image, 0), snap_angle(model, face, &image, 1)};
    vec radial = vec_unit(vec_step(image.radial, turns[0], vec_cross(image.axis, image.radial)));
    return solid_add_arc(image.center, image.axis, radial, image.radius,
                         image.sweep + turns[1] - turns[0]);
}

/* In 3D: the other's curves, clipped to the face so that they mark nothing else of its body. */
static void add_curves(struct model *model, const struct model_face *face,
                       const struct model_face *other, entity_list *tools)
{
    struct pool *pool = &model->pool;
    entity_list images = {0};
    for (index_t i = 0; i < other->curves.count; i++) {
        const struct curve *curve = &other->curves.items[i];
        int tag = has_curve(model, face, curve) ? -1 : add_image(model, face, curve);
        if (tag >= 0) {
            LIST_ADD(pool, images, ((struct entity){1, tag}));
        }
    }
    entity_list *pieces = pool_alloc(pool, (size_t)images.count + 1, sizeof(*pieces));
    if (images.count == 0 || !pieces) {
        return;
    }
    /* The result omits a curve that lies wholly in the face; its history does not. */
    struct entity target = {2, face->tag};
    cad_combine(pool, gmshModelOccIntersect, images, (entity_list){&target, 1, 1}, pieces);
    gmshModelOccSynchronize(cad_status());
    /* It can fail on a spline where two curves almost meet. The faces then merely do not match. */
    struct error ignored;
    if (!cad_check("", &ignored)) {
        return;
    }
    for (index_t i = 0; i < images.count; i++) {
        for (index_t k = 0; k < pieces[i].count; k++) {
            struct curve piece = curve_read(&model->scaling, pieces[i].items[k].tag);
            if (piece.length > snap_distance(model) && !has_curve(model, face, &piece)) {
                LIST_ADD(pool, *tools, pieces[i].items[k]);
            }
        }
    }
}

static entity_list collect_tools(struct model *model, int body)
{
    entity_list tools = {0};
    for (index_t i = 0; i < model->faces.count; i++) {
        const struct model_face *face = &model->faces.items[i];
        for (index_t k = 0; face->body == body && face->names >= 0 && k < model->faces.count; k++) {
            const struct model_face *other = &model->faces.items[k];
            if (model_in_contact(model, face, other, false)) {
                (model->dim == 2 ? add_points : add_curves)(model, face, other, &tools);
            }
        }
    }
    return tools;
}

bool model_imprint(struct model *model, struct error *error)
{
    const struct job *job = model->job;
    cad_option("Geometry.ToleranceBoolean", 0.9 * snap_distance(model));
    bool ok = true;
    int settled = 0; /* bodies in a row that need no more cuts */
    for (int i = 0; ok && i < MAX_ROUNDS * job->body_count && settled < job->body_count; i++) {
        int body = i % job->body_count;
        entity_list tools = collect_tools(model, body);
        ok = cad_check(job->bodies[body].name, error) &&
             (tools.count == 0 || model_cut(model, body, tools, -1, error));
        settled = tools.count > 0 ? 1 : settled + 1;
    }
    cad_option("Geometry.ToleranceBoolean", 0);
    return ok;
}
