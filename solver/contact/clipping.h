/* The pieces of one contact, with a given side as carrier. Private to the pairing. */
#ifndef ABUT_CONTACT_CLIPPING_H
#define ABUT_CONTACT_CLIPPING_H

#include "contact/face_index.h"
#include "contact/pairing.h"

struct clipping {
    struct pairing *pairing; /* gains the pieces */
    size_t *capacity;
    int contact;
    vec direction; /* of pressure on the carrier, if the whole contact has one; else zero */
    const struct face_index *other;  /* the other side */
    const struct face_index *screen; /* every outer face: what may stand between the sides */
};

/* Each appends the pieces of one face of the carrier. Exhaustion shows in the pairing's pool. */
void clip_to_body(const struct clipping *clipping, index_t face);
void clip_to_obstacle(const struct clipping *clipping, index_t face,
                      const struct job_obstacle *obstacle);

#endif
