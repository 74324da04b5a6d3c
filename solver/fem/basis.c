#include "fem/basis.h"

int basis_node_between(int dim, int a, int b)
{
    static const int edge_of[4][4] = {{0, 0, 2, 3}, {0, 0, 1, 4}, {2, 1, 0, 5}, {3, 4, 5, 0}};
    return a == b ? a : dim + 1 + edge_of[a][b];
}

int basis_face_node(int dim, int face, int node)
{
    int a = basis_end(dim - 1, node, 0);
    int b = basis_end(dim - 1, node, 1);
    return basis_node_between(dim, a + (a >= face), b + (b >= face));
}

bary basis_point(int dim, int node)
{
    bary at = {{0}};
    at.c[basis_end(dim, node, 0)] += 0.5;
    at.c[basis_end(dim, node, 1)] += 0.5;
    return at;
}

bary basis_centroid(int dim)
{
    bary at = {{0}};
    for (int i = 0; i <= dim; i++) {
        at.c[i] = 1.0 / (dim + 1);
    }
    return at;
}

void basis_values(int dim, int degree, bary at, double *values)
{
    for (int i = 0; i <= dim; i++) {
        values[i] = degree == 1 ? at.c[i] : at.c[i] * at.c[i];
    }
    for (int i = dim + 1; i < basis_size(dim, degree); i++) {
        values[i] = 2 * at.c[basis_end(dim, i, 0)] * at.c[basis_end(dim, i, 1)];
    }
}

void basis_interpolation(int dim, int degree, bary at, double *weights)
{
    for (int i = 0; i < basis_size(dim, degree); i++) {
        double a = at.c[basis_end(dim, i, 0)];
        double b = at.c[basis_end(dim, i, 1)];
        weights[i] = degree == 1 ? a : (i <= dim ? a * (2 * a - 1) : 4 * a * b);
    }
}

void basis_gradients(int dim, int degree, bary at, const vec *corner_gradients, vec *gradients)
{
    for (int i = 0; i <= dim; i++) {
        gradients[i] = vec_scale(degree == 1 ? 1 : 2 * at.c[i], corner_gradients[i]);
    }
    for (int i = dim + 1; i < basis_size(dim, degree); i++) {
        int a = basis_end(dim, i, 0);
        int b = basis_end(dim, i, 1);
        gradients[i] =
            vec_step(vec_scale(2 * at.c[a], corner_gradients[b]), 2 * at.c[b], corner_gradients[a]);
    }
}

double basis_mass(int dim, int degree, int i, int j)
{
    /* The mean of a monomial L^p is dim! p! / (dim + |p|)!, built here one factor at a time. */
    int powers[4] = {0};
    int factors = 0;
    double mean = (i > dim ? 2 : 1) * (j > dim ? 2 : 1);
    for (int end = 0; end < degree; end++) {
        mean *= (double)++powers[basis_end(dim, i, end)] / (dim + ++factors);
        mean *= (double)++powers[basis_end(dim, j, end)] / (dim + ++factors);
    }
    return mean;
}

vec bary_position(int dim, bary at, const vec *corners)
{
    /* From corner 0, so that a small simplex far from the origin keeps its digits. */
    vec offset = {{0}};
    for (int i = 1; i <= dim; i++) {
        offset = vec_step(offset, at.c[i], vec_sub(corners[i], corners[0]));
    }
    return vec_add(corners[0], offset);
}

vec bary_map(const struct simplex_map *map, bary at)
{
    vec position = bary_position(map->dim, at, map->corners);
    for (int edge = 0; map->bent && edge < simplex_edge_count(map->dim); edge++) {
        position =
            vec_step(position, 4 * at.c[SIMPLEX_EDGES[edge][0]] * at.c[SIMPLEX_EDGES[edge][1]],
                     map->bends[edge]);
    }
    return position;
}

bary bary_clamp(bary at)
{
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        at.c[i] = at.c[i] > 0 ? at.c[i] : 0;
        sum += at.c[i];
    }
    for (int i = 0; i < 4; i++) {
        at.c[i] /= sum;
    }
    return at;
}

bary bary_compose(int dim, bary at, const bary *corners)
{
    bary sum = {{0}};
    for (int i = 0; i <= dim; i++) {
        for (int j = 0; j < 4; j++) {
            sum.c[j] += at.c[i] * corners[i].c[j];
        }
    }
    return sum;
}

