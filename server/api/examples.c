/* The example jobs: the *.json files in the data folder's examples/. */
#include <dirent.h>
#include <fnmatch.h>
#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>

#include "api/routes.h"
#include "common/text.h"
#include "job/parse.h"

static bool read_example_file(const struct api *api, const char *name, const char *extension,
                              char **bytes, size_t *size, struct error *error)
{
    char path[PATH_MAX];
    if (!text_is_word(name, "/._-") || *name == '.' || strstr(name, "/.")) {
        return error_fail(error, ERROR_CRASHED, "an example names a file outside its folder");
    }
    return file_path(path, error, "%s/examples/%s%s", api->settings->data_dir, name, extension) &&
           file_read(path, bytes, size, error);
}

/* NULL if there is none. */
static json_t *load_example(const struct api *api, const char *name)
{
    char *bytes = NULL;
    size_t size = 0;
    struct error ignored;
    struct job_report report = {0};
    json_t *job = read_example_file(api, name, ".json", &bytes, &size, &ignored)
                      ? job_decode(bytes, size, 0, &report)
                      : NULL;
    job_report_release(&report);
    free(bytes);
    return job;
}

/* A new entry of `files`: text where it can be, so that a person can read it. */
static json_t *file_json(const char *bytes, size_t size)
{
    json_t *entry = strlen(bytes) == size ? json_pack("{s:s}", "text", bytes) : NULL;
    gnutls_datum_t raw = {(unsigned char *)bytes, size};
    gnutls_datum_t encoded;
    if (!entry && gnutls_base64_encode2(&raw, &encoded) == 0) {
        entry = json_pack("{s:s%}", "base64", encoded.data, (size_t)encoded.size);
        gnutls_free(encoded.data);
    }
    return entry;
}

static bool fill_files(const struct api *api, json_t *job, struct error *error)
{
    json_t *missing = job_missing_files(job);
    if (json_array_size(missing) > 0 && !json_object_get(job, "files")) {
        json_object_set_new(job, "files", json_object());
    }
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(missing); i++) {
        const char *name = json_string_value(json_array_get(missing, i));
        char *bytes = NULL;
        size_t size = 0;
        ok = read_example_file(api, name, "", &bytes, &size, error) &&
             (json_object_set_new(json_object_get(job, "files"), name, file_json(bytes, size)) ==
                  0 ||
              error_no_memory(error));
        free(bytes);
    }
    json_decref(missing);
    return ok;
}

void route_example(struct request *request)
{
    json_t *job = load_example(request->api, request->parts[0]);
    struct error error;
    if (!job) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, NULL,
                      "no such example; /v1/examples lists them");
    } else if (fill_files(request->api, job, &error)) {
        /* 15 digits give back a number as a person wrote it: 0.3, not 0.29999999999999999. */
        reply_text(request, MHD_HTTP_OK, "application/json",
                   text_from_json(job, JSON_REAL_PRECISION(15)));
    } else {
        reply_failure(request, &error);
    }
    json_decref(job);
}

static const char *text_member(const json_t *job, const char *key, const char *otherwise)
{
    const char *text = json_string_value(json_object_get(job, key));
    return text ? text : otherwise;
}

static int is_job_file(const struct dirent *entry)
{
    return fnmatch("*.json", entry->d_name, FNM_PERIOD) == 0;
}

void route_examples(struct request *request)
{
    char folder[PATH_MAX];
    struct error ignored;
    struct dirent **entries = NULL;
    int count = file_path(folder, &ignored, "%s/examples", request->api->settings->data_dir)
                    ? scandir(folder, &entries, is_job_file, alphasort)
                    : 0;
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        char *name = entries[i]->d_name;
        name[strlen(name) - strlen(".json")] = '\0';
        json_t *job = load_example(request->api, name);
        if (job) {
            json_t *labels = json_object_get(job, "labels");
            json_array_append_new(list,
                                  json_pack("{s:s, s:s, s:s, s:s, s:o, s:s+}", "name", name,
                                            "title", text_member(job, "name", name), "description",
                                            text_member(job, "description", ""), "model",
                                            text_member(job, "model", ""), "labels",
                                            labels ? json_incref(labels) : json_object(), "url",
                                            "/v1/examples/", name));
        }
        json_decref(job);
        free(entries[i]);
    }
    free(entries);
    reply_json(request, MHD_HTTP_OK, list);
}
