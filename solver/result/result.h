/* result.json. Every json_t returned is new, and NULL means out of memory. */
#ifndef ABUT_RESULT_RESULT_H
#define ABUT_RESULT_RESULT_H

#include <jansson.h>

#include "result/fields.h"

/* The largest value of a field, and the mesh at it. */
struct peak {
    double value;
    index_t node;
};

/* What is remembered of each step's peaks, to see which keep growing. */
struct peak_history {
    struct pool pool;
    size_t capacity;
    int step_count;
    struct peak_record *records;
};

/* The members of the result that describe one step, with that step's `warnings`. */
bool result_describe(const struct loop_step *step, const struct snapshot *snapshot,
                     struct peak_history *history, json_t **description, struct error *error);

/* A step's entry in `steps`. */
json_t *result_step_entry(const struct loop_step *step, double output_seconds);

/* The whole result. `cause` is the failure that ended the run early, or has ERROR_NONE. */
json_t *result_assemble(const struct job *job, json_t *description, json_t *steps,
                        enum loop_stop stop, const struct error *cause, double seconds);

json_t *result_failure(const struct error *error);

/* The parts of result_describe. */
json_t *result_vector(vec v, int dim);
json_t *result_contacts(const struct loop_step *step, const struct snapshot *snapshot,
                        struct peak *peaks);
json_t *result_supports(const struct solution *solution);
bool result_probes(const struct loop_step *step, const struct snapshot *snapshot, json_t **probes,
                   struct error *error);
/* `peaks` has each body's von Mises stress, then each contact's pressure. */
json_t *result_warnings(const struct loop_step *step, const struct snapshot *snapshot,
                        const struct peak *peaks, struct peak_history *history);
json_t *result_checks(const struct job *job, const json_t *result);

#endif
