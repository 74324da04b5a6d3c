/* First labels: the longest edge of each face is marked. Any strict order of the edges gives labels
 * that neighbours agree on; ours also ranks twin edges alike (Kestřánek, 2001, section 4.5). */
#include "mesher/bisect/bisect_label.h"

#include <string.h>

#include "base/sets.h"

struct labeller {
    struct mesh *mesh;
    index_t *leader; /* one node stands for all that face each other */
    bool *twinned;
};

struct edge_rank {
    double squared_length;
    index_t ties[4];
};

double bisect_quality(int dim, const vec *corners)
{
    double squares = 0;
    for (int i = 1; i <= dim; i++) {
        for (int j = 0; j < i; j++) {
            vec edge = vec_sub(corners[i], corners[j]);
            squares += vec_dot(edge, edge);
        }
    }
    vec area = vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0]));
    if (dim == 2) {
        return 2 * sqrt(3) * area.c[2] / squares;
    }
    return 12 * sqrt(3) * vec_dot(area, vec_sub(corners[3], corners[0])) /
           (squares * sqrt(squares));
}

struct bisect_label bisect_reorder(int dim, const int corners[4], const int apex[2], index_t *nodes)
{
    int odd = 0;
    index_t old[4];
    for (int i = 0; i <= dim; i++) {
        old[i] = nodes[i];
        for (int j = 0; j < i; j++) {
            odd ^= corners[j] > corners[i];
        }
    }
    uint8_t place[4] = {0};
    for (int i = 0; i <= dim; i++) {
        place[corners[i]] = i < 2 ? i ^ odd : i;
        nodes[place[corners[i]]] = old[corners[i]];
    }
    return (struct bisect_label){.apex = {place[apex[odd]], place[apex[1 - odd]]}};
}

bool bisect_add_lineage(struct mesh *mesh)
{
    return POOL_ARRAY(&mesh->pool, mesh->lineage, 1) &&
           POOL_ARRAY(&mesh->pool, mesh->lineage->cell_label, mesh->cell_count) &&
           POOL_ARRAY(&mesh->pool, mesh->lineage->first_quality, mesh->cell_count) &&
           POOL_ARRAY(&mesh->pool, mesh->lineage->facet_twin, mesh->facet_count);
}

static void choose_leaders(const struct labeller *labeller)
{
    const struct mesh *mesh = labeller->mesh;
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        index_t twin = mesh->lineage->facet_twin[facet];
        for (int k = 0; twin >= 0 && k < mesh->dim; k++) {
            index_t node = mesh->facets[facet * mesh->dim + k];
            set_join(labeller->leader, node, mesh->facets[twin * mesh->dim + k]);
            labeller->twinned[node] = true;
        }
    }
    for (index_t node = 0; node < mesh->node_count; node++) {
        labeller->leader[node] = set_leader(labeller->leader, node);
    }
}

static struct edge_rank rank_edge(const struct labeller *labeller, index_t a, index_t b)
{
    bool twinned = labeller->twinned[a] && labeller->twinned[b];
    index_t p = twinned ? labeller->leader[a] : a;
    index_t q = twinned ? labeller->leader[b] : b;
    index_t low = p < q ? p : q;
    index_t high = p < q ? q : p;
    vec edge = vec_sub(labeller->mesh->nodes[high], labeller->mesh->nodes[low]);
    return (struct edge_rank){vec_dot(edge, edge), {low, high, a < b ? a : b, a < b ? b : a}};
}

static bool outranks(const struct edge_rank *a, const struct edge_rank *b)
{
    if (a->squared_length != b->squared_length) {
        return a->squared_length > b->squared_length;
    }
    int i = 0;
    while (i < 3 && a->ties[i] == b->ties[i]) {
        i++;
    }
    return a->ties[i] > b->ties[i];
}

