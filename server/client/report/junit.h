/* A JUnit report: a suite for each job, with a case for the solve and one for each check. */
#ifndef ABUT_CLIENT_JUNIT_H
#define ABUT_CLIENT_JUNIT_H

#include "client/task.h"

/* Every task has ended. */
void junit_print(FILE *stream, const struct task *tasks, int count);

#endif
