/* Between a curved cell and the straight one with its corners, on which its correction is lifted.
 *
 * The correction is as small as the error, so the change of shape alters e by a relative O(h / R).
 * But its moments must balance about the true control points, or the equations of a floating body
 * would have no solution. A couple at the corners, where the two cells agree, makes up the
 * difference. */
#ifndef ABUT_ESTIMATE_UNBEND_H
#define ABUT_ESTIMATE_UNBEND_H

#include "fem/element.h"

enum unbend_map {
    UNBEND_MOMENTS,       /* from balance in the curved cell to balance in the straight one */
    REBEND_MOMENTS,       /* its inverse */
    UNBEND_DISPLACEMENTS, /* the transpose of that, which takes rigid motions to rigid motions */
};

/* `slots` is [face][node]. The moments balance `load`, for each unit of the straight volume. */
void unbend_apply(const struct element *element, enum unbend_map map, vec load, vec *slots);

#endif
