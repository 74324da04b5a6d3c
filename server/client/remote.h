/* The verbs that call a server. */
#ifndef ABUT_CLIENT_REMOTE_H
#define ABUT_CLIENT_REMOTE_H

#include "client/http.h"
#include "client/task_list.h"

void remote_submit(struct batch *batch, struct http *http);
void remote_get(struct batch *batch, struct http *http);
void remote_status(struct batch *batch, struct http *http);
void remote_log(struct batch *batch, struct http *http);
void remote_cancel(struct batch *batch, struct http *http);
void remote_delete(struct batch *batch, struct http *http);

#endif
