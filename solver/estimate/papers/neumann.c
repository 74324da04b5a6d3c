/* The basis is Bernstein's, B_p = |p|! / p! L^p for powers p of the barycentric coordinates L,
 * whose integrals are known in closed form. */
#include "estimate/papers/neumann.h"

#include <omp.h>

#include "base/dense.h"
#include "estimate/papers/traction.h"
#include "estimate/unbend.h"

enum {
    FUNCTIONS_MAX = 56, /* degree 5 on a tetrahedron */
    UNKNOWNS_MAX = 3 * FUNCTIONS_MAX,
};

typedef struct {
    int of[4];
} powers;

struct reference {
    enum neumann_space kind;
    int dim;
    int degree;
    int count;
    powers functions[FUNCTIONS_MAX];
    int corner_function[4];
    double mean; /* of any one function */
    /* The mean of d B_i / d L_a times d B_j / d L_b, with L_0 eliminated: [i][j][a - 1][b - 1]. */
    double slopes[FUNCTIONS_MAX][FUNCTIONS_MAX][3][3];
    /* The mean over a face of B_i times the face's basis function: [face][i][node]. */
    double traces[4][FUNCTIONS_MAX][BASIS_FACE_MAX];
    struct face_mass mass;
};

struct system {
    int size;
    double matrix[UNKNOWNS_MAX * UNKNOWNS_MAX]; /* [function][axis] both ways; the lower triangle */
    double load[UNKNOWNS_MAX];
    double displacement[UNKNOWNS_MAX];
};

static double factorial(int n)
{
    double product = 1;
    for (int i = 2; i <= n; i++) {
        product *= i;
    }
    return product;
}

/* The mean of B_p B_q over a simplex. A negative power makes its function zero. */
static double product_mean(int dim, powers p, powers q)
{
    int p_degree = 0;
    int q_degree = 0;
    double mean = factorial(dim);
    for (int a = 0; a < 4; a++) {
        if (p.of[a] < 0 || q.of[a] < 0) {
            return 0;
        }
        mean *= factorial(p.of[a] + q.of[a]) / (factorial(p.of[a]) * factorial(q.of[a]));
        p_degree += p.of[a];
        q_degree += q.of[a];
    }
    return mean * factorial(p_degree) * factorial(q_degree) / factorial(dim + p_degree + q_degree);
}

static powers lowered(powers p, int corner)
{
    p.of[corner]--;
    return p;
}

/* Leaving out corner 0's function stops the cell from translating. */
static void list_functions(struct reference *reference)
{
    int n = reference->degree;
    int codes = (int)lround(pow(n + 1, reference->dim));
    for (int code = 0; code < codes; code++) {
        powers p = {{n, code % (n + 1), code / (n + 1) % (n + 1), code / (n + 1) / (n + 1)}};
        p.of[0] -= p.of[1] + p.of[2] + p.of[3];
        int corner = 3;
        while (corner >= 0 && p.of[corner] != n) {
            corner--;
        }
        if (p.of[0] < 0 || corner == 0 || (corner > 0 && reference->kind == NEUMANN_BUBBLES)) {
            continue;
        }
        if (corner > 0) {
            reference->corner_function[corner] = reference->count;
        }
        reference->functions[reference->count++] = p;
    }
}

/* d B_p / d L_a = |p| B_(p - e_a) */
static void tabulate_slopes(struct reference *reference, int i, int j)
{
    int dim = reference->dim;
    double means[4][4];
    for (int a = 0; a <= dim; a++) {
        for (int b = 0; b <= dim; b++) {
            means[a][b] = reference->degree * reference->degree *
                          product_mean(dim, lowered(reference->functions[i], a),
                                       lowered(reference->functions[j], b));
            if (a > 0 && b > 0) {
                reference->slopes[i][j][a - 1][b - 1] =
                    means[a][b] - means[a][0] - means[0][b] + means[0][0];
            }
        }
    }
}

static void tabulate_traces(struct reference *reference, const struct space *space, int i)
{
    for (int face = 0; face <= space->dim; face++) {
        for (int node = 0; node < space->face_size && reference->functions[i].of[face] == 0;
             node++) {
            powers q = {{0}};
            for (int end = 0; end < space->degree; end++) {
                q.of[basis_end(space->dim, space->face_node[face][node], end)]++;
            }
            reference->traces[face][i][node] =
                product_mean(space->dim - 1, reference->functions[i], q);
        }
    }
}

static void tabulate(struct reference *reference, const struct space *space,
                     enum neumann_space kind)
{
    reference->kind = kind;
    reference->dim = space->dim;
    reference->degree = kind == NEUMANN_BUBBLES ? 2 : space->degree + 3;
    list_functions(reference);
    reference->mean = product_mean(space->dim, reference->functions[0], (powers){{0}});
    face_mass_make(space, &reference->mass);
    for (int i = 0; i < reference->count; i++) {
        tabulate_traces(reference, space, i);
        for (int j = 0; j <= i; j++) {
            tabulate_slopes(reference, i, j);
        }
    }
}

static void assemble_block(const struct reference *reference, const struct element *element, int i,
                           int j, struct system *system)
{
    int dim = reference->dim;
    vec products[3] = {0}; /* the integral of grad B_i (grad B_j)^T, by rows */
    for (int a = 0; a < dim; a++) {
        vec row = {{0}};
        for (int b = 0; b < dim; b++) {
            row = vec_step(row, reference->slopes[i][j][a][b], element->gradients[b + 1]);
        }
        for (int r = 0; r < dim; r++) {
            products[r] =
                vec_step(products[r], element->volume * element->gradients[a + 1].c[r], row);
        }
    }
    double trace = products[0].c[0] + products[1].c[1] + products[2].c[2];
    for (int r = 0; r < dim; r++) {
        for (int c = 0; c < dim; c++) {
            system->matrix[(i * dim + r) * system->size + j * dim + c] =
                element->law.lame * products[r].c[c] +
                element->law.shear * (products[c].c[r] + (r == c) * trace);
        }
    }
}

