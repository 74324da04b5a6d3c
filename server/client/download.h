/* A file that arrives over one or more tries, each going on from where the last broke off. */
#ifndef ABUT_CLIENT_DOWNLOAD_H
#define ABUT_CLIENT_DOWNLOAD_H

#include <curl/curl.h>
#include <stdbool.h>

enum {
    DOWNLOAD_LINE_SIZE = 160,
};

/* Starts as zeros, with `file` set. */
struct download {
    FILE *file; /* borrowed; its owner finds any error in writing */
    curl_off_t size;
    char condition[DOWNLOAD_LINE_SIZE]; /* the If-Range for the bytes so far, or empty */

    /* Of the try under way. */
    CURL *curl;
    bool starts_again;
    bool is_encoded;
    char sent[DOWNLOAD_LINE_SIZE];
    struct curl_slist headers;
};

/* Before each try. `headers` are the request's own. */
void download_prepare(struct download *download, CURL *curl, struct curl_slist *headers);

/* A piece of the body of a 2xx reply. */
bool download_write(struct download *download, const char *data, size_t size);

#endif
