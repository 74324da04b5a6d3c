#include "store/queue.h"

#include <stdlib.h>

#include "common/text.h"
#include "store/folder.h"

static const char next_job[] =
    "SELECT id, attempts FROM jobs WHERE state = 'queued' AND owner = ("
    "  SELECT waiting.owner FROM tallies AS waiting"
    "  LEFT JOIN tallies AS busy ON busy.state = 'running' AND busy.owner = waiting.owner"
    "  LEFT JOIN turns ON turns.owner = waiting.owner"
    "  WHERE waiting.state = 'queued' AND waiting.jobs > 0"
    "    AND (?1 = 0 OR ?1 >= (SELECT sum(bytes) FROM tallies WHERE owner = waiting.owner))"
    "  ORDER BY coalesce(busy.jobs, 0), coalesce(turn, 0) LIMIT 1)"
    " ORDER BY serial LIMIT 1";

bool queue_claim(struct store *store, int threads, int lone_threads, struct queue_ticket *ticket,
                 struct error *error)
{
    *ticket = (struct queue_ticket){0};
    const struct settings *settings = store->settings;
    struct database *database = database_write(store->writer, error);
    sqlite3_stmt *row = database_query(database, next_job, "l", settings->user_disk);
    if (row) {
        text_copy(ticket->id, sizeof ticket->id, database_text(row, 0));
        text_copy(ticket->launcher, sizeof ticket->launcher, settings->launcher);
        ticket->attempt = sqlite3_column_int(row, 1) + 1;
        bool alone = record_tally(database, NULL).jobs[RECORD_QUEUED] == 1;
        ticket->threads = alone ? lone_threads : threads;
        database_query(database,
                       "UPDATE jobs SET state = 'running', started = ?, attempts = ?, threads = ?"
                       " WHERE id = ?",
                       "liit", text_epoch_milliseconds(), ticket->attempt, ticket->threads,
                       ticket->id);
        database_query(database, "INSERT INTO runs VALUES (?, ?, ?)", "tit", ticket->id,
                       ticket->attempt, ticket->launcher);
    }
    return database_end(database);
}

bool queue_next_ticket(struct store *store, struct queue_ticket *ticket, struct error *error)
{
    struct queue_ticket next = {0};
    struct database *database = database_read(store->reader, error);
    sqlite3_stmt *row =
        database_query(database,
                       "SELECT id, attempt, threads, launcher FROM runs"
                       " LEFT JOIN jobs USING (id) WHERE id > ? ORDER BY id LIMIT 1",
                       "t", ticket->id);
    if (row) {
        text_copy(next.id, sizeof next.id, database_text(row, 0));
        next.attempt = sqlite3_column_int(row, 1);
        next.threads = sqlite3_column_int(row, 2);
        text_copy(next.launcher, sizeof next.launcher, database_text(row, 3));
    }
    bool ok = database_end(database);
    *ticket = next;
    return ok;
}

bool queue_conclude(struct store *store, const char *id, const struct queue_ending *ending,
                    bool *changed, struct error *error)
{
    char *outcome = ending->outcome ? text_from_json(ending->outcome, 0) : NULL;
    char *steps = text_from_json(ending->steps, 0);
    bool ok = (steps && (outcome || !ending->outcome)) || error_no_memory(error);
    if (ok) {
        struct database *database = database_write(store->writer, error);
        database_query(
            database,
            "UPDATE jobs SET state = ?1, outcome = ?2, crashes = crashes + ?3,"
            " started = iif(?1 = 'queued', NULL, started),"
            " finished = iif(?1 = 'queued', NULL, ?4) WHERE id = ?5 AND state = 'running'",
            "ttilt", record_state_name(ending->state), outcome, ending->crashed,
            text_epoch_milliseconds(), id);
        *changed = database_changes(database) > 0;
        database_query(database,
                       "UPDATE jobs SET steps = ?, step_count = ?, bytes = ? WHERE id = ?", "tilt",
                       steps, (int)json_array_size(ending->steps), ending->bytes, id);
        database_query(database, "DELETE FROM runs WHERE id = ?", "t", id);
        ok = database_end(database);
    }
    free(outcome);
    free(steps);
    return ok;
}

bool queue_cancel(struct store *store, const char *id, bool *changed, struct error *error)
{
    struct database *database = database_write(store->writer, error);
    database_query(database,
                   "UPDATE jobs SET state = 'cancelled', finished = ?"
                   " WHERE id = ? AND finished IS NULL",
                   "lt", text_epoch_milliseconds(), id);
    *changed = database_changes(database) > 0;
    return database_end(database);
}

bool queue_measure(struct store *store, const char *id, struct error *error)
{
    char folder[PATH_MAX];
    store_job_path(store, id, "", folder);
    struct database *database = database_write(store->writer, error);
    database_query(database, "UPDATE jobs SET bytes = ? WHERE id = ?", "lt", folder_bytes(folder),
                   id);
    return database_end(database);
}
