/* The reader of Abaqus files. Whatever the input includes is its own second half. */
#include "invariants.h"
#include "json/budget.h"

static bool serve_second_half(void *context, const char *name, struct job_bytes *bytes)
{
    const struct job_bytes *whole = context;
    *bytes = (struct job_bytes){whole->data + whole->size / 2, whole->size - whole->size / 2};
    return name[0] != '/';
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct job_bytes bytes = {(const char *)data, size};
    struct import_includes includes = {serve_second_half, &bytes};
    struct import_source source = {0};
    struct error error;
    budget_open(FUZZ_MEMORY_CAP);
    if (import_read_inp(bytes, &includes, &source, &error)) {
        fuzz_use_source(&source);
    }
    import_source_release(&source);
    budget_close();
    return 0;
}
