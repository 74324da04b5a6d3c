/* result.json. Every json_t returned is new, and NULL means out of memory. */
#ifndef ABUT_RESULT_RESULT_H
#define ABUT_RESULT_RESULT_H

#include <jansson.h>

#include "result/fields.h"

/* The members of the result that describe one step, with that step's `flags`. */
bool result_describe(const struct loop_step *step, const struct snapshot *snapshot,
                     json_t **description, struct error *error);

/* A step's entry in `steps`. */
json_t *result_step_entry(const struct loop_step *step, double output_seconds);

/* The whole result. `cause` is the failure that ended the run early, or has ERROR_NONE. */
json_t *result_assemble(const struct job *job, json_t *description, json_t *steps,
                        enum loop_stop stop, const struct error *cause, double seconds);

json_t *result_failure(const struct error *error);

/* The parts of result_describe. */
json_t *result_vector(vec v, int dim);
json_t *result_plus_minus(double error, bool singular);
/* Takes the message. `suspect` says that the numbers should not be used. */
json_t *result_flag(const char *code, bool suspect, json_t *message);
json_t *result_contacts(const struct loop_step *step, const struct snapshot *snapshot);
json_t *result_supports(const struct solution *solution);
bool result_probes(const struct loop_step *step, json_t **probes, struct error *error);
json_t *result_flags(const struct loop_step *step, const struct snapshot *snapshot);
json_t *result_checks(const struct job *job, const json_t *result);

#endif
