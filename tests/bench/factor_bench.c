/* Solves a job on its first mesh, then factors the same bodies with no regard to contact, and
 * prints the cost of each as JSON. Times are the processor's.
 *
 *     factor_bench JOB
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include "base/dense.h"
#include "base/file.h"
#include "base/memory.h"
#include "job/parse.h"
#include "mesher/mesher.h"
#include "solve/solution.h"

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool compare(const struct job *job, const struct shape *shape, const struct mesh *mesh,
                    struct solution *solution, struct error *error)
{
    memory_trim();
    double resident = memory_in_use();
    double started = processor_seconds();
    struct solution_options options = {.memory = memory_ceiling()};
    if (!solution_compute(solution, job, shape, mesh, &options, error)) {
        return false;
    }
    double solve = processor_seconds() - started;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);

    /* Both start on fresh memory. */
    factor_release(&solution->factor);
    memory_trim();
    unsigned char *trailing = NULL;
    if (!POOL_ARRAY(&solution->pool, trailing, solution->space.node_count)) {
        return error_no_memory(error);
    }
    started = processor_seconds();
    if (!factor_plan(&solution->factor, &solution->space, &solution->supports, &solution->rigid,
                     &solution->stiffness, trailing, error) ||
        !factor_compute(&solution->factor, NULL, error)) {
        return false;
    }
    printf("{\"unknowns\": %d, \"in_contact\": %d, \"solve\": %g, \"solve_bytes\": %g, "
           "\"factor\": %g, \"factor_bytes\": %g}\n",
           solution->factor.size, solution->mortar.unknown_count, solve,
           1024.0 * (double)usage.ru_maxrss - resident, processor_seconds() - started,
           solution->factor.bytes);
    return true;
}

int main(int argc, char **argv)
{
    memory_retain();
    dense_set_threads(1);
    struct error error = {.message = "usage: factor_bench JOB"};
    struct job_report report = {0};
    struct job *job = NULL;
    char *text = NULL;
    size_t size = 0;
    if (argc == 2 && file_read(argv[1], &text, &size, &error)) {
        job = job_parse(text, size, 0, &report);
        if (!job) {
            job_report_to_error(&report, &error);
        }
    }
    struct shape *shape = NULL;
    struct mesh *mesh = NULL;
    struct solution solution = {0};
    bool ok = job && shape_create(job, &shape, &error) &&
              mesher_make(shape, NULL, NULL, &mesh, &error) &&
              compare(job, shape, mesh, &solution, &error);
    if (!ok) {
        (void)fprintf(stderr, "%s\n", error.message);
    }
    solution_release(&solution);
    mesh_destroy(mesh);
    shape_destroy(shape);
    job_destroy(job);
    job_report_release(&report);
    free(text);
    return !ok;
}
