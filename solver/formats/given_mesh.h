/* A user's mesh as the readers leave it. */
#ifndef ABUT_FORMATS_GIVEN_MESH_H
#define ABUT_FORMATS_GIVEN_MESH_H

#include "base/vec.h"

/* An imported mesh: positively oriented simplices, no unused node, at most two cells on a face.
 * The cells round any node are connected through faces. */
struct job_mesh {
    index_t node_count;
    index_t cell_count;
    vec *nodes;
    index_t *cells;           /* dim + 1 nodes each */
    int *cell_material;       /* with the body's regions applied */
    double *node_temperature; /* NULL unless temperature_change is nodal */
};

#endif
