#include "daemon/listener.h"

#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "common/text.h"

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static bool is_loopback(const struct sockaddr *address)
{
    const union address *known = (const union address *)address;
    return address->sa_family == AF_INET6
               ? IN6_IS_ADDR_LOOPBACK(&known->v6.sin6_addr)
               : ntohl(known->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static bool check_exposure(const struct settings *settings, const struct sockaddr *address,
                           struct error *error)
{
    return !settings->no_auth || is_loopback(address) ||
           error_fail(error, ERROR_CRASHED,
                      "--no-auth is for loopback only; listen on 127.0.0.1, or use tokens");
}

/* HOST:PORT, with an IPv6 address in brackets. The caller frees *found. */
static bool resolve(const char *text, struct addrinfo **found, struct error *error)
{
    const char *colon = strrchr(text, ':');
    int64_t port = 0;
    if (!colon || colon == text || !text_to_count(colon + 1, &port) || port > UINT16_MAX) {
        return error_fail(error, ERROR_CRASHED,
                          "listen must be HOST:PORT, such as 127.0.0.1:8377 or [::]:8377");
    }
    char host[NI_MAXHOST];
    int brackets = *text == '[' && colon[-1] == ']';
    snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
    struct addrinfo wanted = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    int code = getaddrinfo(host, colon + 1, &wanted, found);
    return code == 0 ||
           error_fail(error, ERROR_CRASHED, "cannot listen on %s: %s", text, gai_strerror(code));
}

static bool bind_socket(struct listener *listener, const struct settings *settings,
                        struct error *error)
{
    struct addrinfo *found = NULL;
    if (!resolve(settings->listen, &found, error)) {
        return false;
    }
    bool ok = check_exposure(settings, found->ai_addr, error);
    if (ok) {
        listener->socket = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        ok = (listener->socket >= 0 &&
              setsockopt(listener->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
              bind(listener->socket, found->ai_addr, found->ai_addrlen) == 0 &&
              listen(listener->socket, SOMAXCONN) == 0) ||
             error_fail(error, ERROR_CRASHED, "cannot listen on %s: %m; try another --listen",
                        settings->listen);
    }
    freeaddrinfo(found);
    return ok;
}

static bool describe(struct listener *listener, const struct settings *settings,
                     struct error *error)
{
    union address address = {0};
    socklen_t size = sizeof address;
    char host[64];
    char port[8];
    if (getsockname(listener->socket, &address.any, &size) != 0 ||
        getnameinfo(&address.any, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0 ||
        fcntl(listener->socket, F_SETFL, O_NONBLOCK) != 0) {
        return error_fail(error, ERROR_CRASHED, "cannot use the listening socket: %m");
    }
    bool v6 = address.any.sa_family == AF_INET6;
    snprintf(listener->url, sizeof listener->url, "%s://%s%s%s:%s",
             settings->tls_certificate ? "https" : "http", v6 ? "[" : "", host, v6 ? "]" : "",
             port);
    listener->loopback = is_loopback(&address.any);
    return check_exposure(settings, &address.any, error);
}

bool listener_open(struct listener *listener, const struct settings *settings, struct error *error)
{
    *listener = (struct listener){.socket = -1};
    int passed = sd_listen_fds(true);
    if (passed == 1 && sd_is_socket_inet(SD_LISTEN_FDS_START, AF_UNSPEC, SOCK_STREAM, 1, 0) > 0) {
        listener->socket = SD_LISTEN_FDS_START;
    } else if (passed > 0) {
        return error_fail(error, ERROR_CRASHED, "the socket unit must have one TCP ListenStream");
    }
    return (listener->socket >= 0 || bind_socket(listener, settings, error)) &&
           describe(listener, settings, error);
}