void bary_halve(int dim, const bary *corners, int a, int b, bary *half)
{
    for (int i = 0; i <= dim; i++) {
        half[i] = corners[i];
    }
    half[a] = bary_compose(dim, basis_point(dim, basis_node_between(dim, a, b)), corners);
}

/* The symmetric rule of degree 2 with one point a corner (Hammer and Stroud, 1956). */
static void make_corner_rule(int dim, struct quadrature *rule)
{
    double far = (1 - 1 / sqrt(dim + 2.0)) / (dim + 1);
    rule->count = dim + 1;
    for (int i = 0; i <= dim; i++) {
        rule->points[i] = (bary){{0}};
        for (int j = 0; j <= dim; j++) {
            rule->points[i].c[j] = i == j ? 1 - dim * far : far;
        }
        rule->weights[i] = 1.0 / (dim + 1);
    }
}

/* Adds the points that have one coordinate `odd` and the others equal; or with `paired`, two. */
static void add_orbit(int dim, double odd, bool paired, double weight, struct quadrature *rule)
{
    double rest = paired ? 0.5 - odd : (1 - odd) / dim;
    for (int node = paired ? dim + 1 : 0; node < (paired ? basis_size(dim, 2) : dim + 1); node++) {
        bary *point = &rule->points[rule->count];
        *point = (bary){{rest, rest, rest, dim == 3 ? rest : 0}};
        point->c[basis_end(dim, node, 0)] = odd;
        point->c[basis_end(dim, node, 1)] = odd;
        rule->weights[rule->count++] = weight;
    }
}

/* Symmetric rules: 6 points of degree 4 on a triangle (Dunavant, 1985), and 14 of degree 5 on a
 * tetrahedron (Walkington, 2000). */
static void make_quartic_rule(int dim, struct quadrature *rule)
{
    rule->count = 0;
    if (dim == 2) {
        add_orbit(2, 1 - 2 * 0.44594849091596489, false, 0.22338158967801147, rule);
        add_orbit(2, 1 - 2 * 0.091576213509770743, false, 0.10995174365532187, rule);
        return;
    }
    add_orbit(3, 1 - 3 * 0.31088591926330061, false, 0.11268792571801585, rule);
    add_orbit(3, 1 - 3 * 0.092735250310891226, false, 0.073493043116361950, rule);
    add_orbit(3, 0.045503704125649649, true, 0.042546020777081466, rule);
}

/* Gauss-Legendre on [0, 1] with 2 to 4 points. */
static void gauss(int count, int i, double *point, double *weight)
{
    static const double points[3][2] = {{0.57735026918962576},
                                        {0.77459666924148338, 0},
                                        {0.86113631159405258, 0.33998104358485626}};
    static const double weights[3][2] = {
        {1}, {5.0 / 9, 8.0 / 9}, {0.34785484513745386, 0.65214515486254614}};
    int rule = count <= 2 ? 0 : (count == 3 ? 1 : 2);
    int pair = i > 0 && i < count - 1;
    *point = 0.5 + (2 * i < count ? -0.5 : 0.5) * points[rule][pair];
    *weight = 0.5 * weights[rule][pair];
}

void quadrature_make(int dim, int degree, struct quadrature *rule)
{
    if (dim == 0 || degree <= 1) {
        rule->count = 1;
        rule->points[0] = basis_centroid(dim);
        rule->weights[0] = 1;
        return;
    }
    if (degree == 2) {
        make_corner_rule(dim, rule);
        return;
    }
    if (dim > 1 && degree <= 4) {
        make_quartic_rule(dim, rule);
        return;
    }
    /* A cone over the rule of one dimension less; the section at height t shrinks as (1-t)^(dim-1).
     */
    struct quadrature base;
    quadrature_make(dim - 1, degree, &base);
    int layers = (degree + dim + 1) / 2;
    rule->count = 0;
    for (int layer = 0; layer < layers; layer++) {
        double height = 0;
        double weight = 0;
        gauss(layers, layer, &height, &weight);
        for (int i = 0; i < base.count; i++) {
            bary *point = &rule->points[rule->count];
            for (int j = 0; j < 4; j++) {
                point->c[j] = j == dim ? height : (1 - height) * base.points[i].c[j];
            }
            rule->weights[rule->count++] =
                dim * weight * pow(1 - height, dim - 1) * base.weights[i];
        }
    }
}
