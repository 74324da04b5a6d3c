#include "geometry/solid.h"

#include "base/box_index.h"
#include "geometry/curve.h"

static struct box loop_extent(const struct job_loop *loop)
{
    const struct frame identity = {.unit = 1};
    struct box box = box_empty();
    for (int i = 0; i < loop->edge_count; i++) {
        box_merge(&box, curve_of_edge(&identity, loop, i).box);
    }
    return box;
}

bool solid_extent(const struct job_geometry *geometry, const char *body, struct box *extent,
                  struct error *error)
{
    struct box box = geometry->loop_count > 0 ? loop_extent(&geometry->loops[0]) : geometry->box;
    if (geometry->kind == JOB_EXTRUDE) {
        box.min.c[2] = geometry->from;
        box.max.c[2] = geometry->to;
    } else if (geometry->kind == JOB_REVOLVE) {
        box.min.c[2] = -fmax(box.max.c[0], -box.min.c[0]) * fmin(geometry->degrees / 90, 1);
    } else if (geometry->kind == JOB_CYLINDER || geometry->kind == JOB_SPHERE) {
        vec reach = {{geometry->radius, geometry->radius, geometry->radius}};
        box = (struct box){vec_sub(geometry->center, reach), vec_add(geometry->center, reach)};
        box_include(&box, vec_add(geometry->center, geometry->axis));
    } else if (geometry->kind == JOB_STEP) {
        struct entity solid;
        if (!solid_import(geometry, 1, body, &solid, error)) {
            return false;
        }
        gmshModelOccGetBoundingBox(3, solid.tag, &box.min.c[0], &box.min.c[1], &box.min.c[2],
                                   &box.max.c[0], &box.max.c[1], &box.max.c[2], kernel_status());
    }
    box_merge(extent, box);
    return kernel_check(body, error);
}

static int add_point(vec at)
{
    return gmshModelOccAddPoint(at.c[0], at.c[1], at.c[2], 0, -1, kernel_status());
}

int solid_add_line(vec start, vec end)
{
    int first = add_point(start);
    int second = add_point(end);
    return gmshModelOccAddLine(first, second, -1, kernel_status());
}

static void rotate(int curve, vec center, vec axis, double angle)
{
    if (angle != 0) {
        gmshModelOccRotate((int[]){1, curve}, 2, center.c[0], center.c[1], center.c[2], axis.c[0],
                           axis.c[1], axis.c[2], angle, kernel_status());
    }
}

/* The kernel's arc through given ends must be under half a turn, so this tilts a circle instead. */
int solid_add_arc(vec center, vec axis, vec radial, double radius, double sweep)
{
    /* The circle is drawn about z, then turned about a hinge that both planes hold. */
    vec hinge = vec_cross(vec_axis(2), axis);
    double tilt = atan2(vec_norm(hinge), axis.c[2]);
    hinge = vec_norm(hinge) > 0 ? vec_unit(hinge) : vec_axis(0);
    double start = atan2(hinge.c[1], hinge.c[0]) +
                   atan2(vec_dot(radial, vec_cross(axis, hinge)), vec_dot(radial, hinge));
    int arc = gmshModelOccAddCircle(center.c[0], center.c[1], center.c[2], radius, -1, start,
                                    start + sweep, kernel_status());
    rotate(arc, center, hinge, tilt);
    return arc;
}

static int add_edge(struct curve edge, vec shift)
{
    if (edge.kind == CURVE_LINE) {
        return solid_add_line(vec_add(edge.ends[0], shift), vec_add(edge.ends[1], shift));
    }
    vec radial = vec_sub(edge.ends[edge.axis.c[2] < 0], edge.center);
    return solid_add_arc(vec_add(edge.center, shift), vec_axis(2), radial, edge.radius, edge.sweep);
}

static struct entity only_entity(int *pairs, size_t length, int dim)
{
    struct pool pool = {0};
    entity_list found = kernel_take(&pool, pairs, length, dim);
    struct entity entity = {dim, found.count == 1 ? found.items[0].tag : -1};
    pool_release(&pool);
    return entity;
}

/* The plane face inside a loop, at the job's height z. The kernel joins the edges' ends. */
static struct entity add_loop(struct pool *pool, const struct frame *frame,
                              const struct job_loop *loop, double z)
{
    vec shift = {{0, 0, z / frame->unit}};
    index_list curves = {0};
    for (int i = 0; i < loop->edge_count; i++) {
        LIST_ADD(pool, curves, add_edge(curve_of_edge(frame, loop, i), shift));
    }
    int wire = gmshModelOccAddCurveLoop(curves.items, (size_t)curves.count, -1, kernel_status());
    return (struct entity){2, gmshModelOccAddPlaneSurface(&wire, 1, -1, kernel_status())};
}

/* Holes are cut out: given as inner loops, Gmsh orients them at random, and solids come out with
 * their bores inside out. */
