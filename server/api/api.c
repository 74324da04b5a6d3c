/* The life of a request in libmicrohttpd, and of the server. */
#include "api/api.h"

#include <ctype.h>
#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "api/routes.h"
#include "base/clock.h"

enum {
    SURPLUS_CONNECTIONS = 128, /* beyond max_connections, to be told so; any more are closed */
    SMALL_PARSES = 2,
    STOP_SECONDS = 5,
};

const char *request_header(struct request *request, const char *name)
{
    /* libmicrohttpd keeps the blanks after a value, which are no part of it (RFC 9110). */
    const char *value = MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
    size_t length = value ? strlen(value) : 0;
    while (length > 0 && isblank((unsigned char)value[length - 1])) {
        length--;
    }
    char *trimmed = value && value[length] ? pool_strdup(&request->pool, value) : NULL;
    if (trimmed) {
        trimmed[length] = '\0';
    }
    return trimmed ? trimmed : value;
}

const char *request_query(const struct request *request, const char *name)
{
    /* A name without `=` has no value, yet it is there. */
    const char *value = NULL;
    if (MHD_lookup_connection_value_n(request->connection, MHD_GET_ARGUMENT_KIND, name,
                                      strlen(name), &value, NULL) != MHD_YES) {
        return NULL;
    }
    return value ? value : "";
}

/* Replies to whatever can be refused on its headers. Returns whether a body is on its way. */
static bool admit(struct request *request)
{
    const char *declared = request_header(request, "Content-Length");
    bool chunked = request_header(request, "Transfer-Encoding") != NULL;
    uint64_t length = declared && !chunked ? strtoull(declared, NULL, 10) : 0;
    if (request->peer->surplus) {
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, NULL,
                      "the server has as many connections as it takes (max_connections); try again "
                      "shortly");
        reply_header(request, "Retry-After", "1");
        reply_header(request, "Connection", "close");
    } else if (request->peer->target_has_nul) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST, NULL, "a path or query cannot hold %%00");
    } else if ((!request->api->settings->no_auth || request_is_local(request)) &&
               route_find(request) &&
               (request->route->access == ROUTE_PUBLIC || request_authenticate(request)) &&
               request->route->access == ROUTE_USER_WITH_BODY) {
        const char *encoding = request_header(request, "Content-Encoding");
        if (encoding && strcasecmp(encoding, "identity") != 0) {
            reply_problem(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, NULL,
                          "send the job uncompressed, without Content-Encoding");
        } else {
            body_expect(request, length);
        }
    }
    return chunked || length > 0;
}

/* No reply can be queued in the middle of a body, so the rest of a refused one is read, within
 * reason. So is a body that the route has no use for. */
static enum MHD_Result receive(struct request *request, const char *bytes, size_t size)
{
    uint64_t cap = 2 * (uint64_t)request->api->settings->max_request + (16 << 20);
    if (request->route->access == ROUTE_USER_WITH_BODY) {
        peer_credit(request->peer, size);
        body_append(request, bytes, size);
    } else {
        cap = REQUEST_SMALL_BODY;
    }
    request->body.received += size;
    return request->body.received <= cap ? MHD_YES : MHD_NO;
}

static enum MHD_Result send_reply(struct request *request)
{
    struct api *api = request->api;
    body_release(request);
    peer_begin_transfer(&api->peers, request->peer);
    peer_credit(request->peer, request->response_size);
    api->replies[request->status / 100]++;
    return request->response
               ? MHD_queue_response(request->connection, request->status, request->response)
               : MHD_NO;
}

static struct peer *peer_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

/* The only sight of the target before it is decoded into strings, which a NUL would cut short. */
static void *on_target(void *context, const char *target, struct MHD_Connection *connection)
{
    (void)context;
    struct peer *peer = peer_of(connection);
    if (peer) {
        peer->target_has_nul = target && strstr(target, "%00");
    }
    return NULL;
}

/* Called once for the headers, once for each piece of the body, and once more at the end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *bytes, size_t *size, void **slot)
{
    (void)version;
    struct api *api = context;
    struct request *request = *slot;
    if (!request) {
        struct peer *peer = peer_of(connection);
        *slot = request = peer ? malloc(sizeof *request) : NULL;
        if (!request) {
            return MHD_NO;
        }
        *request = (struct request){
            .api = api, .connection = connection, .peer = peer, .method = method, .path = path};
        api->requests_under_way++;
        peer_begin_transfer(&api->peers, peer);
        /* A reply at this point closes the connection: only worth it to save reading a body. */
        request->refused_unread = admit(request) && request->status;
        return request->refused_unread ? send_reply(request) : MHD_YES;
    }
    if (*size > 0) {
        size_t count = *size;
        *size = 0;
        return request->route ? receive(request, bytes, count) : MHD_NO;
    }
    peer_pause(request->peer);
    if (!request->status && body_finish(request)) {
        request->route->handle(request);
    }
    return send_reply(request);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **slot,
                         enum MHD_RequestTerminationCode how)
{
    (void)connection;
    struct api *api = context;
    struct request *request = *slot;
    if (!request) {
        return;
    }
    body_release(request);
    if (request->response) {
        MHD_destroy_response(request->response);
    }
    if (request->refused_unread && how == MHD_REQUEST_TERMINATED_COMPLETED_OK) {
        peer_linger(request->peer, api->stop);
    }
    peer_await_request(&api->peers, request->peer);
    pool_release(&request->pool);
    free(request);
    *slot = NULL;
    api->requests_under_way--;
}

