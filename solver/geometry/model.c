#include "geometry/model.h"

#include "geometry/solid.h"

void model_read_face(struct model *model, struct model_face *face)
{
    face->curves = (curve_list){0};
    if (model->dim == 2) {
        struct curve curve = curve_read(&model->scaling, face->tag);
        LIST_ADD(&model->pool, face->curves, curve);
        face->box = curve.box;
        face->radius = curve_radius(&curve, 0.5);
        for (int i = 0; i < SURFACE_PROBES; i++) {
            face->probes[i] = curve_at(&curve, (i + 0.5) / SURFACE_PROBES);
        }
        return;
    }
    entity_list curves = cad_boundary(&model->pool, (struct entity){2, face->tag});
    for (index_t i = 0; i < curves.count; i++) {
        LIST_ADD(&model->pool, face->curves, curve_read(&model->scaling, curves.items[i].tag));
    }
    model_seat_rims(model, face);
    face->box = box_empty();
    for (index_t i = 0; i < face->curves.count; i++) {
        box_merge(&face->box, face->curves.items[i].box);
    }
    surface_bulge(&face->surface, face->tag, &face->box);
    double radius = surface_probe(face->tag, face->probes);
    if (face->surface.kind == SURFACE_CONE) {
        /* At mid-height: toward an apex the radius vanishes. */
        radius = fabs(face->surface.radius / face->surface.slope[0]);
    }
    face->radius = face->surface.kind == SURFACE_PLANE ? INFINITY : radius;
}

static bool holds_entity(entity_list list, struct entity entity)
{
    for (index_t i = 0; i < list.count; i++) {
        if (list.items[i].dim == entity.dim && list.items[i].tag == entity.tag) {
            return true;
        }
    }
    return false;
}

static void replace_face(struct model *model, index_t index, entity_list pieces)
{
    struct model_face whole = model->faces.items[index];
    for (index_t i = 0; i < pieces.count; i++) {
        struct model_face piece = whole;
        piece.tag = pieces.items[i].tag;
        if (piece.tag != whole.tag) {
            model_read_face(model, &piece);
        }
        if (i == 0) {
            model->faces.items[index] = piece;
        } else {
            LIST_ADD(&model->pool, model->faces, piece);
        }
    }
}

/* Returns how many of the pieces are in the tool. */
static int replace_cell(struct model *model, index_t index, entity_list pieces, entity_list tool,
                        int material)
{
    struct model_cell whole = model->cells.items[index];
    int covered = 0;
    for (index_t i = 0; i < pieces.count; i++) {
        struct model_cell piece = whole;
        piece.tag = pieces.items[i].tag;
        if (holds_entity(tool, pieces.items[i])) {
            piece.material = material;
            covered++;
        }
        if (i == 0) {
            model->cells.items[index] = piece;
        } else {
            LIST_ADD(&model->pool, model->cells, piece);
        }
    }
    return covered;
}

bool model_cut(struct model *model, int body, entity_list tools, int material, struct error *error)
{
    const char *name = model->job->bodies[body].name;
    struct pool *pool = &model->pool;
    entity_list objects = {0};
    index_list places = {0};
    for (index_t i = 0; i < model->cells.count; i++) {
        if (model->cells.items[i].body == body) {
            LIST_ADD(pool, objects, ((struct entity){model->dim, model->cells.items[i].tag}));
            LIST_ADD(pool, places, i);
        }
    }
    for (index_t i = 0; i < model->faces.count; i++) {
        if (model->faces.items[i].body == body) {
            LIST_ADD(pool, objects, ((struct entity){model->dim - 1, model->faces.items[i].tag}));
            LIST_ADD(pool, places, i);
        }
    }
    entity_list *images = pool_alloc(pool, (size_t)objects.count + tools.count, sizeof(*images));
    if (!images || pool->failed) {
        return error_no_memory(error);
    }
    cad_combine(pool, gmshModelOccFragment, objects, tools, images);
    gmshModelOccSynchronize(cad_status());
    int covered = 0;
    for (index_t i = 0; i < objects.count; i++) {
        if (objects.items[i].dim == model->dim) {
            covered +=
                replace_cell(model, places.items[i], images[i], images[objects.count], material);
        } else {
            replace_face(model, places.items[i], images[i]);
        }
    }
    if (!cad_check(name, error)) {
        return false;
    }
    if (material >= 0 && covered == 0) {
        return error_fail(
            error, ERROR_INVALID_JOB,
            "body \"%s\": the region of material \"%s\" lies wholly outside the body; "
            "move it or remove it",
            name, model->job->materials[material].name);
    }
    return true;
}

