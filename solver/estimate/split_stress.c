#include "estimate/split_stress.h"

#include <stdlib.h>
#include <string.h>

#include "base/dense.h"

/* A field: its coefficients, then its divergence. The conditions are linear in these. */
enum {
    UNKNOWNS_MAX = SPLIT_COEFFICIENTS_MAX + 3
};

struct builder {
    struct split_sizes sizes;
    int degree;
    int unknowns;
    int condition_count;
    double conditions[UNKNOWNS_MAX * UNKNOWNS_MAX]; /* column-major, `unknowns` rows */
    double right[UNKNOWNS_MAX * UNKNOWNS_MAX];
    /* For each field of the basis: the unknowns, then the face moments. */
    double fields[SPLIT_FIELDS_MAX][UNKNOWNS_MAX + SPLIT_MOMENTS_MAX];
};

bary split_corner(int dim, int piece, int corner)
{
    return corner == piece ? basis_centroid(dim) : basis_point(dim, corner);
}

/* Of the reference simplex's barycentric coordinate. */
static vec whole_gradient(int dim, int corner)
{
    return corner > 0 ? vec_axis(corner - 1) : (vec){{-1, -1, dim == 3 ? -1 : 0}};
}

/* On piece p the centroid's coordinate is (d + 1) L_p, and corner i's is L_i - L_p. */
static void piece_gradients(int dim, int piece, vec *gradients)
{
    for (int i = 0; i <= dim; i++) {
        gradients[i] = i == piece ? vec_scale(dim + 1, whole_gradient(dim, piece))
                                  : vec_sub(whole_gradient(dim, i), whole_gradient(dim, piece));
    }
}

/* Adds component `axis` of stress . v, for the coefficient at a node of a piece, to a row. */
static void add_traction(const struct builder *builder, double *row, int stride, int piece,
                         int node, vec v, int axis)
{
    int dim = builder->sizes.dim;
    int first = (piece * builder->sizes.nodes + node) * builder->sizes.components;
    for (int p = 0; p < builder->sizes.components; p++) {
        int a = split_axis(dim, p, 0);
        int b = split_axis(dim, p, 1);
        row[(first + p) * stride] += a == axis ? v.c[b] : (b == axis ? v.c[a] : 0);
    }
}

static void require_divergence(struct builder *builder, int piece)
{
    int dim = builder->sizes.dim;
    vec corner_gradients[4];
    piece_gradients(dim, piece, corner_gradients);
    for (int corner = 0; corner <= (builder->degree == 2 ? dim : 0); corner++) {
        vec gradients[BASIS_MAX];
        basis_gradients(dim, builder->degree, basis_point(dim, corner), corner_gradients,
                        gradients);
        for (int axis = 0; axis < dim; axis++) {
            double *row = &builder->conditions[builder->condition_count++];
            for (int node = 0; node < builder->sizes.nodes; node++) {
                add_traction(builder, row, builder->unknowns, piece, node, gradients[node], axis);
            }
            row[(builder->sizes.coefficients + axis) * builder->unknowns] = 1;
        }
    }
}

/* Pieces p and q share the centroid, which is corner p of one and q of the other, and every corner
 * but those two. */
static void require_continuity(struct builder *builder, int p, int q)
{
    int dim = builder->sizes.dim;
    vec normal = vec_sub(whole_gradient(dim, q), whole_gradient(dim, p));
    for (int i = 0; i < builder->sizes.face_size; i++) {
        int node = basis_face_node(dim, q, i);
        int a = basis_end(dim, node, 0);
        int b = basis_end(dim, node, 1);
        int twin = basis_node_between(dim, a == p ? q : a, b == p ? q : b);
        for (int axis = 0; axis < dim; axis++) {
            double *row = &builder->conditions[builder->condition_count++];
            add_traction(builder, row, builder->unknowns, p, node, normal, axis);
            add_traction(builder, row, builder->unknowns, q, twin, vec_scale(-1, normal), axis);
        }
    }
}

