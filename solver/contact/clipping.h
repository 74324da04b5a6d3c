/* The pieces of one contact, with a given side as carrier. Private to the pairing. */
#ifndef ABUT_CONTACT_CLIPPING_H
#define ABUT_CONTACT_CLIPPING_H

#include "base/boxtree.h"
#include "contact/pairing.h"

struct face_index {
    index_list faces;
    struct boxtree tree;
};

/* Indexes the outer faces in a selection, or with NULL all of them. False when out of memory. */
bool face_index_build(struct face_index *index, struct pool *pool, const struct space *space,
                      const struct job_selection *selection);

struct clipping {
    struct pairing *pairing; /* gains the pieces */
    size_t *capacity;
    int contact;
    const struct face_index *other;  /* the other side */
    const struct face_index *screen; /* every outer face: what may stand between the sides */
};

/* Each appends the pieces of one face of the carrier. Exhaustion shows in the pairing's pool. */
void clip_to_body(const struct clipping *clipping, index_t face);
void clip_to_obstacle(const struct clipping *clipping, index_t face,
                      const struct job_obstacle *obstacle);

#endif
