#include "client/job_file.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "base/file.h"
#include "client/encode.h"
#include "client/field.h"
#include "client/out.h"
#include "job/parse.h"

static bool fail_with_report(struct task *task, const struct job_report *report)
{
    if (report->verdict != JOB_INVALID) {
        struct error error;
        job_report_to_error(report, &error);
        return task_fail(task, EXIT_BAD_INPUT, error_code_name(error.code), "%s", error.message);
    }
    json_t *faults = json_array();
    for (int i = 0; i < report->fault_count; i++) {
        json_array_append_new(faults, json_pack("{s:s,s:s}", "pointer", report->faults[i].pointer,
                                                "detail", report->faults[i].detail));
    }
    task_reject(task, faults);
    json_decref(faults);
    return false;
}

/* {text} where JSON can hold the bytes as they are, else {base64}. */
static json_t *file_entry(const char *bytes, size_t size)
{
    json_t *text = memchr(bytes, '\0', size) ? NULL : json_stringn(bytes, size);
    if (text) {
        return json_pack("{s:o}", "text", text);
    }
    char *digits = encode_base64(bytes, size);
    json_t *entry = digits ? json_pack("{s:s}", "base64", digits) : NULL;
    free(digits);
    return entry;
}

/* Names are relative to the job file, and may come from Windows. */
static bool locate(char path[PATH_MAX], const char *job_path, const char *name, struct error *error)
{
    const char *slash = strrchr(job_path, '/');
    int folder_length = slash && name[0] != '/' ? (int)(slash + 1 - job_path) : 0;
    if (!file_path(path, error, "%.*s%s", folder_length, job_path, name)) {
        return false;
    }
    for (char *at = path + folder_length; (at = strchr(at, '\\'));) {
        *at = '/';
    }
    struct stat status;
    return stat(path, &status) != 0 || S_ISREG(status.st_mode) ||
           error_fail(error, ERROR_INVALID_JOB, "%s is not an ordinary file", path);
}

static bool attach(json_t *files, const char *name, struct task *task)
{
    char path[PATH_MAX];
    char *bytes = NULL;
    size_t size = 0;
    struct error error;
    if (!locate(path, task->operand, name, &error) || !file_read(path, &bytes, &size, &error)) {
        return task_fail(task, EXIT_BAD_INPUT, "invalid_job",
                         "%s; the job names it as \"%s\", and names are relative to the job file",
                         error.message, name);
    }
    bool ok = json_object_set_new(files, name, file_entry(bytes, size)) == 0 ||
              task_fail(task, EXIT_BAD_INPUT, "out_of_memory", "%s does not fit in memory", path);
    free(bytes);
    return ok && out_protect(task, path);
}

/* The job's `files` in whatever letter case, added if there is none. Borrowed. */
static json_t *files_of(json_t *document)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (document, key, value) {
        if (strcasecmp(key, "files") == 0) {
            return value;
        }
    }
    json_object_set_new(document, "files", json_object());
    return json_object_get(document, "files");
}

static bool attach_all(struct job_file *file, json_t *document, struct task *task)
{
    json_t *files = files_of(document);
    if (!json_is_object(files)) {
        return true; /* for validation to report */
    }
    /* A mesh that has just been attached may include more files. */
    for (size_t count = 1; count > 0;) {
        json_t *names = job_missing_files(document);
        count = json_array_size(names);
        bool ok = true;
        for (size_t i = 0; ok && i < count; i++) {
            ok = attach(files, field_text_of(json_array_get(names, i)), task);
        }
        json_decref(names);
        if (!ok) {
            return false;
        }
    }
    free(file->bytes);
    file->bytes = json_dumps(document, JSON_COMPACT);
    file->size = file->bytes ? strlen(file->bytes) : 0;
    return file->bytes ||
           task_fail(task, EXIT_BAD_INPUT, "out_of_memory", "the job does not fit in memory");
}

bool job_file_load(struct job_file *file, struct task *task)
{
    *file = (struct job_file){0};
    const char *path = strcmp(task->operand, "-") == 0 ? "/dev/stdin" : task->operand;
    struct error error;
    if (!file_read(path, &file->bytes, &file->size, &error)) {
        return task_fail(task, EXIT_BAD_INPUT, "invalid_job", "%s", error.message);
    }
    if (!out_protect(task, path)) {
        return false;
    }
    struct job_report report = {0};
    json_t *document = job_decode(file->bytes, file->size, 0, &report);
    json_t *names = document ? job_missing_files(document) : NULL;
    /* A job that needs no other file travels as it was written. */
    bool ok = document ? json_array_size(names) == 0 || attach_all(file, document, task)
                       : fail_with_report(task, &report);
    json_decref(names);
    json_decref(document);
    job_report_release(&report);
    return ok;
}

bool job_file_validate(const struct job_file *file, struct task *task, json_t *warnings)
{
    struct job_report report = {0};
    struct job *job = job_parse(file->bytes, file->size, 0, &report);
    bool ok = job || fail_with_report(task, &report);
    for (int i = 0; job && warnings && i < job->warning_count; i++) {
        json_array_append_new(warnings, json_string(job->warnings[i]));
    }
    job_destroy(job);
    job_report_release(&report);
    return ok;
}