/* Which of a triangle's three nodes is opposite its highest edge. */
static int find_apex(const struct labeller *labeller, const index_t nodes[3])
{
    int apex = 0;
    struct edge_rank highest = rank_edge(labeller, nodes[1], nodes[2]);
    for (int k = 1; k < 3; k++) {
        struct edge_rank rank = rank_edge(labeller, nodes[(k + 1) % 3], nodes[(k + 2) % 3]);
        if (outranks(&rank, &highest)) {
            highest = rank;
            apex = k;
        }
    }
    return apex;
}

static void put_apex_last(index_t nodes[3], int apex)
{
    index_t turned[3] = {nodes[(apex + 1) % 3], nodes[(apex + 2) % 3], nodes[apex]};
    memcpy(nodes, turned, sizeof turned);
}

static struct bisect_label label_tetrahedron(const struct labeller *labeller, index_t *nodes)
{
    static const int EDGE_FIRST[6][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2},
                                         {1, 2, 0, 3}, {1, 3, 0, 2}, {2, 3, 0, 1}};
    const int *corners = EDGE_FIRST[0];
    struct edge_rank highest = rank_edge(labeller, nodes[0], nodes[1]);
    for (int e = 1; e < 6; e++) {
        struct edge_rank rank =
            rank_edge(labeller, nodes[EDGE_FIRST[e][0]], nodes[EDGE_FIRST[e][1]]);
        if (outranks(&rank, &highest)) {
            highest = rank;
            corners = EDGE_FIRST[e];
        }
    }
    int apex[2];
    for (int i = 0; i < 2; i++) {
        int face[3] = {corners[i], corners[2], corners[3]};
        apex[i] =
            face[find_apex(labeller, (index_t[]){nodes[face[0]], nodes[face[1]], nodes[face[2]]})];
    }
    return bisect_reorder(3, corners, apex, nodes);
}

static void label_cells(const struct labeller *labeller)
{
    struct mesh *mesh = labeller->mesh;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        index_t *nodes = &mesh->cells[(size_t)cell * (mesh->dim + 1)];
        if (mesh->dim == 2) {
            put_apex_last(nodes, find_apex(labeller, nodes));
        } else {
            mesh->lineage->cell_label[cell] = label_tetrahedron(labeller, nodes);
        }
        vec corners[4] = {0};
        for (int k = 0; k <= mesh->dim; k++) {
            corners[k] = mesh->nodes[nodes[k]];
        }
        mesh->lineage->first_quality[cell] = (float)bisect_quality(mesh->dim, corners);
    }
}

static void label_triangular_facets(const struct labeller *labeller)
{
    struct mesh *mesh = labeller->mesh;
    index_t *twins = mesh->lineage->facet_twin;
    /* Twins can disagree only if a chain of contacts makes a facet's nodes face each other. */
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        index_t twin = twins[facet];
        if (twin > facet && find_apex(labeller, &mesh->facets[3 * facet]) !=
                                find_apex(labeller, &mesh->facets[3 * twin])) {
            twins[facet] = -1;
            twins[twin] = -1;
        }
        put_apex_last(&mesh->facets[3 * facet], find_apex(labeller, &mesh->facets[3 * facet]));
    }
}

struct mesh *bisect_label_mesh(const struct job *job, const struct shape *shape,
                               const struct mesh *mesh)
{
    struct mesh *copy = mesh_copy(mesh, 0, 0);
    struct pool pool = {0};
    struct labeller labeller = {copy, set_singletons(&pool, mesh->node_count), NULL};
    if (copy && labeller.leader && POOL_ARRAY(&pool, labeller.twinned, mesh->node_count) &&
        bisect_add_lineage(copy) && bisect_match_facets(job, shape, copy)) {
        choose_leaders(&labeller);
        label_cells(&labeller);
        if (copy->dim == 3) {
            label_triangular_facets(&labeller);
        }
    } else {
        mesh_destroy(copy);
        copy = NULL;
    }
    pool_release(&pool);
    return copy;
}
