/* The mortar discretisation of contact (Coorevits, Hild and Pelle, 2000).
 *
 * The traction on the carrier is the sum over multipliers of psi_i(x) times components along the
 * contact normal and tangents at x. Unknowns are those components times the integral of psi_i, so
 * they are forces, and their partners are the mean gap and slip under psi_i. */
#ifndef ABUT_CONTACT_MORTAR_H
#define ABUT_CONTACT_MORTAR_H

#include "contact/pairing.h"
#include "fem/stiffness.h"
#include "fem/supports.h"

struct multiplier {
    int contact;
    index_t node;
    index_t piece; /* one that it covers, and its node in that piece's face */
    int local;
    double mass;      /* the integral of psi */
    double stiffness; /* of the two sides' nodes in series */
    vec axes[3];      /* at the node: the direction of pressure, then tangents */
    /* Its unknowns, from `first`: pressure if it has one, then the leading tangents. A component
     * whose displacement is prescribed on both sides has none. */
    int first;
    bool has_pressure;
    int tangent_count;
};

struct mortar_entry {
    index_t node;
    vec weight;
};

struct mortar {
    struct pool pool;
    index_t multiplier_count;
    struct multiplier *multipliers; /* by contact */
    int unknown_count;
    /* The mean gap or slip of unknown r is offsets[r] plus the sum of weight . displacement over
     * its row of entries; its force acts on those nodes with the same weights. */
    double *offsets;
    size_t *row_start;
    struct mortar_entry *entries;
    struct {
        double *offsets;
        size_t *row_start;
        struct mortar_entry *entries;
    } set_aside;            /* those three, while nodal.h's stand in for them */
    struct quadrature rule; /* for every integral over a piece */
};

/* Fills the pieces' multipliers. The caller releases mortar->pool, on failure too. */
bool mortar_create(struct mortar *mortar, struct pairing *pairing, const struct supports *supports,
                   const struct stiffness *stiffness, struct error *error);

/* The first half of mortar_create: multipliers and their unknowns. False when out of memory. */
bool mortar_place_multipliers(struct mortar *mortar, struct pairing *pairing,
                              const struct supports *supports, const struct stiffness *stiffness);

static inline int multiplier_size(const struct multiplier *multiplier)
{
    return multiplier->has_pressure + multiplier->tangent_count;
}

/* The directions of a multiplier's unknowns at a point where pressure acts along `direction`. */
void multiplier_directions(const struct multiplier *multiplier, vec direction, vec directions[3]);

/* The sum of weight . displacement over a row. */
double mortar_row_apply(const struct mortar *mortar, int row, const vec *displacement);

/* Adds the nodal forces of the unknowns. */
void mortar_add_forces(const struct mortar *mortar, const double *forces, vec *nodal);

/* The traction on the carrier at a point of a piece. */
vec mortar_traction(const struct mortar *mortar, const struct pairing *pairing,
                    const struct piece *piece, const struct contact_point *point,
                    const double *forces);

#endif