/* A spring against turning in the plane of the edges from corner 0 to corners a and b. The springs
 * are statically determinate, so balanced loads leave them slack. */
static void stop_turning(const struct reference *reference, const struct element *element, int a,
                         int b, struct system *system)
{
    int dim = reference->dim;
    vec to_a = vec_sub(element->corners[a], element->corners[0]);
    vec to_b = vec_sub(element->corners[b], element->corners[0]);
    double stiffness = system->matrix[0] / (vec_dot(to_a, to_a) + vec_dot(to_b, to_b));
    int unknowns[6];
    double levers[6];
    for (int c = 0; c < dim; c++) {
        unknowns[c] = reference->corner_function[a] * dim + c;
        levers[c] = to_b.c[c];
        unknowns[dim + c] = reference->corner_function[b] * dim + c;
        levers[dim + c] = -to_a.c[c];
    }
    for (int r = 0; r < 2 * dim; r++) {
        for (int c = 0; c < 2 * dim; c++) {
            system->matrix[unknowns[r] * system->size + unknowns[c]] +=
                stiffness * levers[r] * levers[c];
        }
    }
}

static void assemble_matrix(const struct reference *reference, const struct element *element,
                            struct system *system)
{
    for (int i = 0; i < reference->count; i++) {
        for (int j = 0; j <= i; j++) {
            assemble_block(reference, element, i, j, system);
        }
    }
    for (int a = 1; reference->kind == NEUMANN_THREE_HIGHER && a < reference->dim; a++) {
        for (int b = a + 1; b <= reference->dim; b++) {
            stop_turning(reference, element, a, b, system);
        }
    }
    /* Keeps round-off from making a sliver's matrix indefinite. */
    for (int i = 0; i < system->size; i++) {
        system->matrix[i * system->size + i] *= 1 + 1e-12;
    }
}

static void assemble_load(const struct reference *reference, const struct statics *statics,
                          const struct element *element, struct system *system)
{
    int dim = reference->dim;
    int face_size = reference->mass.size;
    const index_t *slots = &statics->cell_slots[(size_t)element->cell * (dim + 1) * face_size];
    vec inner = statics_load(statics, element->cell);
    vec moments[4 * BASIS_FACE_MAX] = {0};
    for (int i = 0; i < (dim + 1) * face_size * dim; i++) {
        moments[i / dim].c[i % dim] = statics->moments[(size_t)slots[i / dim] * dim + i % dim];
    }
    if (element->curved) {
        unbend_apply(element, UNBEND_MOMENTS, inner, moments);
    }
    vec forces[4][BASIS_FACE_MAX]; /* each face's traction times its area */
    for (int face = 0; face <= dim; face++) {
        traction_from_moments(&reference->mass, 1, &moments[face * face_size], forces[face]);
    }
    for (int i = 0; i < reference->count; i++) {
        vec load = vec_scale(element->volume * reference->mean, inner);
        for (int face = 0; face <= dim; face++) {
            for (int node = 0; node < face_size; node++) {
                load = vec_step(load, reference->traces[face][i][node], forces[face][node]);
            }
        }
        for (int c = 0; c < dim; c++) {
            system->load[i * dim + c] = load.c[c];
            system->displacement[i * dim + c] = load.c[c];
        }
    }
}

static bool solve_cell(const struct reference *reference, const struct statics *statics,
                       index_t cell, struct system *system, double *energy)
{
    struct element element;
    element_get(&statics->solution->space, cell, &element);
    system->size = reference->count * reference->dim;
    assemble_matrix(reference, &element, system);
    assemble_load(reference, statics, &element, system);
    if (!dense_cholesky(system->size, system->matrix)) {
        return false;
    }
    dense_cholesky_solve(system->size, system->matrix, system->displacement);
    double work = 0;
    for (int i = 0; i < system->size; i++) {
        work += system->load[i] * system->displacement[i];
    }
    *energy = work;
    return true;
}

bool neumann_solve(const struct statics *statics, enum neumann_space kind, double *energies,
                   struct error *error)
{
    const struct space *space = &statics->solution->space;
    index_t cell_count = space->mesh->cell_count;
    struct pool scratch = {0};
    struct reference *reference = NULL;
    struct system *systems = NULL;
    if (!POOL_ARRAY(&scratch, reference, 1) ||
        !POOL_ARRAY(&scratch, systems, omp_get_max_threads())) {
        pool_release(&scratch);
        return error_no_memory(error);
    }
    tabulate(reference, space, kind);
    int failures = 0;
#pragma omp parallel for reduction(+ : failures) if (cell_count > SPACE_PARALLEL_SIZE / 16)
    for (index_t cell = 0; cell < cell_count; cell++) {
        failures +=
            !solve_cell(reference, statics, cell, &systems[omp_get_thread_num()], &energies[cell]);
    }
    pool_release(&scratch);
    return failures == 0 || error_fail(error, ERROR_NOT_CONVERGED,
                                       "the estimator's local problem is singular on %d elements; "
                                       "mend the flattest ones, or use the estimator \"cre\"",
                                       failures);
}
