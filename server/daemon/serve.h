/* The running daemon: starts its store, dispatcher and listener, and stops them in order. */
#ifndef ABUT_DAEMON_SERVE_H
#define ABUT_DAEMON_SERVE_H

#include "common/settings.h"

/* Runs the daemon until SIGTERM or SIGINT. */
bool serve(const struct settings *settings, struct error *error);

#endif
