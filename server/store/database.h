/* One SQLite connection, used in transactions that remember their first failure: write the
 * statements one after another, and test the end. */
#ifndef ABUT_STORE_DATABASE_H
#define ABUT_STORE_DATABASE_H

#include <sqlite3.h>
#include <stdint.h>

#include "base/error.h"

struct database;

/* The caller closes the result. `reserve` is the bytes of a reserve (reserve.h), or 0. */
struct database *database_open(const char *path, int64_t reserve, struct error *error);

/* Accepts NULL. */
void database_close(struct database *database);

/* Each starts a transaction, keeps other threads out until database_end, and returns `database`. */
struct database *database_read(struct database *database, struct error *error);
struct database *database_write(struct database *database, struct error *error);

/* Commits durably, or rolls back and returns false if anything failed. */
bool database_end(struct database *database);

/* `sql` is a literal: its address finds the prepared statement. `types` has a letter for each
 * parameter: t (const char *, or NULL), i (int) or l (int64_t). Returns the statement at its first
 * row, which lasts until the transaction ends, or NULL if there is no row. */
sqlite3_stmt *database_query(struct database *database, const char *sql, const char *types, ...);

/* The statement at its next row, or NULL. */
sqlite3_stmt *database_next(struct database *database, sqlite3_stmt *row);

/* Rows that the latest statement changed. */
int database_changes(struct database *database);

/* Several statements without parameters. */
void database_script(struct database *database, const char *sql);

/* Writes a consistent copy of the whole database to a new file. Outside any transaction. */
bool database_copy(struct database *database, const char *path, struct error *error);

/* "" for NULL. */
const char *database_text(sqlite3_stmt *row, int column);

#endif
