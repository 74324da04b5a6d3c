/* Two faces are not a pair where a surface of their bodies stands between them.
 *
 * Across a gap, either body's surface hides them from each other. Where they have passed each
 * other, it takes both bodies': that tells the far sides of two discs, whose normals are opposed
 * too, from an interference beside a sloping flank, which lies wholly in one body. */
#ifndef ABUT_CONTACT_SCREENING_H
#define ABUT_CONTACT_SCREENING_H

#include "contact/face_index.h"
#include "contact/pairing.h"
#include "contact/polygon.h"

struct screening {
    const struct space *space;
    const struct face_index *surfaces; /* every outer face */
    const struct piece *piece;         /* its faces, its direction and whether it is straight */
    const struct face_geometry *faces[2];
    void (*keep)(void *context, const struct polygon *part);
    void *context;
};

/* Hands on the convex parts of a polygon that are not hidden. A straight one is cut along the edges
 * of the shadow, so that the mesh has no say; a curved one is judged at its middle. Returns false
 * if it had to guess at a straight one. */
bool screening_apply(const struct screening *screening, const struct polygon *polygon);

#endif
