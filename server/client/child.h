/* Runs abut-worker and abut-render, one at a time, and lets them go when the command is stopped. */
#ifndef ABUT_CLIENT_CHILD_H
#define ABUT_CLIENT_CHILD_H

#include "base/error.h"

/* From here to child_release_signals, a signal to stop only kills the child, so that the caller
 * can remove its scratch files. */
void child_hold_signals(void);

/* Whether such a signal has come. */
bool child_is_stopping(void);

/* Dies of any signal that was held. */
void child_release_signals(void);

/* Runs the program argv[0], which lies beside this one, until it ends. Each line of its standard
 * output goes to on_line, if that is not NULL, and its standard error to the end of the file `log`.
 * True if it exits with 0; otherwise the error says how it ended. */
bool child_run(const char *const argv[], const char *log,
               void (*on_line)(const char *line, void *context), void *context,
               struct error *error);

#endif
