/* A spatial index of some outer faces. */
#ifndef ABUT_CONTACT_FACE_INDEX_H
#define ABUT_CONTACT_FACE_INDEX_H

#include "base/boxtree.h"
#include "fem/face.h"

struct face_index {
    index_list faces;
    struct boxtree tree;
};

/* Indexes the outer faces in a selection, or with NULL all of them. False when out of memory. */
bool face_index_build(struct face_index *index, struct pool *pool, const struct space *space,
                      const struct job_selection *selection);

/* origin + t direction for t in [from, to], thickened along each axis by `reach`. */
struct ray {
    vec origin;
    vec direction;
    double from;
    double to;
    vec reach;
};

/* Visits the items of a tree whose boxes the ray meets. */
void ray_search(const struct ray *ray, const struct boxtree *tree,
                void (*visit)(void *context, index_t item), void *context);

#endif
