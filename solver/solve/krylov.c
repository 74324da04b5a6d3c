#include "solve/krylov.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "base/dense.h"

/* Of the residual, relative. Newton's next step makes up the rest. */
static const double TOLERANCE = 1e-4;

enum {
    CORE_MAX = 48,   /* cones in a cluster, */
    NEIGHBOURS = 16, /* and how many round each of them join it */
    BASIS_COUNT = 200,
};

struct krylov {
    int cluster_count;
    struct subsystem *clusters;
    double *weights;   /* of each row in the residual's norm */
    double *responses; /* the clusters' answer to each motion's column */
    double *border;    /* factors of the motions' Schur complement */
    int *border_pivots;
    double *basis;
    double *work;
    double triangle[BASIS_COUNT][BASIS_COUNT + 1];
};

struct placed_cone {
    double key;
    int cone;
};

static int compare_keys(const void *a, const void *b)
{
    const struct placed_cone *left = a;
    const struct placed_cone *right = b;
    return left->key != right->key ? (left->key > right->key ? 1 : -1) : left->cone - right->cone;
}

/* Keeps the nearest cones in order, by insertion. */
static int find_neighbours(const struct condensed *problem, vec point, struct placed_cone *nearest)
{
    int count = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        vec offset = vec_sub(problem->cones[c].position, point);
        double key = vec_dot(offset, offset);
        if (count == NEIGHBOURS && key >= nearest[count - 1].key) {
            continue;
        }
        int at = count < NEIGHBOURS ? count++ : count - 1;
        for (; at > 0 && nearest[at - 1].key > key; at--) {
            nearest[at] = nearest[at - 1];
        }
        nearest[at] = (struct placed_cone){key, c};
    }
    return count;
}

static void add_cluster(struct linearised *system, const struct placed_cone *core, int count,
                        int *member_of)
{
    int mark = ++system->krylov->cluster_count;
    struct subsystem *cluster = &system->krylov->clusters[mark - 1];
    size_t most = (size_t)count * (NEIGHBOURS + 1);
    if (!POOL_ARRAY(&system->pool, cluster->cones, most) ||
        !POOL_ARRAY(&system->pool, cluster->unknowns, 3 * most) ||
        !POOL_ARRAY(&system->pool, cluster->pivots, 3 * most)) {
        return;
    }
    for (int i = 0; i < count; i++) {
        cluster->cones[i] = core[i].cone;
        member_of[core[i].cone] = mark;
    }
    cluster->core_count = cluster->cone_count = count;
    for (int i = 0; i < count; i++) {
        struct placed_cone nearest[NEIGHBOURS];
        int found = find_neighbours(system->problem, system->problem->cones[core[i].cone].position,
                                    nearest);
        for (int k = 0; k < found; k++) {
            if (member_of[nearest[k].cone] != mark) {
                member_of[nearest[k].cone] = mark;
                cluster->cones[cluster->cone_count++] = nearest[k].cone;
            }
        }
    }
}

/* Halves across the widest direction until the clusters are small. */
static void divide(struct linearised *system, struct placed_cone *cones, int count, int *member_of)
{
    if (count <= CORE_MAX) {
        add_cluster(system, cones, count, member_of);
        return;
    }
    struct box box = box_empty();
    for (int i = 0; i < count; i++) {
        box_include(&box, system->problem->cones[cones[i].cone].position);
    }
    int axis = box_widest_axis(box);
    for (int i = 0; i < count; i++) {
        cones[i].key = system->problem->cones[cones[i].cone].position.c[axis];
    }
    qsort(cones, (size_t)count, sizeof *cones, compare_keys);
    divide(system, cones, count / 2, member_of);
    divide(system, cones + count / 2, count - count / 2, member_of);
}

static bool create(struct linearised *system)
{
    const struct condensed *problem = system->problem;
    struct pool *pool = &system->pool;
    size_t motions = (size_t)problem->motion_count;
    size_t total = problem->size + motions;
    struct placed_cone *cones = NULL;
    int *member_of = NULL;
    struct krylov *krylov = POOL_ARRAY(pool, system->krylov, 1);
    if (!krylov || !POOL_ARRAY(pool, krylov->clusters, 2 * problem->cone_count / CORE_MAX + 1) ||
        !POOL_ARRAY(pool, krylov->weights, total) ||
        !POOL_ARRAY(pool, krylov->responses, motions * total) ||
        !POOL_ARRAY(pool, krylov->border, motions * motions) ||
        !POOL_ARRAY(pool, krylov->border_pivots, motions) ||
        !POOL_ARRAY(pool, krylov->basis, (BASIS_COUNT + 1) * total) ||
        !POOL_ARRAY(pool, krylov->work, 3 * total) ||
        !POOL_ARRAY(pool, cones, problem->cone_count) ||
        !POOL_ARRAY(pool, member_of, problem->cone_count)) {
        return false;
    }
    for (size_t i = 0; i < total; i++) {
        krylov->weights[i] = 1;
    }
    for (int c = 0; c < problem->cone_count; c++) {
        cones[c].cone = c;
        for (int i = 0; i < problem->cones[c].size; i++) {
            krylov->weights[problem->cones[c].first + i] = 1 / sqrt(problem->cones[c].mass);
        }
    }
    divide(system, cones, problem->cone_count, member_of);
    return !pool->failed;
}

static void solve_clusters(const struct linearised *system, const double *right, double *answer)
{
    const struct krylov *krylov = system->krylov;
    double *packed = krylov->work;
    memset(answer, 0, (size_t)system->problem->size * sizeof *answer);
    for (int c = 0; c < krylov->cluster_count; c++) {
        const struct subsystem *cluster = &krylov->clusters[c];
        for (int i = 0; i < cluster->size; i++) {
            packed[i] = right[cluster->unknowns[i]];
        }
        dense_lu_solve_transposed(cluster->core_size > 0 ? cluster->size : 0, cluster->matrix,
                                  cluster->pivots, packed);
        for (int i = 0; i < cluster->core_size; i++) {
            answer[cluster->unknowns[i]] = packed[i];
        }
    }
}

