/* Tables from the user's names to indices. A reference in another letter case finds its name,
 * unless two names differ in case alone. */
#ifndef ABUT_JSON_NAME_TABLE_H
#define ABUT_JSON_NAME_TABLE_H

#include "json/node.h"

enum {
    JOB_MAX_NAME = 200, /* bytes */
    JOB_FULL_NAME_SIZE = 2 * JOB_MAX_NAME + 2,
};

/* A zeroed table is empty. */
struct job_names {
    json_t *exact;
    json_t *folded;
    bool incomplete; /* a name could not be read, so an unknown one may not be wrong */
};

void job_names_add(struct job_names *names, const char *name, int index);

/* Both give -1 for an unknown name. */
int job_names_exact(const struct job_names *names, const char *name);
int job_names_find(const struct job_names *names, const char *name);

void job_names_release(struct job_names *names);

/* Whether the text, found at `at`, can be a name; if not, reports why. */
bool job_check_name(struct job_node at, const char *name);

/* The document's own string, or NULL after a fault. */
const char *job_read_name(struct job_node at);

/* Reads a reference to a `noun`. Returns its index, or -1 after a fault. */
int job_read_reference(struct job_node at, const struct job_names *names, const char *noun);

#endif
