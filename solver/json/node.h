/* Typed reading of the job's JSON. A reader that meets a wrong or missing value reports it by JSON
 * Pointer and returns false; its caller reads on, so that every fault is listed. */
#ifndef ABUT_JSON_NODE_H
#define ABUT_JSON_NODE_H

#include <jansson.h>

#include "base/vec.h"
#include "json/report.h"

/* Leaves room to multiply a few such numbers together. */
#define JOB_LARGEST_NUMBER 1e50

struct job_parser;

/* A place in the document. It borrows its parent, so it must not outlive that variable. */
struct job_node {
    struct job_report *report;
    struct job_parser *parser; /* handed down for the readers of the sections; not used here */
    const struct job_node *parent;
    const char *key; /* NULL in an array */
    size_t index;
    json_t *json; /* NULL when absent or null */
};

/* A NULL-terminated list of keys or choices. */
#define JOB_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The member of that name in any letter case. */
struct job_node job_member(const struct job_node *object, const char *key);

/* The member whose key is exactly this one, for objects keyed by the user's names. */
struct job_node job_entry(const struct job_node *object, const char *key);

struct job_node job_item(const struct job_node *array, size_t index);

/* Declares `entry` and runs it over the members of an object node. */
#define JOB_EACH_ENTRY(entry, object)                                                              \
    for (struct job_node entry = job_next_entry(object, NULL); (entry).key;                        \
         (entry) = job_next_entry(object, (entry).key))

/* The member after `key`, or the first for NULL; past the last, one with no key. */
struct job_node job_next_entry(const struct job_node *object, const char *key);

void job_fault(struct job_node at, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For `return job_refuse(...)`. */
#define job_refuse(...) (job_fault(__VA_ARGS__), false)

/* Refuses a value that is absent or of the wrong type; `wanted` is such as "a number". */
void job_fault_type(struct job_node at, const char *wanted);

/* An object. Keys outside the list are reported, but do not make it fail. */
bool job_read_object(struct job_node at, const char *const *keys);

/* Which one of these keys the object has, or -1 after a fault. */
int job_read_variant(struct job_node at, const char *const *keys);

/* The length of an array, or -1 after a fault. An absent array is empty if least is 0. */
int job_read_length(struct job_node at, int least, int most);

/* The number of members of an object keyed by names, likewise. */
int job_read_entries(struct job_node at, int least, int most);

/* Numbers may be in quotes. All but job_read_finite keep to JOB_LARGEST_NUMBER. */
bool job_read_finite(struct job_node at, double *number);
bool job_read_number(struct job_node at, double *number);
bool job_read_positive(struct job_node at, double *number);
bool job_read_integer(struct job_node at, int least, int most, int *integer);

bool job_read_boolean(struct job_node at, bool *value);

/* The document's own string, or NULL after a fault. */
const char *job_read_string(struct job_node at);

/* The index of a word among the choices, in any letter case, or -1 after a fault. */
int job_read_choice(struct job_node at, const char *const *choices);

bool job_read_vector(struct job_node at, int dim, vec *vector);

/* A vector that is not zero. */
bool job_read_direction(struct job_node at, int dim, vec *vector);

#endif
