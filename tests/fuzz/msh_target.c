/* The reader of Gmsh files. */
#include "invariants.h"
#include "json/budget.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct import_source source = {0};
    struct error error;
    budget_open(FUZZ_MEMORY_CAP);
    if (import_read_msh((struct job_bytes){(const char *)data, size}, &source, &error)) {
        fuzz_use_source(&source);
    }
    import_source_release(&source);
    budget_close();
    return 0;
}
