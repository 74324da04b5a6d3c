/* The check of STEP files. What it accepts has a plain text that it accepts too, unchanged. */
#include <string.h>

#include "formats/step_text.h"
#include "invariants.h"
#include "json/budget.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct pool pool = {0};
    struct job_bytes plain;
    struct job_bytes again;
    struct error error;
    budget_open(FUZZ_MEMORY_CAP);
    if (step_text_read(&pool, (struct job_bytes){(const char *)data, size}, &plain, &error)) {
        fuzz_require(strlen(plain.data) == plain.size);
        fuzz_require(step_text_read(&pool, plain, &again, &error));
        fuzz_require(strcmp(plain.data, again.data) == 0);
    } else {
        fuzz_require(error.code == ERROR_INVALID_JOB && error.message[0] != '\0');
    }
    pool_release(&pool);
    budget_close();
    return 0;
}
