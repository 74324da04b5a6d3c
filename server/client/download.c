#include "client/download.h"

#include <string.h>
#include <unistd.h>

/* A 200 brings the whole file, and the tag by which a later try can ask for the rest of it. */
static size_t read_header(char *data, size_t unit, size_t count, void *context)
{
    struct download *download = context;
    long status = 0;
    curl_easy_getinfo(download->curl, CURLINFO_RESPONSE_CODE, &status);
    char line[DOWNLOAD_LINE_SIZE];
    char tag[100];
    snprintf(line, sizeof line, "%.*s", (int)count, data);
    if (status != 200) {
        return unit * count;
    }
    if (strncmp(line, "HTTP/", 5) == 0) {
        download->starts_again = true;
        download->is_encoded = false;
        *download->condition = '\0';
    } else if (strncasecmp(line, "ETag:", 5) == 0 && sscanf(line + 5, " \"%99[^\"]", tag) == 1) {
        snprintf(download->condition, sizeof download->condition, "If-Range: \"%s\"", tag);
    } else if (strncasecmp(line, "Content-Encoding:", 17) == 0) {
        download->is_encoded = true; /* by a proxy: ranges would count other bytes than ours */
    }
    return unit * count;
}

void download_prepare(struct download *download, CURL *curl, struct curl_slist *headers)
{
    bool resumes = *download->condition && !download->starts_again && !download->is_encoded;
    char range[32];
    snprintf(range, sizeof range, "%" CURL_FORMAT_CURL_OFF_T "-", download->size);
    memcpy(download->sent, download->condition, sizeof download->sent);
    download->headers = (struct curl_slist){download->sent, headers};
    download->curl = curl;
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, read_header);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, download);
    curl_easy_setopt(curl, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, resumes ? &download->headers : headers);
    curl_easy_setopt(curl, CURLOPT_RANGE, resumes ? range : NULL);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, resumes ? NULL : "");
}

bool download_write(struct download *download, const char *data, size_t size)
{
    if (download->starts_again) {
        if (fseek(download->file, 0, SEEK_SET) != 0 || ftruncate(fileno(download->file), 0) != 0) {
            return false;
        }
        download->starts_again = false;
        download->size = 0;
    }
    fwrite(data, 1, size, download->file);
    download->size += (curl_off_t)size;
    return true;
}
