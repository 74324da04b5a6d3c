/* abutd: the command line. */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/serve.h"
#include "store/tokens.h"

enum {
    EXIT_USAGE = 2,
    EXIT_INCOMPLETE = 3, /* a backup was made, but lacks some files */
};

static const char usage[] =
    "Usage: abutd [OPTION...]                       run the daemon\n"
    "       abutd token add NAME [--admin]          print a new user's token\n"
    "       abutd token revoke NAME\n"
    "       abutd token list\n"
    "       abutd backup FOLDER                     copy the state, also while the daemon runs\n"
    "\n"
    "  --state-dir DIR      where jobs and tokens are kept (~/.local/state/abut)\n"
    "  --listen HOST:PORT   127.0.0.1:8377 by default; port 0 picks a free one\n"
    "  --workers N          jobs that run at once; by default one for each core\n"
    "  --no-auth            ask for no token; on loopback only\n"
    "  --config FILE        read settings, one `key = value` a line; options override them\n"
    "  --set KEY=VALUE      any setting; `man abutd` lists them\n"
    "  --help, --version\n";

static const struct option options[] = {
    {"state-dir", required_argument, NULL, 'd'}, {"listen", required_argument, NULL, 'l'},
    {"workers", required_argument, NULL, 'w'},   {"no-auth", no_argument, NULL, 'n'},
    {"config", required_argument, NULL, 'c'},    {"set", required_argument, NULL, 's'},
    {"admin", no_argument, NULL, 'a'},           {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},         {NULL, 0, NULL, 0},
};

enum verb {
    VERB_SERVE,
    VERB_ADD,
    VERB_REVOKE,
    VERB_LIST,
    VERB_BACKUP,
    VERB_HELP,
    VERB_VERSION,
};

struct command {
    enum verb verb;
    const char *operand;
    bool admin;
};

/* The first pass: all but the options that override the configuration file. */
static bool read_first(int count, char **words, struct command *command, struct settings *settings,
                       struct error *error)
{
    for (int option = 0; (option = getopt_long(count, words, "h", options, NULL)) != -1;) {
        if (option == '?') {
            return error_fail(error, ERROR_CRASHED, "see abutd --help");
        }
        if (option == 'c' && !settings_read_file(settings, optarg, error)) {
            return false;
        }
        if (option == 'h' || option == 'V') {
            command->verb = option == 'h' ? VERB_HELP : VERB_VERSION;
        }
        command->admin = command->admin || option == 'a';
    }
    return true;
}

static bool read_overrides(int count, char **words, struct settings *settings, struct error *error)
{
    bool ok = true;
    optind = 0;
    for (int option = 0; ok && (option = getopt_long(count, words, "h", options, NULL)) != -1;) {
        const char *key = option == 'd'   ? "state_dir"
                          : option == 'l' ? "listen"
                          : option == 'w' ? "workers"
                                          : NULL;
        ok = (!key || settings_set(settings, key, optarg, error)) &&
             (option != 's' || settings_assign(settings, optarg, error));
        settings->no_auth = settings->no_auth || option == 'n';
    }
    return ok;
}

static bool read_verb(int count, char **words, struct command *command, struct error *error)
{
    const char *action = count >= 2 && strcmp(words[0], "token") == 0 ? words[1] : "";
    if (count == 3 && strcmp(action, "add") == 0) {
        command->verb = VERB_ADD;
    } else if (count == 3 && strcmp(action, "revoke") == 0) {
        command->verb = VERB_REVOKE;
    } else if (count == 2 && strcmp(action, "list") == 0) {
        command->verb = VERB_LIST;
    } else if (count == 2 && strcmp(words[0], "backup") == 0) {
        command->verb = VERB_BACKUP;
    } else if (count > 0) {
        return error_fail(
            error, ERROR_CRASHED,
            "the commands are `token add NAME`, `token revoke NAME`, `token list` and "
            "`backup FOLDER`; see abutd --help");
    }
    command->operand = count > 0 ? words[count - 1] : NULL;
    return !command->admin || command->verb == VERB_ADD ||
           error_fail(error, ERROR_CRASHED, "--admin goes with `token add`");
}

static bool administer(const struct command *command, const struct settings *settings, int *losses,
                       struct error *error)
{
    /* A mistyped path must not pass for an empty server. */
    bool is_new = access(settings->database, F_OK) != 0;
    if (is_new && command->verb != VERB_ADD) {
        return error_fail(error, ERROR_CRASHED,
                          "cannot open %s: %m; give the daemon's --state-dir or --config",
                          settings->database);
    }
    struct store store;
    char token[TOKENS_SIZE];
    bool ok = store_open(&store, settings, STORE_VISITOR, error);
    if (command->verb == VERB_ADD) {
        ok = ok && tokens_add(&store, command->operand, command->admin, token, error);
        if (ok) {
            puts(token);
        }
        if (ok && is_new) {
            fprintf(stderr, "abutd: made a new state directory, %s\n", settings->state_dir);
        }
    } else if (command->verb == VERB_REVOKE) {
        ok = ok && tokens_revoke(&store, command->operand, error);
    } else if (command->verb == VERB_LIST) {
        ok = ok && tokens_print(&store, stdout, error);
    } else {
        ok = ok && store_backup(&store, command->operand, stderr, losses, error);
    }
    store_close(&store);
    return ok && (fflush(stdout) == 0 || error_fail(error, ERROR_CRASHED, "cannot print: %m"));
}

static int obey(int count, char **words, struct settings *settings, struct error *error)
{
    struct command command = {0};
    if (!read_first(count, words, &command, settings, error)) {
        return EXIT_USAGE;
    }
    if (command.verb != VERB_SERVE) {
        fputs(command.verb == VERB_HELP ? usage : "abutd " PACKAGE_VERSION "\n", stdout);
        return EXIT_SUCCESS;
    }
    if (!read_overrides(count, words, settings, error) ||
        !read_verb(count - optind, words + optind, &command, error) ||
        !settings_complete(settings, error)) {
        return EXIT_USAGE;
    }
    int losses = 0;
    bool ok = command.verb == VERB_SERVE ? serve(settings, error)
                                         : administer(&command, settings, &losses, error);
    if (ok && losses > 0) {
        error_set(error, ERROR_CRASHED,
                  "%s holds all but the %d file%s above; restore what is lost from an older "
                  "backup, or delete its job with `abut delete ID`",
                  command.operand, losses, losses == 1 ? "" : "s");
        return EXIT_INCOMPLETE;
    }
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int count, char **words)
{
    /* Users' jobs are private, also from other accounts on this machine. */
    umask(077);
    struct settings settings;
    struct error error;
    settings_init(&settings);
    int status = obey(count, words, &settings, &error);
    if (status != EXIT_SUCCESS) {
        fprintf(stderr, "abutd: %s\n", error.message);
    }
    pool_release(&settings.pool);
    return status;
}
