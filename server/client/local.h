/* The verbs that need no server. */
#ifndef ABUT_CLIENT_LOCAL_H
#define ABUT_CLIENT_LOCAL_H

#include "client/task_list.h"

void local_solve(struct batch *batch);
void local_validate(struct batch *batch);

#endif
