/* Each cell on its own, loaded by f + div stress(u) and by tractions on its faces, and solved with
 * displacements of a higher degree. Their energy estimates the cell's error. */
#ifndef ABUT_ESTIMATE_PAPERS_NEUMANN_H
#define ABUT_ESTIMATE_PAPERS_NEUMANN_H

#include "estimate/statics.h"

enum neumann_space {
    NEUMANN_THREE_HIGHER, /* all of degree k + 3; each cell must be in balance */
    NEUMANN_BUBBLES,      /* those of degree 2 that vanish at the corners */
};

/* Takes the tractions from the statics' moments, and sets each cell's energy. */
bool neumann_solve(const struct statics *statics, enum neumann_space kind, double *energies,
                   struct error *error);

#endif
