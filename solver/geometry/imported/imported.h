/* The bodies that the user meshed. Each outside face is a surface, with the number of its facet. */
#ifndef ABUT_GEOMETRY_IMPORTED_IMPORTED_H
#define ABUT_GEOMETRY_IMPORTED_IMPORTED_H

#include "geometry/boundary_set.h"
#include "geometry/shape.h"

struct imported_face {
    index_t names;
    bool is_faceted;
    vec normal;
    vec corner_normals[3];
};

struct imported {
    struct pool pool;
    /* Every imported body, not yet sorted; NULL if there is none. Facets' nodes are ordered so that
     * faces_normal points outward. */
    struct mesh *mesh;
    boundary_sets names;
    struct imported_face *faces;
};

/* Call imported_release even after a failure. */
bool imported_build(struct imported *imported, const struct job *job, struct error *error);

void imported_release(struct imported *imported);

/* Fills the faces' normals from the mesh and their names. False when memory is short. */
bool imported_smooth(struct imported *imported);

struct shape_point imported_project(const struct imported *imported, index_t face, vec near);

#endif
