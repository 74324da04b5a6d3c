/* A token is a prefix, a selector that finds its row, and 192 secret bits. They are random, so a
 * plain SHA-256 is as hard to reverse as a slow password hash. */
#include "store/tokens.h"

#include <gnutls/gnutls.h>
#include <string.h>

#include "common/text.h"

#define PREFIX "abut_"

enum {
    PREFIX_LENGTH = sizeof PREFIX - 1,
    SELECTOR_LENGTH = 16,
    TOKEN_LENGTH = TOKENS_SIZE - 1,
};

struct fingerprint {
    char selector[SELECTOR_LENGTH + 1];
    char sha256[TEXT_SHA256_SIZE];
};

static bool take_fingerprint(const char *token, struct fingerprint *print)
{
    if (strlen(token) != TOKEN_LENGTH) {
        return false;
    }
    text_copy(print->selector, sizeof print->selector, token + PREFIX_LENGTH);
    return text_sha256(print->sha256, token, TOKEN_LENGTH);
}

static bool invent(char token[TOKENS_SIZE], struct fingerprint *print, struct error *error)
{
    memcpy(token, PREFIX, sizeof PREFIX);
    return (text_random(token + PREFIX_LENGTH, TOKEN_LENGTH - PREFIX_LENGTH) &&
            take_fingerprint(token, print)) ||
           error_fail(error, ERROR_CRASHED, "the random number generator failed");
}

static bool insert(struct store *store, const char *name, bool admin,
                   const struct fingerprint *print, struct error *error)
{
    struct database *database = database_write(store->writer, error);
    database_query(database, "DELETE FROM tokens WHERE name = ? AND revoked IS NOT NULL", "t",
                   name);
    database_query(database,
                   "INSERT INTO tokens (name, selector, sha256, admin, created)"
                   " VALUES (?, ?, ?, ?, ?) ON CONFLICT (name) DO NOTHING",
                   "tttil", name, print->selector, print->sha256, admin, text_epoch_milliseconds());
    bool added = database_changes(database) > 0;
    return database_end(database) &&
           (added ||
            error_fail(error, ERROR_CRASHED,
                       "%s has a token; to replace it, first `abutd token revoke %s`", name, name));
}

bool tokens_add(struct store *store, const char *name, bool admin, char token[TOKENS_SIZE],
                struct error *error)
{
    if (!text_is_word(name, "._-@") || strlen(name) >= STORE_USER_SIZE) {
        return error_fail(error, ERROR_CRASHED,
                          "a user's name is 1 to %d ASCII letters, digits and . _ - @",
                          STORE_USER_SIZE - 1);
    }
    struct fingerprint print;
    return invent(token, &print, error) && insert(store, name, admin, &print, error);
}

bool tokens_revoke(struct store *store, const char *name, struct error *error)
{
    struct database *database = database_write(store->writer, error);
    database_query(database, "UPDATE tokens SET revoked = coalesce(revoked, ?) WHERE name = ?",
                   "lt", text_epoch_milliseconds(), name);
    bool found = database_changes(database) > 0;
    return database_end(database) &&
           (found || error_fail(error, ERROR_CRASHED,
                                "there is no user \"%s\"; see `abutd token list`", name));
}

bool tokens_print(struct store *store, FILE *stream, struct error *error)
{
    struct database *database = database_read(store->reader, error);
    fprintf(stream, "%-24s %-6s %-8s %s\n", "NAME", "ROLE", "TOKEN", "CREATED");
    for (sqlite3_stmt *row = database_query(
             database, "SELECT name, admin, revoked, created FROM tokens ORDER BY name", "");
         row; row = database_next(database, row)) {
        char created[TEXT_TIME_SIZE];
        text_time(created, sqlite3_column_int64(row, 3));
        fprintf(stream, "%-24s %-6s %-8s %s\n", database_text(row, 0),
                sqlite3_column_int(row, 1) ? "admin" : "user",
                sqlite3_column_int64(row, 2) ? "revoked" : "active", created);
    }
    return database_end(database);
}

bool tokens_add_first_admin(struct store *store, struct error *error)
{
    struct database *database = database_read(store->reader, error);
    bool exists = database_query(database, "SELECT 1 FROM tokens WHERE name = 'admin'", "") != NULL;
    if (!database_end(database)) {
        return false;
    }
    if (exists) {
        return true;
    }
    char line[TOKENS_SIZE];
    char path[PATH_MAX];
    struct fingerprint print;
    if (!invent(line, &print, error)) {
        return false;
    }
    line[TOKEN_LENGTH] = '\n';
    store_path(store, "admin.token", path);
    /* The file comes first: after a crash in between, the next start does both again. */
    return file_write(path, line, sizeof line, error) &&
           insert(store, "admin", true, &print, error);
}

bool tokens_identify(struct store *store, const char *token, struct user *user, struct error *error)
{
    *user = (struct user){0};
    struct fingerprint print;
    if (!take_fingerprint(token, &print)) {
        return true;
    }
    struct database *database = database_read(store->reader, error);
    sqlite3_stmt *row = database_query(
        database, "SELECT sha256, name, admin FROM tokens WHERE selector = ? AND revoked IS NULL",
        "t", print.selector);
    if (row && strlen(database_text(row, 0)) == TEXT_SHA256_SIZE - 1 &&
        gnutls_memcmp(database_text(row, 0), print.sha256, TEXT_SHA256_SIZE) == 0) {
        text_copy(user->name, sizeof user->name, database_text(row, 1));
        user->admin = sqlite3_column_int(row, 2) != 0;
    }
    return database_end(database);
}
