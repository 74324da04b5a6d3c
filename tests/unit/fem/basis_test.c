#include "support/seeded.h"

#include "fem/basis.h"

/* The mean of a monomial in barycentric coordinates is d! p! / (d + |p|)!. */
static void quadrature_is_exact_to_its_degree(void **state)
{
    (void)state;
    static const int highest[] = {0, 7, 6, 4};
    for (int dim = 1; dim <= 3; dim++) {
        for (int degree = 0; degree <= highest[dim]; degree++) {
            struct quadrature rule;
            quadrature_make(dim, degree, &rule);
            for (int first = 0; first <= degree; first++) {
                double sum = 0;
                for (int q = 0; q < rule.count; q++) {
                    sum += rule.weights[q] * pow(rule.points[q].c[0], first) *
                           pow(rule.points[q].c[dim], degree - first);
                }
                double exact = tgamma(dim + 1) * tgamma(first + 1) * tgamma(degree - first + 1) /
                               tgamma(dim + degree + 1);
                assert_close(sum, exact, 1e-15);
            }
        }
    }
}

static void mass_is_the_integral_of_products(void **state)
{
    (void)state;
    for (int variant = 0; variant < 6; variant++) {
        int dim = 1 + variant / 2;
        int degree = 1 + variant % 2;
        int size = basis_size(dim, degree);
        struct quadrature rule;
        quadrature_make(dim, 2 * degree, &rule);
        for (int pair = 0; pair < size * size; pair++) {
            double sum = 0;
            for (int q = 0; q < rule.count; q++) {
                double values[BASIS_MAX] = {0};
                basis_values(dim, degree, rule.points[q], values);
                sum += rule.weights[q] * values[pair / size] * values[pair % size];
            }
            assert_close(basis_mass(dim, degree, pair / size, pair % size), sum, 1e-15);
        }
    }
}

static void coefficients_at_the_nodes_give_a_linear_field(void **state)
{
    (void)state;
    bary at = {{0.1, 0.2, 0.3, 0.4}};
    double values[BASIS_MAX] = {0};
    basis_values(3, 2, at, values);
    for (int corner = 0; corner < 4; corner++) {
        double sum = 0;
        for (int i = 0; i < BASIS_MAX; i++) {
            sum += values[i] * basis_point(3, i).c[corner];
        }
        assert_close(sum, at.c[corner], 1e-15);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quadrature_is_exact_to_its_degree),
        cmocka_unit_test(mass_is_the_integral_of_products),
        cmocka_unit_test(coefficients_at_the_nodes_give_a_linear_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
