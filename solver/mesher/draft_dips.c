/* Gmsh asks for sizes only at its nodes, so it can miss a small spot between them. */
#include "mesher/draft.h"

/* The least density of samples. */
enum {
    PROBES_ACROSS_BODY = 40
};

/* A size this far below a triangle's shortest side was not followed. */
static const double missed = 0.25;

struct dip {
    vec at;
    double size;
};

static struct dip probe(const struct draft *draft, index_t patch, vec at)
{
    const struct model *model = draft->model;
    if (model->dim == 3 && model->faces.items[patch].surface.kind != SURFACE_FREE) {
        at = surface_project(&model->faces.items[patch].surface, at).position;
    }
    return (struct dip){at, sizing_in_body(&draft->sizing, model->patches.items[patch].body, at)};
}

/* Samples the centres of a regular subdivision's upright triangles. */
static struct dip deepest_in(const struct draft *draft, index_t patch, const vec corners[3],
                             int steps)
{
    struct dip deepest = {.size = INFINITY};
    for (int i = 0; i < steps; i++) {
        for (int k = 0; i + k < steps; k++) {
            vec at = vec_step(corners[0], (i + 1.0 / 3) / steps, vec_sub(corners[1], corners[0]));
            at = vec_step(at, (k + 1.0 / 3) / steps, vec_sub(corners[2], corners[0]));
            struct dip dip = probe(draft, patch, at);
            deepest = dip.size < deepest.size ? dip : deepest;
        }
    }
    return deepest;
}

static bool search_triangle(struct draft *draft, index_t patch, const index_t *nodes,
                            double spacing)
{
    vec corners[3];
    for (int i = 0; i < 3; i++) {
        corners[i] = draft->nodes.items[nodes[i]];
    }
    double shortest = INFINITY;
    for (int i = 0; i < 3; i++) {
        shortest = fmin(shortest, vec_distance(corners[i], corners[(i + 1) % 3]));
    }
    if (shortest < spacing / 2) {
        return false;
    }
    struct dip dip = deepest_in(draft, patch, corners, (int)ceil(shortest / spacing));
    if (dip.size > missed * shortest) {
        return false;
    }
    sizing_add_source(&draft->sizing, &draft->pool, draft->model->patches.items[patch].body, dip.at,
                      dip.size);
    return true;
}

bool draft_find_dips(struct draft *draft)
{
    const struct model *model = draft->model;
    bool found = false;
    for (index_t patch = 0; draft->sizing.wish && patch < model->patches.count; patch++) {
        struct box box = model->bodies[model->patches.items[patch].body].box;
        double spacing = box_diagonal(box) / PROBES_ACROSS_BODY;
        for (index_t i = 0; i < draft->triangles[patch].count; i += 3) {
            found |= search_triangle(draft, patch, &draft->triangles[patch].items[i], spacing);
        }
    }
    if (found) {
        sizing_update(&draft->sizing, &draft->pool);
    }
    return found;
}
