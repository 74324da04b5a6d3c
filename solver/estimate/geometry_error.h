/* The error that comes from a mesh's not having quite the true shape. It is an estimate. */
#ifndef ABUT_ESTIMATE_GEOMETRY_ERROR_H
#define ABUT_ESTIMATE_GEOMETRY_ERROR_H

#include "estimate/estimate.h"

/* Sets cell_geometry. The estimate's cell_stress must be stress(u). */
void geometry_error_add(const struct solution *solution, struct estimate *estimate);

#endif
