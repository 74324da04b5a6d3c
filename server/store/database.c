#include "store/database.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "store/folder.h"
#include "store/reserve.h"

enum {
    MAX_STATEMENTS = 64,
    BUSY_MILLISECONDS = 10000, /* `abutd token` writes while the daemon runs */
};

struct database {
    sqlite3 *handle;
    struct reserve reserve;
    pthread_mutex_t lock;
    struct error *error; /* of the transaction under way */
    bool failed;
    int statement_count;
    const char *sources[MAX_STATEMENTS];
    sqlite3_stmt *statements[MAX_STATEMENTS];
};

static bool check(struct database *database, int code)
{
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE && !database->failed) {
        database->failed = true;
        error_set(database->error, ERROR_CRASHED, "database: %s", sqlite3_errmsg(database->handle));
    }
    return !database->failed;
}

/* SQLite calls this an I/O error when it hits the log's index. */
static bool is_disk_full(const char *path)
{
    return access(path, F_OK) == 0 && folder_free_bytes(path) < 1 << 20;
}

/* Ends on a read, which opens the log. */
static bool set_up(sqlite3 *handle)
{
    return sqlite3_exec(handle,
                        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                        "PRAGMA journal_size_limit = 16777216; PRAGMA temp_store = MEMORY;"
                        "PRAGMA user_version",
                        NULL, NULL, NULL) == SQLITE_OK;
}

struct database *database_open(const char *path, int64_t reserve, struct error *error)
{
    struct database *database = calloc(1, sizeof *database);
    if (!(database || error_no_memory(error)) ||
        !file_path(database->reserve.spare, error, "%s-reserve", path)) {
        free(database);
        return NULL;
    }
    database->reserve.bytes = reserve;
    pthread_mutex_init(&database->lock, NULL);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(path, &database->handle, flags, NULL) != SQLITE_OK ||
        sqlite3_busy_timeout(database->handle, BUSY_MILLISECONDS) != SQLITE_OK ||
        !(set_up(database->handle) ||
          (reserve_spend(&database->reserve) && set_up(database->handle)))) {
        error_set(error, ERROR_CRASHED, "cannot open %s: %s%s", path,
                  sqlite3_errmsg(database->handle),
                  is_disk_full(path) ? "; its disk is full, so free 1 MB there" : "");
        database_close(database);
        return NULL;
    }
    reserve_attach(&database->reserve, database->handle);
    return database;
}

void database_close(struct database *database)
{
    if (!database) {
        return;
    }
    for (int i = 0; i < database->statement_count; i++) {
        sqlite3_finalize(database->statements[i]);
    }
    sqlite3_close(database->handle);
    reserve_save(&database->reserve); /* the last to close has freed the log */
    pthread_mutex_destroy(&database->lock);
    free(database);
}

static struct database *begin(struct database *database, const char *sql, struct error *error)
{
    pthread_mutex_lock(&database->lock);
    database->error = error;
    database->failed = false;
    database_query(database, sql, "");
    return database;
}

struct database *database_read(struct database *database, struct error *error)
{
    return begin(database, "BEGIN", error);
}

struct database *database_write(struct database *database, struct error *error)
{
    return begin(database, "BEGIN IMMEDIATE", error);
}

bool database_end(struct database *database)
{
    for (int i = 0; i < database->statement_count; i++) {
        if (sqlite3_stmt_busy(database->statements[i])) {
            check(database, sqlite3_reset(database->statements[i]));
        }
    }
    database_query(database, "COMMIT", "");
    bool ok = !database->failed;
    if (!sqlite3_get_autocommit(database->handle)) {
        sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
    }
    pthread_mutex_unlock(&database->lock);
    return ok;
}

static sqlite3_stmt *prepare(struct database *database, const char *sql)
{
    for (int i = 0; i < database->statement_count; i++) {
        if (database->sources[i] == sql) {
            sqlite3_reset(database->statements[i]);
            return database->statements[i];
        }
    }
    int slot = database->statement_count;
    int code = slot == MAX_STATEMENTS
                   ? SQLITE_NOMEM
                   : sqlite3_prepare_v3(database->handle, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                        &database->statements[slot], NULL);
    if (!check(database, code)) {
        return NULL;
    }
    database->sources[slot] = sql;
    database->statement_count++;
    return database->statements[slot];
}

sqlite3_stmt *database_query(struct database *database, const char *sql, const char *types, ...)
{
    sqlite3_stmt *statement = database->failed ? NULL : prepare(database, sql);
    va_list values;
    va_start(values, types);
    for (int i = 0; statement && types[i]; i++) {
        if (types[i] == 't') {
            const char *text = va_arg(values, const char *);
            check(database, sqlite3_bind_text(statement, i + 1, text, -1, SQLITE_STATIC));
        } else {
            int64_t number = types[i] == 'i' ? va_arg(values, int) : va_arg(values, int64_t);
            check(database, sqlite3_bind_int64(statement, i + 1, number));
        }
    }
    va_end(values);
    return database_next(database, statement);
}

sqlite3_stmt *database_next(struct database *database, sqlite3_stmt *row)
{
    if (database->failed) {
        return NULL;
    }
    int code = sqlite3_step(row);
    return check(database, code) && code == SQLITE_ROW ? row : NULL;
}

int database_changes(struct database *database)
{
    return database->failed ? 0 : sqlite3_changes(database->handle);
}

void database_script(struct database *database, const char *sql)
{
    if (!database->failed) {
        check(database, sqlite3_exec(database->handle, sql, NULL, NULL, NULL));
    }
}

bool database_copy(struct database *database, const char *path, struct error *error)
{
    struct database *copy = database_open(path, 0, error);
    if (!copy) {
        return false;
    }
    sqlite3_backup *backup = sqlite3_backup_init(copy->handle, "main", database->handle, "main");
    int code = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(copy->handle);
    sqlite3_backup_finish(backup);
    database_close(copy);
    return code == SQLITE_DONE ||
           error_fail(error, ERROR_CRASHED, "cannot write %s: %s", path, sqlite3_errstr(code));
}

const char *database_text(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return text ? (const char *)text : "";
}
