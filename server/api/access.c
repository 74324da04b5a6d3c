/* Who is asking. */
#include <arpa/inet.h>
#include <string.h>

#include "api/request.h"

bool request_authenticate(struct request *request)
{
    if (request->api->settings->no_auth) {
        request->user = (struct user){.name = "admin", .admin = true};
        return true;
    }
    static const char scheme[] = "Bearer ";
    const char *token = request_header(request, "Authorization");
    bool given = token && strncasecmp(token, scheme, strlen(scheme)) == 0;
    if (given) {
        token += strlen(scheme);
        struct error error;
        if (!tokens_identify(request->api->store, token + strspn(token, " "), &request->user,
                             &error)) {
            reply_failure(request, &error);
            return false;
        }
        if (*request->user.name) {
            return true;
        }
    }
    reply_problem(request, MHD_HTTP_UNAUTHORIZED, NULL, "%s",
                  given ? "the token is unknown or has been revoked; the server's operator makes "
                          "one with `abutd token add NAME`"
                        : "send the header `Authorization: Bearer TOKEN`; the server's operator "
                          "makes a token with `abutd token add NAME`");
    reply_header(request, "WWW-Authenticate", given ? "Bearer error=\"invalid_token\"" : "Bearer");
    return false;
}

/* Any other name could be an attacker's, pointed at 127.0.0.1 (DNS rebinding). */
static bool is_loopback_host(const char *host)
{
    char name[32];
    size_t length = *host == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    if (length >= sizeof name || length > strlen(host) || (host[length] && host[length] != ':')) {
        return false;
    }
    memcpy(name, host, length);
    name[length] = '\0';
    struct in_addr address;
    return strcasecmp(name, "localhost") == 0 || strcmp(name, "[::1]") == 0 ||
           (inet_pton(AF_INET, name, &address) == 1 &&
            ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET);
}

bool request_is_local(struct request *request)
{
    const char *host = request_header(request, "Host");
    const char *origin = request_header(request, "Origin");
    const char *scheme = request->api->certificate ? "https://" : "http://";
    if (!host || !is_loopback_host(host)) {
        reply_problem(request, MHD_HTTP_FORBIDDEN, NULL,
                      "this server runs with --no-auth, so its Host must be localhost or a "
                      "loopback address");
    } else if (origin && (strncmp(origin, scheme, strlen(scheme)) != 0 ||
                          strcasecmp(origin + strlen(scheme), host) != 0)) {
        reply_problem(
            request, MHD_HTTP_FORBIDDEN, NULL,
            "this server runs with --no-auth, so it refuses requests from another Origin");
    }
    return !request->status;
}
