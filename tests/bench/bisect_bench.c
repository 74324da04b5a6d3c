/* Times bisection to about a million cells: evenly, and then 40 generations deep at one corner. */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "mesher/bisect/bisect.h"
#include "mesher/bisect/blocks.h"

static bool evenly(void *context, index_t ancestor, int generation, const vec *corners)
{
    (void)ancestor;
    (void)corners;
    return generation < (*(const int *)context == 2 ? 6 : 5);
}

static bool at_corner(void *context, index_t ancestor, int generation, const vec *corners)
{
    (void)ancestor;
    double reach = *(const int *)context == 2 ? 60 : 8;
    return generation < 40 && vec_norm(corners[0]) < reach * vec_distance(corners[0], corners[1]);
}

static struct mesh *timed(const char *name, struct shape *blocks, const struct mesh *mesh,
                          bisect_wish *wish)
{
    struct mesh *refined = NULL;
    struct error error;
    double start = clock_seconds();
    if (!bisect_mesh(&(struct job){0}, blocks, mesh, wish, &blocks->dim, INT32_MAX, &refined,
                     &error)) {
        fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
    printf("%dD, %s: %d to %d cells in %.2f s\n", blocks->dim, name, mesh->cell_count,
           refined->cell_count, clock_seconds() - start);
    return refined;
}

int main(void)
{
    for (int dim = 2; dim <= 3; dim++) {
        int n = dim == 2 ? 80 : 14;
        struct shape blocks = {dim, {n, n, n}, 1, .jitter = 0.3};
        struct mesh *first = mesh_blocks(&blocks);
        struct mesh *fine = timed("evenly", &blocks, first, evenly);
        mesh_destroy(timed("at a corner", &blocks, first, at_corner));
        mesh_destroy(timed("at a corner", &blocks, fine, at_corner));
        mesh_destroy(fine);
        mesh_destroy(first);
    }
    return EXIT_SUCCESS;
}
