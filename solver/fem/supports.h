/* Prescribed displacements, as directions in which each node is held. */
#ifndef ABUT_FEM_SUPPORTS_H
#define ABUT_FEM_SUPPORTS_H

#include "fem/space.h"

/* Orthonormal axes, of which the first `held` are prescribed. */
struct frame {
    int held;
    vec axes[3];
    vec displacement; /* lies along the held axes */
};

/* The frame of a node that nothing holds. */
struct frame frame_free(void);

/* Holds one more direction at a value. False if that contradicts the others beyond the tolerance.
 */
bool frame_hold(struct frame *frame, int dim, vec direction, double value, double tolerance);

/* The part of a vector along the axes that are not held. */
static inline vec frame_free_part(const struct frame *frame, vec v)
{
    for (int i = 0; i < frame->held; i++) {
        v = vec_reject(v, frame->axes[i]);
    }
    return v;
}

struct supports {
    struct pool pool;
    index_t frame_count;
    struct frame *frames; /* frames[0] is free */
    index_t *node_frame;
    /* A supported face's own frame at each of its nodes, where its traction is unknown along the
     * held axes: frames[face_frame[face] + node]. 0 for other faces. */
    index_t *face_frame;
    bool curved; /* a sliding support's normal varies over a face, or is rounded over a kink */
};

/* Fails with invalid_job if two supports contradict each other. The caller releases supports->pool,
 * on failure too. */
bool supports_create(struct supports *supports, const struct space *space, struct error *error);

static inline const struct frame *supports_frame(const struct supports *supports, index_t node)
{
    return &supports->frames[supports->node_frame[node]];
}

/* The directions that one support holds at a node of one of its faces, with their values. */
int supports_directions(const struct space *space, const struct job_support *support, index_t face,
                        index_t node, vec directions[3], double values[3]);

#endif
