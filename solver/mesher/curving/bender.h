/* A mesh while its edges are being bent. Private to this folder. */
#ifndef ABUT_MESHER_CURVING_BENDER_H
#define ABUT_MESHER_CURVING_BENDER_H

#include "base/list.h"
#include "geometry/junction.h"

/* Lists what is round each node, in rising order. */
struct incidence {
    index_t *start;
    index_t *items;
};

struct bender {
    struct pool pool; /* check `failed` at the end, and the mesh's */
    const struct job *job;
    const struct shape *shape;
    struct mesh *mesh;
    struct incidence cells;
    struct incidence facets;
    index_list found; /* by the last bender_round_edge */
};

/* The caller releases bender->pool, on failure too. */
bool bender_create(struct bender *bender, const struct job *job, const struct shape *shape,
                   struct mesh *mesh);

/* The cells, or the facets, that hold an edge; valid until the next call. */
index_list bender_round_edge(struct bender *bender, const struct incidence *incidence,
                             const index_t ends[2]);

static inline void bender_edge_ends(const struct mesh *mesh, index_t cell, int edge,
                                    index_t ends[2])
{
    for (int end = 0; end < 2; end++) {
        ends[end] = mesh->cells[(size_t)cell * (mesh->dim + 1) + SIMPLEX_EDGES[edge][end]];
    }
}

/* The surfaces that hold an edge, with the planes of the faces there between materials. */
struct junction bender_junction(struct bender *bender, const index_t ends[2], vec middle);

/* The cells whose validity is under a level. */
index_list bender_list_poor(struct bender *bender, double level);

/* Bends the edges of poor cells, as far as the shape lets them move. */
void bender_untangle(struct bender *bender);

/* A copy of the mesh in which cells have been split at an inner edge; NULL if none can be, or when
 * out of memory. The caller owns it, and calls mesh_finish. */
struct mesh *bender_split(struct bender *bender, index_list cells);

#endif
