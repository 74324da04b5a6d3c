/* The geometry of one face, flat or curved. */
#ifndef ABUT_FEM_FACE_H
#define ABUT_FEM_FACE_H

#include "fem/space.h"

/* A flat face, or the flat one that is tangent to a curved face at a point. */
struct face_plane {
    vec corners[3];
    vec normal; /* unit, out of side 0 */
    double area;
};

struct face_geometry {
    struct simplex_map map;
    struct face_plane chord; /* through its corners */
    double sign;             /* -1 if they turn about the inward normal */
};

struct face_geometry face_from_map(struct simplex_map map, double sign);

struct face_geometry face_get(const struct space *space, index_t face);

/* Its normal is the face's at that point, and its area weighs the point in an integral. */
struct face_plane face_tangent(const struct face_geometry *face, bary at);

vec face_position(const struct face_geometry *face, bary at);

/* A rule for integrals over any face that is exact for two basis functions if the face is flat. */
void face_rule(const struct space *space, struct quadrature *rule);

double face_area(const struct face_geometry *face, const struct quadrature *rule);

/* Where the line through a point along a direction meets a plane; *travel gets the multiple of the
 * direction that leads there. */
bary plane_intersect(const struct face_plane *plane, int dim, vec point, vec direction,
                     double *travel);

/* The same for a face, continued past its rim, with a direction that is linear between those given
 * at its corners. Far outside the face the chord and the mean direction serve. */
bary face_intersect(const struct face_geometry *face, vec point, const vec directions[3],
                    double *travel);

static inline bary face_intersect_along(const struct face_geometry *face, vec point, vec direction,
                                        double *travel)
{
    return face_intersect(face, point, (vec[]){direction, direction, direction}, travel);
}

/* The point of a face under a given one, or failing that a point of its rim near the closest. */
bary face_nearest(const struct face_geometry *face, vec point);

/* The space between a face and the curved surface that it stands for. */
struct sliver {
    double volume;
    double outside; /* the same, counted as negative where the surface lies within side 0 */
};

struct sliver face_sliver(const struct space *space, index_t face);

#endif
