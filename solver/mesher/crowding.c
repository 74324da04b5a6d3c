#include "mesher/crowding.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/shape_parts.h"

enum {
    KINDS_NAMED = 3,
    NAME_SHOWN = 60
};

/* Faces of one body and one radius, such as a row of holes; or all of an imported body. */
struct kind {
    int body;
    double radius; /* in the job's units; INFINITY if flat */
    index_t faces; /* 0 if imported */
    index_t facets;
    index_t example; /* the face with the most facets */
};

typedef LIST(struct kind) kind_list;

static bool is_alike(const struct kind *kind, int body, double radius)
{
    return kind->body == body && (kind->radius == radius || fabs(kind->radius / radius - 1) < 0.02);
}

static void sort_faces(const struct model *model, const index_t *facets, struct pool *pool,
                       kind_list *kinds)
{
    for (index_t i = 0; i < model->faces.count; i++) {
        const struct model_face *face = &model->faces.items[i];
        bool flat = face->surface.kind == SURFACE_PLANE;
        double radius = flat ? INFINITY : face->radius * model->scaling.unit;
        index_t k = 0;
        while (k < kinds->count && !is_alike(&kinds->items[k], face->body, radius)) {
            k++;
        }
        if (k == kinds->count) {
            LIST_ADD(pool, *kinds, ((struct kind){face->body, radius, .example = i}));
        }
        if (pool->failed) {
            return;
        }
        struct kind *kind = &kinds->items[k];
        kind->faces += facets[i] > 0;
        kind->facets += facets[i];
        kind->example = facets[i] > facets[kind->example] ? i : kind->example;
    }
}

/* A flat face is crowded only by its rim, so curved ones count for more. */
static double blame(const struct kind *kind)
{
    return kind->facets * (kind->faces > 0 && isinf(kind->radius) ? 0.1 : 1);
}

static int by_blame(const void *left, const void *right)
{
    return (blame(left) < blame(right)) - (blame(left) > blame(right));
}

static const char *boundary_name(const struct shape *shape, index_t face)
{
    for (int i = 0; i < shape->job->boundary_count; i++) {
        if (shape_in_boundary(shape, face, i)) {
            return shape->job->boundaries[i].name;
        }
    }
    return NULL;
}

/* At most so many bytes of a name, cut between characters. */
static int shown(const char *name)
{
    int length = (int)strnlen(name, NAME_SHOWN);
    while (length > 0 && ((unsigned char)name[length] & 0xC0) == 0x80) {
        length--;
    }
    return length;
}

static void describe(FILE *out, const struct shape *shape, const struct kind *kind, index_t total)
{
    const struct model *model = &shape->model;
    const char *body = shape->job->bodies[kind->body].name;
    if (kind->faces == 0) {
        (void)fprintf(out, "the imported mesh of body \"%.*s\"", shown(body), body);
        return;
    }
    (void)fprintf(out, "%d %s %s%s", kind->faces, isinf(kind->radius) ? "flat" : "curved",
                  model->dim == 2 ? "edge" : "face", kind->faces > 1 ? "s" : "");
    if (isfinite(kind->radius)) {
        (void)fprintf(out, " of radius %.3g", kind->radius);
    }
    (void)fprintf(out, " on body \"%.*s\" (%.0f%% of the boundary's facets; %s", shown(body), body,
                  100.0 * kind->facets / total, kind->faces > 1 ? "one is " : "");
    const char *name = boundary_name(shape, kind->example);
    if (name) {
        (void)fprintf(out, "in \"%.*s\", ", shown(name), name);
    }
    struct box box = model->faces.items[kind->example].box;
    vec at = scaling_to_job(&model->scaling, vec_scale(0.5, vec_add(box.min, box.max)));
    for (int axis = 0; axis < model->dim; axis++) {
        bool noise = fabs(at.c[axis]) < 1e-4 * model->scaling.unit;
        (void)fprintf(out, "%s%.4g", axis == 0 ? "centred at [" : ", ", noise ? 0 : at.c[axis]);
    }
    (void)fputs("])", out);
}

static void add_imported(const struct shape *shape, const struct mesh *mesh, struct pool *pool,
                         kind_list *kinds)
{
    for (int body = 0; body < shape->job->body_count; body++) {
        if (shape->job->bodies[body].geometry.kind != JOB_MESH) {
            continue;
        }
        double cells = 0;
        for (index_t cell = 0; cell < mesh->cell_count; cell++) {
            cells += mesh->cell_body[cell] == body;
        }
        index_t share = (index_t)(cells / mesh->cell_count * mesh->facet_count);
        LIST_ADD(pool, *kinds, ((struct kind){.body = body, .facets = share}));
    }
}

bool crowding_describe(const struct shape *shape, const struct mesh *mesh,
                       char text[CROWDING_TEXT_MAX])
{
    const struct model *model = &shape->model;
    struct pool pool = {0};
    index_t *facets = NULL;
    kind_list kinds = {0};
    if (POOL_ARRAY(&pool, facets, model->faces.count)) {
        for (index_t i = 0; i < mesh->facet_count; i++) {
            if (mesh->facet_surface[i] < model->faces.count) {
                facets[mesh->facet_surface[i]]++;
            }
        }
        sort_faces(model, facets, &pool, &kinds);
        add_imported(shape, mesh, &pool, &kinds);
    }
    FILE *out = pool.failed || !kinds.items ? NULL : fmemopen(text, CROWDING_TEXT_MAX, "w");
    bool ok = out != NULL;
    if (ok) {
        qsort(kinds.items, (size_t)kinds.count, sizeof *kinds.items, by_blame);
        for (index_t i = 0; i < kinds.count && i < KINDS_NAMED &&
                            blame(&kinds.items[i]) > 0.25 * blame(&kinds.items[0]);
             i++) {
            (void)fputs(i > 0 ? " and at " : "", out);
            describe(out, shape, &kinds.items[i], mesh->facet_count);
        }
        ok = fclose(out) == 0;
    }
    pool_release(&pool);
    return ok;
}
