/* The listening socket: systemd's if it passed one, else the `listen` setting's. */
#ifndef ABUT_DAEMON_LISTENER_H
#define ABUT_DAEMON_LISTENER_H

#include "common/settings.h"

struct listener {
    int socket; /* the caller closes it; -1 on failure */
    bool loopback;
    char url[128];
};

bool listener_open(struct listener *listener, const struct settings *settings, struct error *error);

#endif
