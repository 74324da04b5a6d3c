/* The daemon's log, on standard error: one line a message, whatever text is put in it. Nothing
 * from a request's headers or address is ever logged, so no token is. */
#ifndef ABUT_COMMON_LOG_H
#define ABUT_COMMON_LOG_H

#include <syslog.h>

/* Lines start with their priority if standard error is the journal, and else with the time. */
void log_open(void);

/* priority: LOG_ERR, LOG_WARNING or LOG_INFO. */
void log_line(int priority, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