static struct entity add_profile(struct pool *pool, const struct frame *frame,
                                 const struct job_geometry *geometry, double z)
{
    struct entity outside = add_loop(pool, frame, &geometry->loops[0], z);
    entity_list holes = {0};
    for (int i = 1; i < geometry->loop_count; i++) {
        LIST_ADD(pool, holes, add_loop(pool, frame, &geometry->loops[i], z));
    }
    if (holes.count == 0) {
        return outside;
    }
    entity_list left =
        kernel_combine(pool, gmshModelOccCut, (entity_list){&outside, 1, 1}, holes, NULL);
    return (struct entity){2, left.count == 1 ? left.items[0].tag : -1};
}

static void translate(struct entity entity, vec shift)
{
    if (vec_norm(shift) > 0) {
        gmshModelOccTranslate((int[]){entity.dim, entity.tag}, 2, shift.c[0], shift.c[1],
                              shift.c[2], kernel_status());
    }
}

struct entity solid_copy(struct entity entity, vec shift)
{
    int *pairs = NULL;
    size_t length = 0;
    gmshModelOccCopy((int[]){entity.dim, entity.tag}, 2, &pairs, &length, kernel_status());
    struct entity copy = only_entity(pairs, length, entity.dim);
    translate(copy, shift);
    return copy;
}

static struct entity add_swept(struct pool *pool, const struct frame *frame,
                               const struct job_geometry *geometry)
{
    bool extruded = geometry->kind == JOB_EXTRUDE;
    int profile[2] = {2, add_profile(pool, frame, geometry, extruded ? geometry->from : 0).tag};
    int *pairs = NULL;
    size_t length = 0;
    if (extruded) {
        gmshModelOccExtrude(profile, 2, 0, 0, (geometry->to - geometry->from) / frame->unit, &pairs,
                            &length, NULL, 0, NULL, 0, 0, kernel_status());
    } else {
        vec origin = frame_to_model(frame, (vec){{0}});
        gmshModelOccRevolve(profile, 2, origin.c[0], 0, origin.c[2], 0, 1, 0,
                            geometry->degrees / 180 * M_PI, &pairs, &length, NULL, 0, NULL, 0, 0,
                            kernel_status());
    }
    /* The profile keeps its own normal; only in a copy does it point out of the volume. */
    return solid_copy(only_entity(pairs, length, 3), (vec){{0}});
}

/* A region's box may be vast, to stand for a half space, and would cost the kernel its precision.
 */
static vec clamp_to_model(const struct frame *frame, vec point)
{
    point = frame_to_model(frame, point);
    for (int i = 0; i < 3; i++) {
        point.c[i] = fmin(fmax(point.c[i], -128), 128);
    }
    return point;
}

static int add_primitive(const struct frame *frame, const struct job_geometry *geometry)
{
    if (geometry->kind == JOB_BOX) {
        vec corner = clamp_to_model(frame, geometry->box.min);
        vec size = vec_sub(clamp_to_model(frame, geometry->box.max), corner);
        return gmshModelOccAddBox(corner.c[0], corner.c[1], corner.c[2], size.c[0], size.c[1],
                                  size.c[2], -1, kernel_status());
    }
    vec center = frame_to_model(frame, geometry->center);
    double radius = geometry->radius / frame->unit;
    if (geometry->kind == JOB_SPHERE) {
        return gmshModelOccAddSphere(center.c[0], center.c[1], center.c[2], radius, -1, -M_PI / 2,
                                     M_PI / 2, 2 * M_PI, kernel_status());
    }
    vec axis = vec_scale(1 / frame->unit, geometry->axis);
    return gmshModelOccAddCylinder(center.c[0], center.c[1], center.c[2], axis.c[0], axis.c[1],
                                   axis.c[2], radius, -1, 2 * M_PI, kernel_status());
}

bool solid_build(const struct frame *frame, const struct job_geometry *geometry, const char *body,
                 struct entity *solid, struct error *error)
{
    struct pool pool = {0};
    if (geometry->kind == JOB_STEP) {
        if (!solid_import(geometry, 1 / frame->unit, body, solid, error)) {
            return false;
        }
        *solid = solid_copy(*solid, frame_to_model(frame, (vec){{0}}));
    } else if (geometry->kind == JOB_PLANAR) {
        *solid = add_profile(&pool, frame, geometry, 0);
    } else if (geometry->kind == JOB_EXTRUDE || geometry->kind == JOB_REVOLVE) {
        *solid = add_swept(&pool, frame, geometry);
    } else {
        *solid = (struct entity){3, add_primitive(frame, geometry)};
    }
    bool out_of_memory = pool.failed;
    pool_release(&pool);
    gmshModelOccSynchronize(kernel_status());
    return out_of_memory ? error_no_memory(error) : kernel_check(body, error);
}
