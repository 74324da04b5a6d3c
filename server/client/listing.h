/* Jobs' statuses in words: one in full, or many as a table. */
#ifndef ABUT_CLIENT_LISTING_H
#define ABUT_CLIENT_LISTING_H

#include "client/http.h"
#include "client/task_list.h"

void listing_print_status(const json_t *status);

/* The `list` verb, whose batch has one task. */
void listing_list(struct batch *batch, struct http *http);

#endif
