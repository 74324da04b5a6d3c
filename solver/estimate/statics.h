/* A statically admissible stress: stress(u) plus, in each cell, a split field that balances the
 * cell and makes the tractions continuous. The field is fixed by its face moments, the integrals of
 * traction times each basis function, so those are what is stored.
 *
 * In a curved cell the field is that of the straight cell with the same corners; see unbend.h. */
#ifndef ABUT_ESTIMATE_STATICS_H
#define ABUT_ESTIMATE_STATICS_H

#include "estimate/batch.h"
#include "fem/cell_stress.h"
#include "solve/solution.h"

/* A slot is one node of one face, face * face_size + node, and holds dim numbers. A sided slot is
 * 2 slot + side. */
struct statics {
    struct pool pool;
    const struct solution *solution; /* these two are borrowed */
    const vec *displacement;
    struct split_sizes sizes;
    size_t slot_count;
    index_t *cell_slots; /* each cell's sided slots, [face][node] */
    double *jumps;       /* by slot: the given moments less those of stress(u) on both sides */
    double *moments;     /* by sided slot: the correction's; they must come to sum to the jumps */
    float *stiffness;    /* by face and side: how cheaply that cell takes up a traction there */

    double *unlifted; /* by cell: the energy that the correction misses in a curved one */
    index_t batch_count;
    lanes *edges; /* by batch */
    lanes *loads;
    bool *curved; /* some cell of the batch is */
    float_lanes **factors;
    float *face_blocks; /* by face and side, from batch_factor */
};

/* Prepares the cells. The caller releases statics->pool, on failure too. */
bool statics_create(struct statics *statics, const struct solution *solution,
                    const vec *displacement, struct error *error);

/* Sets moments that balance each cell and nothing more, as the classic construction starts. */
void statics_balance(struct statics *statics);

/* Sets moments that balance each cell and nearly close the jumps, with nearly the least energy.
 * Jumps of less energy than `negligible` are left. Returns the number of sweeps, or -1 if out of
 * memory. */
int statics_relax(struct statics *statics, double negligible);

/* Closes the jumps exactly, keeping each cell in balance (Ladeveze and Leguillon, 1983). */
bool statics_equilibrate(struct statics *statics, struct error *error);

/* One cell's correction. */
struct statics_cell {
    index_t cell;
    double energy;
    double imbalance;
    tensor projection[BASIS_MAX];        /* on the stresses of degree k */
    const struct batch_lifting *lifting; /* its lane has the coefficients on the pieces */
    int lane;
};

/* Visits every cell, from several threads at once. */
void statics_lift(const struct statics *statics,
                  void (*visit)(void *context, const struct statics_cell *cell), void *context);

/* A stress in one lane of split components. */
tensor statics_tensor(int dim, const lanes *components, int lane);

/* Sets `moments` from face displacements, by slot; NULL is none. With `loaded` they balance the
 * cells' loads, else nothing. */
void statics_respond(struct statics *statics, const double *displacements, bool loaded);

/* Sets the moments of a displacement's stress in a cell, [face][node], and returns the load that it
 * leaves on the cell. `loaded` takes in the heat and the body force. */
struct cell_load statics_tractions(const struct element *element, const vec *displacement,
                                   bool loaded, vec *moments);

/* The load that the correction must balance in a cell. */
vec statics_load(const struct statics *statics, index_t cell);

#endif
