#include "geometry/solid.h"

#include "geometry/curve.h"

static struct box outline_extent(const struct job_outline *outline)
{
    const struct scaling identity = {.unit = 1};
    struct box box = box_empty();
    for (int i = 0; i < outline->edge_count; i++) {
        box_merge(&box, curve_of_edge(&identity, outline, i).box);
    }
    return box;
}

bool solid_extent(const struct job_geometry *geometry, const char *body, struct box *extent,
                  struct error *error)
{
    struct box box =
        geometry->outline_count > 0 ? outline_extent(&geometry->outlines[0]) : geometry->box;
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
                                   &box.max.c[0], &box.max.c[1], &box.max.c[2], cad_status());
    }
    box_merge(extent, box);
    return cad_check(body, error);
}

static int add_point(vec at)
{
    return gmshModelOccAddPoint(at.c[0], at.c[1], at.c[2], 0, -1, cad_status());
}

int solid_add_line(vec start, vec end)
{
    int first = add_point(start);
    int second = add_point(end);
    return gmshModelOccAddLine(first, second, -1, cad_status());
}

static void rotate(int curve, vec center, vec axis, double angle)
{
    if (angle != 0) {
        gmshModelOccRotate((int[]){1, curve}, 2, center.c[0], center.c[1], center.c[2], axis.c[0],
                           axis.c[1], axis.c[2], angle, cad_status());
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
    int arc = cad_add_circle(center.c, radius, start, start + sweep, cad_status());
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
    entity_list found = cad_take(&pool, pairs, length, dim);
    struct entity entity = {dim, found.count == 1 ? found.items[0].tag : -1};
    pool_release(&pool);
    return entity;
}

/* The plane face inside an outline, at the job's height z. The kernel joins the edges' ends. */
static struct entity add_outline(struct pool *pool, const struct scaling *scaling,
                                 const struct job_outline *outline, double z)
{
    vec shift = {{0, 0, z / scaling->unit}};
    index_list curves = {0};
    for (int i = 0; i < outline->edge_count; i++) {
        LIST_ADD(pool, curves, add_edge(curve_of_edge(scaling, outline, i), shift));
    }
    int wire = gmshModelOccAddCurveLoop(curves.items, (size_t)curves.count, -1, cad_status());
    return (struct entity){2, gmshModelOccAddPlaneSurface(&wire, 1, -1, cad_status())};
}

/* Holes are cut out: given as inner loops, Gmsh orients them at random, and solids come out with
 * their bores inside out. */
static struct entity add_profile(struct pool *pool, const struct scaling *scaling,
                                 const struct job_geometry *geometry, double z)
{
    struct entity outside = add_outline(pool, scaling, &geometry->outlines[0], z);
    entity_list holes = {0};
    for (int i = 1; i < geometry->outline_count; i++) {
        LIST_ADD(pool, holes, add_outline(pool, scaling, &geometry->outlines[i], z));
    }
    if (holes.count == 0) {
        return outside;
    }
    entity_list left =
        cad_combine(pool, gmshModelOccCut, (entity_list){&outside, 1, 1}, holes, NULL);
    return (struct entity){2, left.count == 1 ? left.items[0].tag : -1};
}

static void translate(struct entity entity, vec shift)
{
    if (vec_norm(shift) > 0) {
        gmshModelOccTranslate((int[]){entity.dim, entity.tag}, 2, shift.c[0], shift.c[1],
                              shift.c[2], cad_status());
    }
}

struct entity solid_copy(struct entity entity, vec shift)
{
    int *pairs = NULL;
    size_t length = 0;
    gmshModelOccCopy((int[]){entity.dim, entity.tag}, 2, &pairs, &length, cad_status());
    struct entity copy = only_entity(pairs, length, entity.dim);
    translate(copy, shift);
    return copy;
}

static struct entity add_swept(struct pool *pool, const struct scaling *scaling,
                               const struct job_geometry *geometry)
{
    bool extruded = geometry->kind == JOB_EXTRUDE;
    int profile[2] = {2, add_profile(pool, scaling, geometry, extruded ? geometry->from : 0).tag};
    int *pairs = NULL;
    size_t length = 0;
    if (extruded) {
        gmshModelOccExtrude(profile, 2, 0, 0, (geometry->to - geometry->from) / scaling->unit,
                            &pairs, &length, NULL, 0, NULL, 0, 0, cad_status());
    } else {
        vec origin = scaling_to_model(scaling, (vec){{0}});
        gmshModelOccRevolve(profile, 2, origin.c[0], 0, origin.c[2], 0, 1, 0,
                            geometry->degrees / 180 * M_PI, &pairs, &length, NULL, 0, NULL, 0, 0,
                            cad_status());
    }
    /* The profile keeps its own normal; only in a copy does it point out of the volume. */
    return solid_copy(only_entity(pairs, length, 3), (vec){{0}});
}

/* A region's box may be vast, to stand for a half space, and would cost the kernel its precision.
 */
static vec clamp_to_model(const struct scaling *scaling, vec point)
{
    point = scaling_to_model(scaling, point);
    for (int i = 0; i < 3; i++) {
        point.c[i] = fmin(fmax(point.c[i], -128), 128);
    }
    return point;
}

static int add_primitive(const struct scaling *scaling, const struct job_geometry *geometry)
{
    if (geometry->kind == JOB_BOX) {
        vec corner = clamp_to_model(scaling, geometry->box.min);
        vec size = vec_sub(clamp_to_model(scaling, geometry->box.max), corner);
        return gmshModelOccAddBox(corner.c[0], corner.c[1], corner.c[2], size.c[0], size.c[1],
                                  size.c[2], -1, cad_status());
    }
    vec center = scaling_to_model(scaling, geometry->center);
    double radius = geometry->radius / scaling->unit;
    if (geometry->kind == JOB_SPHERE) {
        return gmshModelOccAddSphere(center.c[0], center.c[1], center.c[2], radius, -1, -M_PI / 2,
                                     M_PI / 2, 2 * M_PI, cad_status());
    }
    vec axis = vec_scale(1 / scaling->unit, geometry->axis);
    return gmshModelOccAddCylinder(center.c[0], center.c[1], center.c[2], axis.c[0], axis.c[1],
                                   axis.c[2], radius, -1, 2 * M_PI, cad_status());
}

bool solid_build(const struct scaling *scaling, const struct job_geometry *geometry,
                 const char *body, struct entity *solid, struct error *error)
{
    struct pool pool = {0};
    if (geometry->kind == JOB_STEP) {
        if (!solid_import(geometry, 1 / scaling->unit, body, solid, error)) {
            return false;
        }
        *solid = solid_copy(*solid, scaling_to_model(scaling, (vec){{0}}));
    } else if (geometry->kind == JOB_PLANAR) {
        *solid = add_profile(&pool, scaling, geometry, 0);
    } else if (geometry->kind == JOB_EXTRUDE || geometry->kind == JOB_REVOLVE) {
        *solid = add_swept(&pool, scaling, geometry);
    } else {
        *solid = (struct entity){3, add_primitive(scaling, geometry)};
    }
    bool out_of_memory = pool.failed;
    pool_release(&pool);
    gmshModelOccSynchronize(cad_status());
    return out_of_memory ? error_no_memory(error) : cad_check(body, error);
}
