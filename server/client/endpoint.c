#include "client/endpoint.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"

#define usage_fail(error, ...) error_fail(error, ERROR_INVALID_JOB, __VA_ARGS__)

static const char *setting(const char *flag, const char *variable, const char *fallback)
{
    const char *value = flag ? flag : getenv(variable);
    return value && *value ? value : fallback;
}

static bool is_loopback(const char *host)
{
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) == 1) {
        return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
    }
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0;
}

/* Keeps the scheme, host, port and path, so the page's address with its #token=... will do. */
static bool parse_url(struct endpoint *endpoint, const char *given, struct error *error)
{
    static const CURLUPart dropped[] = {CURLUPART_USER, CURLUPART_PASSWORD, CURLUPART_QUERY,
                                        CURLUPART_FRAGMENT};
    CURLU *url = curl_url();
    char *host = NULL;
    char *text = NULL;
    bool ok = url && curl_url_set(url, CURLUPART_URL, given, CURLU_GUESS_SCHEME) == CURLUE_OK;
    for (size_t i = 0; ok && i < sizeof dropped / sizeof dropped[0]; i++) {
        ok = curl_url_set(url, dropped[i], NULL, 0) == CURLUE_OK;
    }
    ok = ok && curl_url_get(url, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
         curl_url_get(url, CURLUPART_URL, &text, 0) == CURLUE_OK &&
         (strncmp(text, "http://", 7) == 0 || strncmp(text, "https://", 8) == 0) &&
         strlen(text) < sizeof endpoint->url;
    if (ok) {
        size_t length = strlen(text);
        while (text[length - 1] == '/') {
            length--;
        }
        memcpy(endpoint->url, text, length);
        endpoint->is_loopback = is_loopback(host);
    }
    curl_free(host);
    curl_free(text);
    curl_url_cleanup(url);
    return ok || usage_fail(error, "the server's address (--url or ABUT_URL) should look like "
                                   "http://HOST:PORT or https://HOST:PORT");
}

/* Drops the blanks that pasting adds. A line break inside would start another header. */
static bool set_token(struct endpoint *endpoint, const char *text, const char *source,
                      struct error *error)
{
    static const char blanks[] = " \t\r\n";
    text += strspn(text, blanks);
    size_t length = 0;
    while (isgraph((unsigned char)text[length])) {
        length++;
    }
    if (text[length + strspn(text + length, blanks)] || length >= sizeof endpoint->token) {
        return usage_fail(error, "%s is not a token, which is one short word of ASCII", source);
    }
    memcpy(endpoint->token, text, length);
    return true;
}

/* The state directory is where abutd puts it by default. */
static bool locate_admin_token(char path[PATH_MAX], const struct options *options,
                               struct error *error)
{
    const char *state = setting(options->state_dir, "ABUT_STATE_DIR", NULL);
    const char *states = setting(NULL, "XDG_STATE_HOME", NULL);
    if (state || states) {
        return file_path(path, error, "%s%s/admin.token", state ? state : states,
                         state ? "" : "/abut");
    }
    return file_path(path, error, "%s/.local/state/abut/admin.token", setting(NULL, "HOME", ""));
}

static bool find_token(struct endpoint *endpoint, const struct options *options,
                       struct error *error)
{
    const char *token = setting(NULL, "ABUT_TOKEN", NULL);
    if (token) {
        return set_token(endpoint, token, "ABUT_TOKEN", error);
    }
    /* Unless asked, this machine's admin token is not sent to another machine. */
    if (!options->state_dir && !endpoint->is_loopback) {
        return true;
    }
    char path[PATH_MAX];
    char *text = NULL;
    size_t size = 0;
    if (!locate_admin_token(path, options, error) || !file_read(path, &text, &size, error)) {
        return !options->state_dir; /* the server may need no token */
    }
    bool ok = set_token(endpoint, text, path, error);
    free(text);
    return ok;
}

bool endpoint_find(struct endpoint *endpoint, const struct options *options, struct error *error)
{
    *endpoint = (struct endpoint){.ca_file = setting(options->ca_file, "ABUT_CA_FILE", NULL)};
    return parse_url(endpoint, setting(options->url, "ABUT_URL", "http://127.0.0.1:8377"), error) &&
           find_token(endpoint, options, error);
}
