/* The bodies that the user meshed. Each outside face is a surface, with the number of its facet. */
#ifndef ABUT_GEOMETRY_IMPORTED_IMPORTED_H
#define ABUT_GEOMETRY_IMPORTED_IMPORTED_H

#include "geometry/boundary_set.h"
#include "geometry/surface.h"

/* Edge k of a face runs from its corner k to the next; in 2D there is only edge 0. */
struct imported_face {
    index_t names;
    int body;
    enum shape_form form;
    bool is_inferred;
    unsigned char made_edges; /* a bit for each edge whose middle is no node of the user's */
    index_t fit;              /* the one of `fits` that it lies on, or -1 if it is its own patch */
    vec normal;               /* of the plane through its corners */
    vec bends[3];
    /* Shared with the faces that it meets smoothly. On a flat face, those of its whole plane. */
    vec corner_normals[3];
    vec middle_normals[3];
};

struct imported {
    struct pool pool;
    /* Every imported body, not yet sorted; NULL if there is none. Facets' nodes are ordered so that
     * faces_normal points outward. */
    struct mesh *mesh;
    boundary_sets names;
    struct imported_face *faces;
    LIST(struct surface) fits;
};

/* Call imported_release even after a failure. */
bool imported_build(struct imported *imported, const struct job *job, struct error *error);

void imported_release(struct imported *imported);

/* Finds what surface each face stands for, from its names and its given bends. False when memory is
 * short. */
bool imported_recognise(struct imported *imported, const struct job *job);

/* Past the last corner it starts again. */
static inline vec imported_corner(const struct imported *imported, index_t face, int corner)
{
    const struct mesh *mesh = imported->mesh;
    return mesh->nodes[mesh->facets[face * mesh->dim + corner % mesh->dim]];
}

static inline vec imported_chord_middle(const struct imported *imported, index_t face, int edge)
{
    return vec_scale(0.5, vec_add(imported_corner(imported, face, edge),
                                  imported_corner(imported, face, edge + 1)));
}

static inline int imported_edge_count(const struct imported *imported)
{
    return imported->mesh->dim == 2 ? 1 : 3;
}

/* The quadratic patch's own normal, halfway between two corners that may be the same. */
vec imported_patch_normal(const struct imported *imported, index_t face, int first, int second);

struct shape_point imported_project(const struct imported *imported, index_t face, vec near);

#endif