static bool add_regions(struct model *model, int body, struct error *error)
{
    const struct job_body *given = &model->job->bodies[body];
    for (int i = 0; i < given->region_count; i++) {
        struct entity region;
        if (!solid_build(&model->scaling, &given->regions[i].geometry, given->name, &region,
                         error) ||
            !model_cut(model, body, (entity_list){&region, 1, 1}, given->regions[i].material,
                       error)) {
            return false;
        }
    }
    return true;
}

static bool add_body(struct model *model, int body, struct error *error)
{
    const struct job_body *given = &model->job->bodies[body];
    struct entity solid;
    if (!solid_build(&model->scaling, &given->geometry, given->name, &solid, error)) {
        return false;
    }
    LIST_ADD(&model->pool, model->cells,
             ((struct model_cell){.tag = solid.tag, .body = body, .material = given->material}));

    struct model_body *measures = &model->bodies[body];
    *measures = (struct model_body){.measure = cad_measure(solid), .box = box_empty()};
    index_t first = model->faces.count;
    entity_list faces = cad_boundary(&model->pool, solid);
    for (index_t i = 0; i < faces.count; i++) {
        struct model_face face = {
            .tag = faces.items[i].tag, .body = body, .names = -1, .has_facets = true};
        if (model->dim == 3) {
            face.surface = surface_fit(&model->pool, &model->scaling, face.tag);
            measures->skin_measure += cad_measure(faces.items[i]);
        }
        model_read_face(model, &face);
        box_merge(&measures->box, face.box);
        LIST_ADD(&model->pool, model->faces, face);
    }
    if (model->pool.failed) {
        return error_no_memory(error);
    }
    return cad_check(given->name, error) && model_name_faces(model, body, first, error) &&
           add_regions(model, body, error);
}

static bool choose_scaling(struct model *model, struct error *error)
{
    const struct job *job = model->job;
    struct box extent = box_empty();
    gmshModelAdd("extent", cad_status());
    bool ok = true;
    for (int i = 0; ok && i < job->body_count; i++) {
        const struct job_body *body = &job->bodies[i];
        solid_suspect(job, i);
        ok = body->geometry.kind == JOB_MESH ||
             solid_extent(&body->geometry, body->name, &extent, error);
    }
    gmshModelRemove(cad_status());
    if (ok) {
        model->scaling = scaling_make(&model->pool, job, extent);
    }
    return ok;
}

bool model_build(struct model *model, const struct job *job, struct error *error)
{
    *model = (struct model){.job = job, .dim = job->dim, .coarsening = 1};
    cad_start();
    bool ok = choose_scaling(model, error);
    gmshModelAdd(MODEL_NAME, cad_status());
    ok = ok && (POOL_ARRAY(&model->pool, model->bodies, job->body_count) || error_no_memory(error));
    for (int i = 0; ok && i < job->body_count; i++) {
        solid_suspect(job, i);
        ok = job->bodies[i].geometry.kind == JOB_MESH || add_body(model, i, error);
    }
    solid_suspect(job, -1);
    if (ok) {
        model_align_cylinders(model);
    }
    ok = ok && model_imprint(model, error) && model_connect(model, error) &&
         model_find_twins(model, error);
    cad_foresee(NULL);
    return ok;
}

void model_release(struct model *model)
{
    if (model->job) {
        gmshModelRemove(cad_status());
    }
    pool_release(&model->pool);
}

vec model_settle(const struct model *model, const struct model_edge *edge, vec point)
{
    /* Curved faces first, so that a point ends exactly on any plane normal to an axis. */
    for (int flat = 0; flat < 2; flat++) {
        for (index_t i = 0; i < edge->faces.count; i++) {
            const struct surface *surface = &model->faces.items[edge->faces.items[i]].surface;
            if (surface->kind == SURFACE_FREE || (surface->kind == SURFACE_PLANE) != flat) {
                continue;
            }
            vec axis = surface->axis;
            bool exact = flat && fabs(axis.c[0]) + fabs(axis.c[1]) + fabs(axis.c[2]) == 1;
            vec moved = surface_project(surface, point).position;
            if (exact || vec_distance(moved, point) > model->scaling.roundoff) {
                point = moved;
            }
        }
    }
    return point;
}
