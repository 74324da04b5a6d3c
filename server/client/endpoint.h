/* Which server to call, and with what token. */
#ifndef ABUT_CLIENT_ENDPOINT_H
#define ABUT_CLIENT_ENDPOINT_H

#include "base/error.h"
#include "client/options.h"

struct endpoint {
    char url[1024];      /* with no final slash, user or password */
    char token[512];     /* empty if none was found */
    const char *ca_file; /* NULL for the system's certificates */
    bool is_loopback;
};

/* From the flags, else the environment, else the daemon's defaults. */
bool endpoint_find(struct endpoint *endpoint, const struct options *options, struct error *error);

#endif
