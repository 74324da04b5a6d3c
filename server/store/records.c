#include "store/records.h"

#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "json/name_table.h"

#define COLUMNS                                                                                    \
    "SELECT serial, id, owner, name, state, created, started, finished, attempts, crashes,"        \
    " threads, bytes, labels, outcome, step_count"

static const char *const state_names[RECORD_STATES] = {
    "queued", "running", "succeeded", "failed", "cancelled",
};

const char *record_state_name(enum record_state state)
{
    return state_names[state];
}

enum record_state record_state_named(const char *name)
{
    int state = 0;
    while (state < RECORD_STATES && strcmp(name, state_names[state]) != 0) {
        state++;
    }
    return state;
}

static json_t *column_json(sqlite3_stmt *row, int column)
{
    return json_loads(database_text(row, column), JSON_ALLOW_NUL, NULL);
}

static void read_record(sqlite3_stmt *row, struct record *record)
{
    enum record_state state = record_state_named(database_text(row, 4));
    *record = (struct record){
        .serial = sqlite3_column_int64(row, 0),
        .state = state < RECORD_STATES ? state : RECORD_FAILED,
        .created = sqlite3_column_int64(row, 5),
        .started = sqlite3_column_int64(row, 6),
        .finished = sqlite3_column_int64(row, 7),
        .attempts = sqlite3_column_int(row, 8),
        .crashes = sqlite3_column_int(row, 9),
        .threads = sqlite3_column_int(row, 10),
        .bytes = sqlite3_column_int64(row, 11),
        .labels = column_json(row, 12),
        .outcome = column_json(row, 13),
        .step_count = sqlite3_column_int(row, 14),
    };
    text_copy(record->id, sizeof record->id, database_text(row, 1));
    text_copy(record->owner, sizeof record->owner, database_text(row, 2));
    text_copy(record->name, sizeof record->name, database_text(row, 3));
}

bool record_find(struct store *store, const char *id, struct record *record, struct error *error)
{
    *record = (struct record){0};
    struct database *database = database_read(store->reader, error);
    sqlite3_stmt *row = database_query(database, COLUMNS ", steps FROM jobs WHERE id = ?", "t", id);
    if (row) {
        read_record(row, record);
        record->steps = column_json(row, 15);
    }
    bool ok = database_end(database);
    if (!ok) {
        record_release(record);
    }
    return ok;
}

/* A statement for each kind of filter, so that each walks its own index backward. */
static const char *list_statement(const struct record_filter *filter, const char *value)
{
#define PAGE(table, condition)                                                                     \
    "SELECT serial FROM " table " WHERE " condition " AND serial < ?5 ORDER BY serial DESC LIMIT " \
    "?6"
#define LABELLED "key = ?3 AND (?1 IS NULL OR owner = ?1) AND (?2 IS NULL OR state = ?2)"
    if (value) {
        return PAGE("labels INDEXED BY labels_by_value", LABELLED " AND value = ?4");
    }
    if (filter->label) {
        return PAGE("labels", LABELLED);
    }
    if (filter->owner) {
        return filter->state ? PAGE("jobs", "owner = ?1 AND state = ?2")
                             : PAGE("jobs", "owner = ?1");
    }
    return filter->state ? PAGE("jobs", "state = ?2") : PAGE("jobs", "1");
}

/* The newest serials found so far, in falling order, with room for one beyond the limit. */
struct page {
    int64_t *serials;
    int count;
};

static void gather(struct database *database, const struct record_filter *filter, const char *key,
                   const char *value, struct page *page)
{
    int at = 0;
    for (sqlite3_stmt *row =
             database_query(database, list_statement(filter, value), "ttttli", filter->owner,
                            filter->state, key, value, filter->before, filter->limit);
         row; row = database_next(database, row)) {
        int64_t serial = sqlite3_column_int64(row, 0);
        while (at < page->count && page->serials[at] > serial) {
            at++;
        }
        if (at == page->count || page->serials[at] != serial) {
            memmove(page->serials + at + 1, page->serials + at,
                    (size_t)(page->count - at) * sizeof *page->serials);
            page->serials[at] = serial;
            page->count += page->count < filter->limit;
        }
    }
}

bool record_list(struct store *store, const struct record_filter *filter, struct record *records,
                 int *count, struct error *error)
{
    *count = 0;
    struct page page = {.serials = calloc((size_t)filter->limit + 1, sizeof *page.serials)};
    if (!page.serials) {
        return error_no_memory(error);
    }
    struct database *database = database_read(store->scanner, error);
    const char *label = filter->label;
    gather(database, filter, label, NULL, &page);
    /* Any `=` may be the one that ends the key. */
    char key[JOB_MAX_NAME + 1];
    for (int length = 0; label && label[length] && length <= JOB_MAX_NAME; length++) {
        if (label[length] == '=') {
            snprintf(key, sizeof key, "%.*s", length, label);
            gather(database, filter, key, label + length + 1, &page);
        }
    }
    for (int i = 0; i < page.count; i++) {
        sqlite3_stmt *row =
            database_query(database, COLUMNS " FROM jobs WHERE serial = ?", "l", page.serials[i]);
        if (row) {
            read_record(row, &records[(*count)++]);
        }
    }
    free(page.serials);
    return database_end(database);
}

void record_release(struct record *record)
{
    json_decref(record->labels);
    json_decref(record->outcome);
    json_decref(record->steps);
    *record = (struct record){0};
}

struct record_usage record_tally(struct database *database, const char *owner)
{
    struct record_usage usage = {0};
    for (sqlite3_stmt *row = database_query(
             database, "SELECT state, jobs, bytes FROM tallies WHERE ?1 IS NULL OR owner = ?1", "t",
             owner);
         row; row = database_next(database, row)) {
        enum record_state state = record_state_named(database_text(row, 0));
        if (state < RECORD_STATES) {
            usage.jobs[state] += sqlite3_column_int64(row, 1);
        }
        usage.bytes += sqlite3_column_int64(row, 2);
    }
    return usage;
}

bool record_usage(struct store *store, const char *owner, struct record_usage *usage,
                  struct error *error)
{
    *usage = record_tally(database_read(store->reader, error), owner);
    return database_end(store->reader);
}
