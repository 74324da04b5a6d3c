/* A user's mesh as the readers leave it. */
#ifndef ABUT_FORMATS_GIVEN_MESH_H
#define ABUT_FORMATS_GIVEN_MESH_H

#include "base/simplex.h"
#include "base/vec.h"
#include "formats/rounding.h"

/* An imported mesh: positively oriented simplices, no unused node, at most two cells on a face.
 * The cells round any node are connected through faces. */
struct job_mesh {
    index_t node_count;
    index_t cell_count;
    vec *nodes;
    index_t *cells;           /* dim + 1 nodes each */
    int *cell_material;       /* with the body's regions applied */
    double *node_temperature; /* NULL unless temperature_change is nodal */
    /* For each edge of each cell, its true middle less the middle of its chord. The cells round an
     * edge agree exactly. NULL if every edge is straight. */
    vec *bends;
    /* With `bends`, for each cell: a bit for each edge whose middle was interpolated, not given. */
    unsigned char *made_edges;
    struct rounding rounding;
};

#endif
