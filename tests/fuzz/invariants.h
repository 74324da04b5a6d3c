/* What must hold for any input. A breach aborts, which libFuzzer reports. */
#ifndef ABUT_FUZZ_INVARIANTS_H
#define ABUT_FUZZ_INVARIANTS_H

#include "formats/import.h"

enum {
    FUZZ_MEMORY_CAP = 32 << 20
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void fuzz_require(bool holds);

void fuzz_check_mesh(const struct job_mesh *mesh, int dim);

void fuzz_check_faces(const struct job_mesh *mesh, int dim, struct import_faces faces);

/* Builds 2D and 3D bodies from a source, with their boundaries. */
void fuzz_use_source(const struct import_source *source);

#endif