static double reference_volume(int dim)
{
    return dim == 2 ? 0.5 : 1.0 / 6;
}

static void add_moments(struct builder *builder)
{
    struct split_sizes sizes = builder->sizes;
    int dim = sizes.dim;
    for (int moment = 0; moment < sizes.moments; moment++) {
        int face = moment / dim / sizes.face_size;
        int i = moment / dim % sizes.face_size;
        vec area = vec_scale(-dim * reference_volume(dim), whole_gradient(dim, face));
        double row[UNKNOWNS_MAX] = {0};
        for (int j = 0; j < sizes.face_size; j++) {
            add_traction(builder, row, 1, face, basis_face_node(dim, face, j),
                         vec_scale(basis_mass(dim - 1, builder->degree, i, j), area), moment % dim);
        }
        for (int f = 0; f < sizes.fields; f++) {
            for (int k = 0; k < sizes.coefficients; k++) {
                builder->fields[f][builder->unknowns + moment] += row[k] * builder->fields[f][k];
            }
        }
    }
}

/* One step of Gauss-Jordan elimination with complete pivoting: among the fields up to `place` and
 * the given entries, makes field `place` the only one with the chosen entry, which it returns. */
static int eliminate(struct builder *builder, int place, int first_entry, int entry_count)
{
    int length = builder->unknowns + builder->sizes.moments;
    int field = 0;
    int entry = first_entry;
    for (int f = 0; f <= place; f++) {
        for (int e = first_entry; e < first_entry + entry_count; e++) {
            if (fabs(builder->fields[f][e]) > fabs(builder->fields[field][entry])) {
                field = f;
                entry = e;
            }
        }
    }
    double pivot = builder->fields[field][entry];
    for (int k = 0; k < length; k++) {
        double value = builder->fields[field][k];
        builder->fields[field][k] = builder->fields[place][k];
        builder->fields[place][k] = value / pivot;
    }
    for (int f = 0; f < builder->sizes.fields; f++) {
        double amount = builder->fields[f][entry];
        for (int k = 0; f != place && k < length; k++) {
            builder->fields[f][k] -= amount * builder->fields[place][k];
        }
    }
    return entry;
}

static void choose_basis(struct builder *builder, struct split *split)
{
    struct split_sizes sizes = builder->sizes;
    bool is_free[SPLIT_MOMENTS_MAX] = {0};
    for (int axis = sizes.dim - 1; axis >= 0; axis--) {
        eliminate(builder, sizes.bubbles + sizes.free + axis, sizes.coefficients + axis, 1);
    }
    for (int i = sizes.free - 1; i >= 0; i--) {
        split->free_moment[i] =
            eliminate(builder, sizes.bubbles + i, builder->unknowns, sizes.moments) -
            builder->unknowns;
        is_free[split->free_moment[i]] = true;
    }
    for (int moment = 0, tied = 0; moment < sizes.moments; moment++) {
        if (!is_free[moment]) {
            for (int f = sizes.bubbles; f < sizes.fields; f++) {
                split->tied[tied][f] = builder->fields[f][builder->unknowns + moment];
            }
            split->tied_moment[tied++] = moment;
        }
    }
    for (int f = 0; f < sizes.fields; f++) {
        for (int k = 0; k < sizes.coefficients; k++) {
            split->stress[k][f] = builder->fields[f][k];
        }
    }
}

