/* The edge length for one mesh, in the model's coordinates: what was asked for, less only where the
 * geometry needs it. */
#ifndef ABUT_MESHER_SIZING_H
#define ABUT_MESHER_SIZING_H

#include "base/boxtree.h"
#include "geometry/model.h"
#include "mesher/mesher.h"

/* A place where elements are smaller than asked for, and from which sizes grow steadily. */
struct sizing_source {
    vec at;
    double size;
};

struct sizing_body {
    double uniform; /* the first mesh's size */
    double caution; /* multiplies the geometry's limits; under 1 after a failure */
    LIST(struct sizing_source) sources;
    struct boxtree tree;
};

struct sizing {
    const struct model *model;
    mesher_size_function *wish; /* NULL for the first mesh */
    void *context;
    double angle; /* the most that a facet turns through, in radians */
    double least;
    struct sizing_body *bodies;
};

/* About how many cells a generated body's first mesh will have. */
double sizing_first_count(const struct model *model, int body);

/* The pool owns the arrays. */
bool sizing_make(struct pool *pool, const struct model *model, mesher_size_function *wish,
                 void *context, struct sizing *sizing, struct error *error);

double sizing_in_body(const struct sizing *sizing, int body, vec at);

/* These also respect curvature, thin walls and twins. The edge must lead its twins. */
double sizing_on_patch(const struct sizing *sizing, index_t patch, vec at);
double sizing_on_edge(const struct sizing *sizing, index_t edge, double fraction);

/* A source takes effect at the next sizing_update. */
void sizing_add_source(struct sizing *sizing, struct pool *pool, int body, vec at, double size);
void sizing_update(struct sizing *sizing, struct pool *pool);

#endif
