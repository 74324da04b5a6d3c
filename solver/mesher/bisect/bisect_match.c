/* Finds the facets that match across contacts. This is done once, on the first mesh: later a gap
 * may be wider than the facets, and facets that have come to match by chance have other labels. */
#include <string.h>

#include "base/boxtree.h"
#include "mesher/bisect/bisect_label.h"

/* How far a node may lie beside its twin's normal. ROUND_OFF, a part of the facet's shortest edge,
 * allows for files with six digits. SLANT, a part of the gap, allows for curved surfaces and for
 * ends cut obliquely. Neither may bring it near another node. */
static const double ROUND_OFF = 1e-3;
static const double SLANT = 1;
static const double MAX_OFFSET = 0.25;

/* A gap is small if less than the facet's shortest edge, or than this part of the side's size. */
static const double MAX_GAP = 0.25;

struct side {
    index_list facets; /* those that have no twin yet */
    struct boxtree centres;
    struct box box;
};

static vec centre_of(const struct mesh *mesh, index_t facet)
{
    vec sum = {{0}};
    for (int k = 0; k < mesh->dim; k++) {
        sum = vec_add(sum, mesh->nodes[mesh->facets[facet * mesh->dim + k]]);
    }
    return vec_scale(1.0 / mesh->dim, sum);
}

static struct side collect_side(struct pool *pool, const struct shape *shape,
                                const struct mesh *mesh, struct job_selection on)
{
    boxtree_items centres = {0};
    struct side side = {.box = box_empty()};
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        if (mesh->lineage->facet_twin[facet] >= 0 ||
            !shape_in_selection(shape, mesh->facet_surface[facet], on)) {
            continue;
        }
        for (int k = 0; k < mesh->dim; k++) {
            box_include(&side.box, mesh->nodes[mesh->facets[facet * mesh->dim + k]]);
        }
        vec centre = centre_of(mesh, facet);
        LIST_ADD(pool, centres, ((struct boxtree_item){{centre, centre}, facet}));
        LIST_ADD(pool, side.facets, facet);
    }
    boxtree_build(&side.centres, pool, &centres);
    return side;
}

/* The side's facet whose centre is nearest to a facet's, or -1. */
static index_t nearest_facet(const struct mesh *mesh, const struct side *side, index_t facet)
{
    return boxtree_nearest(&side->centres, centre_of(mesh, facet), INFINITY, NULL, NULL);
}

/* If the facets match, lists the second one's nodes in the order of the first one's. */
static bool align(struct mesh *mesh, index_t facet, index_t other, double side_size)
{
    int dim = mesh->dim;
    index_t *others = &mesh->facets[other * dim];
    vec corners[3] = {0};
    double shortest = INFINITY;
    for (int k = 0; k < dim; k++) {
        corners[k] = mesh->nodes[mesh->facets[facet * dim + k]];
    }
    for (int k = 0; k < dim; k++) {
        shortest = fmin(shortest, vec_distance(corners[k], corners[(k + 1) % dim]));
    }
    vec across = dim == 2 ? vec_axis(2) : vec_sub(corners[2], corners[0]);
    vec normal = vec_unit(vec_cross(vec_sub(corners[1], corners[0]), across));
    index_t facing[3] = {-1, -1, -1};
    for (int k = 0; k < dim; k++) {
        for (int j = 0; j < dim; j++) {
            vec offset = vec_sub(mesh->nodes[others[j]], corners[k]);
            double gap = fabs(vec_dot(offset, normal));
            double allowed = fmin(ROUND_OFF * shortest + SLANT * gap, MAX_OFFSET * shortest);
            if (gap <= fmax(shortest, MAX_GAP * side_size) &&
                vec_norm(vec_reject(offset, normal)) <= allowed) {
                facing[k] = others[j];
            }
        }
        if (facing[k] < 0) {
            return false;
        }
    }
    memcpy(others, facing, dim * sizeof *others);
    return true;
}

static bool match_contact(const struct job_contact *contact, const struct shape *shape,
                          struct mesh *mesh)
{
    struct pool pool = {0};
    struct side first = collect_side(&pool, shape, mesh, contact->sides[0].on);
    struct side second = collect_side(&pool, shape, mesh, contact->sides[1].on);
    index_t *twins = mesh->lineage->facet_twin;
    double size = fmin(box_diagonal(first.box), box_diagonal(second.box));
    for (index_t i = 0; i < first.facets.count; i++) {
        index_t facet = first.facets.items[i];
        index_t other = nearest_facet(mesh, &second, facet);
        if (other >= 0 && other != facet && twins[facet] < 0 && twins[other] < 0 &&
            nearest_facet(mesh, &first, other) == facet && align(mesh, facet, other, size)) {
            twins[facet] = other;
            twins[other] = facet;
        }
    }
    bool ok = !pool.failed;
    pool_release(&pool);
    return ok;
}

bool bisect_match_facets(const struct job *job, const struct shape *shape, struct mesh *mesh)
{
    memset(mesh->lineage->facet_twin, -1, mesh->facet_count * sizeof(index_t));
    for (int i = 0; i < job->contact_count; i++) {
        const struct job_contact *contact = &job->contacts[i];
        if (!contact->independent && contact->sides[0].obstacle < 0 &&
            contact->sides[1].obstacle < 0 && !match_contact(contact, shape, mesh)) {
            return false;
        }
    }
    return true;
}
