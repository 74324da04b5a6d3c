/* What a shape is made of, for the mesher. The model's faces are the first surfaces. */
#ifndef ABUT_GEOMETRY_SHAPE_PARTS_H
#define ABUT_GEOMETRY_SHAPE_PARTS_H

#include "geometry/imported/imported.h"
#include "geometry/model.h"

struct shape {
    const struct job *job;
    struct model model; /* zero when every body is imported */
    struct imported imported;
};

#endif