static void tabulate_products(struct builder *builder, struct split *split)
{
    struct split_sizes sizes = builder->sizes;
    int s = sizes.components;
    double *product = split->products;
    for (int i = 0; i < sizes.fields; i++) {
        double weighted[SPLIT_COEFFICIENTS_MAX] = {0};
        for (int k = 0; k < sizes.coefficients; k++) {
            int node = k / s % sizes.nodes;
            for (int other = 0; other < sizes.nodes; other++) {
                weighted[k] += reference_volume(sizes.dim) / (sizes.dim + 1) *
                               split->mass[node][other] *
                               builder->fields[i][k + (other - node) * s];
            }
        }
        for (int j = 0; j <= i; j++) {
            const double *field = builder->fields[j];
            for (int p = 0; p < s; p++) {
                for (int q = 0; q <= p; q++, product++) {
                    for (int k = 0; k < sizes.coefficients; k += s) {
                        *product += weighted[k + p] * field[k + q] +
                                    (p != q) * weighted[k + q] * field[k + p];
                    }
                }
            }
        }
    }
}

static void tabulate_projection(struct split_sizes sizes, int degree, struct split *split)
{
    int dim = sizes.dim;
    double factor[BASIS_MAX * BASIS_MAX];
    for (int i = 0; i < sizes.nodes * sizes.nodes; i++) {
        factor[i] = basis_mass(dim, degree, i / sizes.nodes, i % sizes.nodes);
        split->mass[i / sizes.nodes][i % sizes.nodes] = factor[i];
    }
    (void)dense_cholesky(sizes.nodes, factor);
    struct quadrature rule;
    quadrature_make(dim, 2 * degree, &rule);
    for (int column = 0; column < (dim + 1) * sizes.nodes; column++) {
        bary corners[4];
        for (int corner = 0; corner <= dim; corner++) {
            corners[corner] = split_corner(dim, column / sizes.nodes, corner);
        }
        double products[BASIS_MAX] = {0};
        for (int q = 0; q < rule.count; q++) {
            double on_piece[BASIS_MAX];
            double on_whole[BASIS_MAX];
            basis_values(dim, degree, rule.points[q], on_piece);
            basis_values(dim, degree, bary_compose(dim, rule.points[q], corners), on_whole);
            for (int i = 0; i < sizes.nodes; i++) {
                products[i] +=
                    rule.weights[q] / (dim + 1) * on_whole[i] * on_piece[column % sizes.nodes];
            }
        }
        dense_cholesky_solve(sizes.nodes, factor, products);
        for (int i = 0; i < sizes.nodes; i++) {
            split->projection[i][column] = products[i];
        }
    }
}

static bool build(struct builder *builder, struct split *split)
{
    struct split_sizes sizes = builder->sizes;
    int unknowns = builder->unknowns;
    for (int p = 0; p <= sizes.dim; p++) {
        require_divergence(builder, p);
        for (int q = 0; q < p; q++) {
            require_continuity(builder, p, q);
        }
    }
    /* The fields are the null space: the last right singular vectors. */
    double values[UNKNOWNS_MAX];
    if (!dense_singular(unknowns, unknowns, builder->conditions, values, builder->right)) {
        return false;
    }
    for (int f = 0; f < sizes.fields; f++) {
        for (int k = 0; k < unknowns; k++) {
            builder->fields[f][k] = builder->right[k * unknowns + unknowns - 1 - f];
        }
    }
    add_moments(builder);
    choose_basis(builder, split);
    tabulate_projection(sizes, builder->degree, split);
    tabulate_products(builder, split);
    return true;
}

const struct split *split_get(int dim, int degree)
{
    static struct split *built[2][2];
    struct split **split = &built[dim - 2][degree - 1];
    if (*split) {
        return *split;
    }
    struct split_sizes sizes = split_sizes(dim, degree);
    size_t rows = ((size_t)sizes.fields + 2) / 3 * 3;
    size_t products = rows * (rows + 1) * sizes.components * (sizes.components + 1) / 4;
    struct builder *builder = calloc(1, sizeof *builder);
    *split = calloc(1, sizeof **split + products * sizeof(double));
    if (builder) {
        builder->sizes = sizes;
        builder->degree = degree;
        builder->unknowns = sizes.coefficients + dim;
    }
    if (!builder || !*split || !build(builder, *split)) {
        free(*split);
        *split = NULL;
    }
    free(builder);
    return *split;
}