static void on_connection(void *context, struct MHD_Connection *connection, void **slot,
                          enum MHD_ConnectionNotificationCode what)
{
    struct api *api = context;
    if (what == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = peers_add(
            &api->peers,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    } else if (*slot) {
        peers_remove(&api->peers, *slot);
    }
}

/* Tried here first, because libmicrohttpd would not say what is wrong. */
static bool load_certificate(struct api *api, struct error *error)
{
    size_t certificate_size = 0;
    size_t key_size = 0;
    if (!file_read(api->settings->tls_certificate, &api->certificate, &certificate_size, error) ||
        !file_read(api->settings->tls_key, &api->key, &key_size, error)) {
        return false;
    }
    gnutls_datum_t certificate = {(unsigned char *)api->certificate, certificate_size};
    gnutls_datum_t key = {(unsigned char *)api->key, key_size};
    gnutls_certificate_credentials_t credentials = NULL;
    int code = gnutls_certificate_allocate_credentials(&credentials);
    if (code >= 0) {
        code = gnutls_certificate_set_x509_key_mem(credentials, &certificate, &key,
                                                   GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(credentials);
    }
    return code >= 0 ||
           error_fail(error, ERROR_CRASHED,
                      "tls_certificate and tls_key must be a matching pair of PEM files, with no "
                      "passphrase: %s",
                      gnutls_strerror(code));
}

bool api_init(struct api *api, struct store *store, struct error *error)
{
    const struct settings *settings = store->settings;
    *api = (struct api){
        .settings = settings,
        .store = store,
        .peers = {.settings = settings, .lock = PTHREAD_MUTEX_INITIALIZER},
        .holds = {.settings = settings, .lock = PTHREAD_MUTEX_INITIALIZER},
        .stop = eventfd(0, EFD_CLOEXEC),
    };
    sem_init(&api->small_parses, 0, SMALL_PARSES);
    sem_init(&api->large_parses, 0, 1);
    sem_init(&api->conversions, 0, 1);
    sem_init(&api->renders, 0, (unsigned)settings->renders);
    return (api->stop >= 0 || error_fail(error, ERROR_CRASHED, "cannot make an eventfd: %m")) &&
           (!settings->tls_certificate || load_certificate(api, error));
}

bool api_start(struct api *api, struct dispatch *dispatch, int listener, struct error *error)
{
    api->dispatch = dispatch;
    struct MHD_OptionItem tls[] = {
        {api->certificate ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, api->certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, api->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    /* Without MHD_USE_ERROR_LOG: its messages quote addresses, where a token may have been put. */
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     (api->certificate ? MHD_USE_TLS : 0);
    /* clang-format off */
    api->http = MHD_start_daemon(
        flags, 0, NULL, NULL, on_request, api,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)api->settings->max_connections + SURPLUS_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)api->settings->client_timeout,
        MHD_OPTION_URI_LOG_CALLBACK, on_target, NULL,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, api,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, api,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_END);
    /* clang-format on */
    return api->http || error_fail(error, ERROR_CRASHED, "libmicrohttpd did not start");
}

void api_job_ended(void *api, const char *id)
{
    holds_ring(&((struct api *)api)->holds, id);
}

void api_stop(struct api *api)
{
    /* Quiescing leaves the socket as it is, for systemd to hand to the next daemon. */
    MHD_quiesce_daemon(api->http);
    eventfd_write(api->stop, 1);
    double deadline = clock_seconds() + STOP_SECONDS;
    while (api->requests_under_way > 0 && clock_seconds() < deadline) {
        usleep(2000);
    }
    MHD_stop_daemon(api->http);
}

void api_release(struct api *api)
{
    sem_destroy(&api->small_parses);
    sem_destroy(&api->large_parses);
    sem_destroy(&api->conversions);
    sem_destroy(&api->renders);
    if (api->stop >= 0) {
        close(api->stop);
    }
    free(api->certificate);
    free(api->key);
}
