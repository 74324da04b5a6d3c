#include "store/submit.h"

#include <stdlib.h>
#include <string.h>

#include "store/folder.h"
#include "store/records.h"

static enum submit_verdict judge(const struct settings *settings, struct database *database,
                                 struct submission *submission)
{
    sqlite3_stmt *row = database_query(
        database, "SELECT id, body_sha256 FROM jobs WHERE owner = ? AND idempotency_key = ?", "tt",
        submission->owner, submission->key);
    if (row) {
        text_copy(submission->id, sizeof submission->id, database_text(row, 0));
        bool same = strcmp(database_text(row, 1), submission->sha256) == 0;
        return same ? SUBMIT_REPEATED : SUBMIT_KEY_REUSED;
    }
    struct record_usage usage = record_tally(database, submission->owner);
    if (usage.jobs[RECORD_QUEUED] >= settings->user_queued_jobs) {
        return SUBMIT_QUEUE_FULL;
    }
    if (settings->user_disk && usage.bytes + (int64_t)submission->size > settings->user_disk) {
        return SUBMIT_OVER_QUOTA;
    }
    return SUBMIT_NEW;
}

bool submit_check(struct store *store, struct submission *submission, struct error *error)
{
    if (submission->key && !text_sha256(submission->sha256, submission->body, submission->size)) {
        return error_fail(error, ERROR_CRASHED, "SHA-256 is not available");
    }
    submission->verdict = judge(store->settings, database_read(store->reader, error), submission);
    return database_end(store->reader);
}

static bool insert(struct store *store, struct submission *submission, const char *name,
                   const char *labels, struct error *error)
{
    char short_name[RECORD_NAME_SIZE];
    text_copy(short_name, sizeof short_name, name);
    struct database *database = database_write(store->writer, error);
    submission->verdict = judge(store->settings, database, submission);
    if (submission->verdict == SUBMIT_NEW) {
        database_query(database,
                       "INSERT INTO jobs (id, owner, name, state, created, bytes, idempotency_key,"
                       " body_sha256, labels) VALUES (?, ?, ?, 'queued', ?, ?, ?, ?, ?)",
                       "tttllttt", submission->id, submission->owner, short_name,
                       text_epoch_milliseconds(), (int64_t)submission->size, submission->key,
                       submission->key ? submission->sha256 : NULL, labels);
    }
    return database_end(database);
}

bool submit_commit(struct store *store, struct submission *submission, const char *name,
                   const json_t *labels, struct error *error)
{
    if (!text_random(submission->id, STORE_ID_SIZE - 1)) {
        return error_fail(error, ERROR_CRASHED, "the random number generator failed");
    }
    char folder[PATH_MAX];
    char input[PATH_MAX];
    store_job_path(store, submission->id, "", folder);
    store_job_path(store, submission->id, "job.json", input);
    char *label_text = text_from_json(labels, 0);
    bool ok = (label_text || error_no_memory(error)) && file_make_folder(folder, error) &&
              file_write(input, submission->body, submission->size, error) &&
              insert(store, submission, name, label_text, error);
    free(label_text);
    if (!ok || submission->verdict != SUBMIT_NEW) {
        struct error ignored; /* the next start sweeps it up */
        folder_remove(folder, &ignored);
    }
    return ok;
}
