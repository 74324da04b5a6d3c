/* A job as its owner sees it: the stored record, and what its worker has said since. */
#ifndef ABUT_API_STATUS_H
#define ABUT_API_STATUS_H

#include "api/request.h"

/* record.steps and record.step_count include the worker's. status_release frees it. */
struct status {
    struct record record;
    struct progress_view progress; /* its `steps` are in the record */
};

/* Replies if there is no such job, or it is not the user's. */
bool status_find(struct request *request, const char *id, struct status *status);

void status_release(struct status *status);

bool status_has_ended(const struct status *status);

/* Replies with the job's status as it now is. */
void status_reply(struct request *request, unsigned code, const char *id);

/* A new array of list entries. */
json_t *status_entries(struct api *api, const struct record *records, int count);

#endif
