/* Users and their tokens. A user has one token at a time; only its hash is stored. */
#ifndef ABUT_STORE_TOKENS_H
#define ABUT_STORE_TOKENS_H

#include "store/store.h"

enum {
    TOKENS_SIZE = 70,
};

struct user {
    char name[STORE_USER_SIZE];
    bool admin;
};

/* For a new user, or one whose token was revoked and who keeps their jobs. */
bool tokens_add(struct store *store, const char *name, bool admin, char token[TOKENS_SIZE],
                struct error *error);

bool tokens_revoke(struct store *store, const char *name, struct error *error);

/* A table of users. */
bool tokens_print(struct store *store, FILE *stream, struct error *error);

/* Makes the user `admin` and writes admin.token, unless there has ever been such a user. */
bool tokens_add_first_admin(struct store *store, struct error *error);

/* user->name is empty if the token is unknown or revoked. */
bool tokens_identify(struct store *store, const char *token, struct user *user,
                     struct error *error);

#endif
