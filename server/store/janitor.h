/* Deleting jobs, and a thread that clears up: jobs past their retention, the folders of deleted
 * jobs, and folders whose submission a crash cut short. */
#ifndef ABUT_STORE_JANITOR_H
#define ABUT_STORE_JANITOR_H

#include "store/store.h"

struct janitor;

/* Start it before any job can be submitted. The caller stops the result. */
struct janitor *janitor_start(struct store *store, struct error *error);

/* Accepts NULL. */
void janitor_stop(struct janitor *janitor);

/* Forgets a job at once. Its folder goes now, or soon after its worker has ended. */
bool janitor_delete_job(struct store *store, const char *id, struct error *error);

#endif