bool krylov_prepare(struct linearised *system)
{
    if (!system->krylov && !create(system)) {
        return false;
    }
    const struct condensed *problem = system->problem;
    struct krylov *krylov = system->krylov;
    bool regular = true;
    for (int c = 0; c < krylov->cluster_count; c++) {
        if (!subsystem_reserve(&krylov->clusters[c], system, 0)) {
            return false;
        }
    }
#pragma omp parallel for schedule(dynamic) reduction(&& : regular)
    for (int c = 0; c < krylov->cluster_count; c++) {
        regular = subsystem_factor(&krylov->clusters[c], system, 0) && regular;
    }
    if (!regular) {
        return false;
    }
    size_t size = (size_t)problem->size;
    size_t motions = (size_t)problem->motion_count;
    double *unit = krylov->basis;
    double *column = &krylov->basis[size + motions];
    for (size_t l = 0; l < motions; l++) {
        memset(unit, 0, (size + motions) * sizeof *unit);
        unit[size + l] = 1;
        linearised_apply(system, unit, column);
        solve_clusters(system, column, &krylov->responses[l * size]);
        for (size_t k = 0; k < motions; k++) {
            krylov->border[k * motions + l] =
                column[size + k] - cblas_ddot((int)size, &problem->motion_gaps[k * size], 1,
                                              &krylov->responses[l * size], 1);
        }
    }
    return dense_lu((int)motions, krylov->border, krylov->border_pivots);
}

/* Takes a weighted residual, and spoils it. */
static void precondition(const struct linearised *system, double *right, double *answer)
{
    const struct condensed *problem = system->problem;
    const struct krylov *krylov = system->krylov;
    int size = problem->size;
    for (int i = 0; i < size; i++) {
        right[i] /= krylov->weights[i];
    }
    solve_clusters(system, right, answer);
    for (int k = 0; k < problem->motion_count; k++) {
        answer[size + k] = right[size + k] -
                           cblas_ddot(size, &problem->motion_gaps[(size_t)k * size], 1, answer, 1);
    }
    dense_lu_solve_transposed(problem->motion_count, krylov->border, krylov->border_pivots,
                              &answer[size]);
    for (int k = 0; k < problem->motion_count; k++) {
        cblas_daxpy(size, -answer[size + k], &krylov->responses[(size_t)k * size], 1, answer, 1);
    }
}

/* One step of Arnoldi's process: basis vector j + 1, and its coefficients in triangle[j]. */
static void extend_basis(const struct linearised *system, int j, int total)
{
    struct krylov *krylov = system->krylov;
    double *right = &krylov->work[total];
    double *answer = &krylov->work[2 * (size_t)total];
    double *next = &krylov->basis[(size_t)(j + 1) * total];
    memcpy(right, next - total, (size_t)total * sizeof *right);
    precondition(system, right, answer);
    linearised_apply(system, answer, next);
    for (int i = 0; i < total; i++) {
        next[i] *= krylov->weights[i];
    }
    for (int i = 0; i <= j; i++) {
        const double *earlier = &krylov->basis[(size_t)i * total];
        krylov->triangle[j][i] = cblas_ddot(total, earlier, 1, next, 1);
        cblas_daxpy(total, -krylov->triangle[j][i], earlier, 1, next, 1);
    }
    double length = krylov->triangle[j][j + 1] = cblas_dnrm2(total, next, 1);
    cblas_dscal(total, length > 0 ? 1 / length : 0, next, 1);
}

bool krylov_solve(const struct linearised *system, const double *right, double *step)
{
    struct krylov *krylov = system->krylov;
    int total = system->problem->size + system->problem->motion_count;
    for (int i = 0; i < total; i++) {
        krylov->basis[i] = krylov->weights[i] * right[i];
    }
    double start = cblas_dnrm2(total, krylov->basis, 1);
    cblas_dscal(total, start > 0 ? 1 / start : 0, krylov->basis, 1);
    double left[BASIS_COUNT + 1] = {start};
    double cosines[BASIS_COUNT];
    double sines[BASIS_COUNT];
    int count = 0;
    for (; count < BASIS_COUNT && fabs(left[count]) > TOLERANCE * start; count++) {
        extend_basis(system, count, total);
        double *column = krylov->triangle[count];
        for (int i = 0; i < count; i++) {
            cblas_drot(1, &column[i], 1, &column[i + 1], 1, cosines[i], sines[i]);
        }
        double length = hypot(column[count], column[count + 1]);
        cosines[count] = column[count] / length;
        sines[count] = column[count + 1] / length;
        column[count] = length;
        cblas_drot(1, &left[count], 1, &left[count + 1], 1, cosines[count], sines[count]);
    }
    if (!(fabs(left[count]) <= 0.01 * start)) {
        return false;
    }
    double *sum = &krylov->work[total];
    double *answer = &krylov->work[2 * (size_t)total];
    memset(sum, 0, (size_t)total * sizeof *sum);
    for (int j = count - 1; j >= 0; j--) {
        double amount = left[j] / krylov->triangle[j][j];
        cblas_daxpy(j, -amount, krylov->triangle[j], 1, left, 1);
        cblas_daxpy(total, amount, &krylov->basis[(size_t)j * total], 1, sum, 1);
    }
    precondition(system, sum, answer);
    cblas_daxpy(total, 1, answer, 1, step, 1);
    return true;
}
