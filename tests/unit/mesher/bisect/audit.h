/* Checks on a refined mesh that use nothing of bisection's own. */
#ifndef ABUT_TESTS_MESHER_BISECT_AUDIT_H
#define ABUT_TESTS_MESHER_BISECT_AUDIT_H

#include "geometry/shape.h"

/* Asserts that cells are positive and sorted by body, and that each face of a cell is a face of one
 * other cell or else a facet. */
void assert_conforming(const struct mesh *mesh);

/* Of one material, or of all for -1. */
double total_volume(const struct mesh *mesh, int material);

/* The least ratio of a cell's inradius to its longest edge. */
double worst_roundness(const struct mesh *mesh);

/* How far the nodes of facets lie from their surfaces, at most. */
double worst_distance(const struct mesh *mesh, const struct shape *shape);

/* Whether the facets of two boundaries pair off, with nodes no farther apart than the gap. */
bool boundaries_match(const struct mesh *mesh, const struct shape *shape, int first, int second,
                      double gap);

#endif
