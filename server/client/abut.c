/* abut: solves jobs here, or hands them to a server. */
#include <signal.h>
#include <string.h>

#include "client/console.h"
#include "client/listing.h"
#include "client/local.h"
#include "client/remote.h"

enum {
    SERVER_OPTIONS = OPTION_URL | OPTION_STATE_DIR | OPTION_CA_FILE | OPTION_RETRY,
    RESULT_OPTIONS = OPTION_OUT | OPTION_JUNIT | OPTION_JSON | OPTION_QUIET,
};

static const struct verb {
    const char *name;
    const char *operand; /* NULL if it takes none */
    const char *help;
    unsigned options;
    void (*run_local)(struct batch *batch);
    void (*run_remote)(struct batch *batch, struct http *http);
} verbs[] = {
    {"solve", "JOB...", "Solve jobs on this machine, with no server",
     RESULT_OPTIONS | OPTION_THREADS | OPTION_VERBOSE, local_solve, NULL},
    {"validate", "JOB...", "Check jobs without solving them, with no server", OPTION_JSON,
     local_validate, NULL},
    {"submit", "JOB...", "Queue jobs on the server and print their ids",
     SERVER_OPTIONS | RESULT_OPTIONS | OPTION_WAIT, NULL, remote_submit},
    {"get", "ID...", "Report jobs' results", SERVER_OPTIONS | RESULT_OPTIONS | OPTION_WAIT, NULL,
     remote_get},
    {"status", "ID...", "Show how far jobs have come", SERVER_OPTIONS | OPTION_JSON, NULL,
     remote_status},
    {"log", "ID...", "Show the worker's log of jobs", SERVER_OPTIONS, NULL, remote_log},
    {"list", NULL, "List jobs, newest first",
     SERVER_OPTIONS | OPTION_JSON | OPTION_STATE | OPTION_LABEL | OPTION_OWNER | OPTION_LIMIT, NULL,
     listing_list},
    {"cancel", "ID...", "Stop jobs, keeping their finished steps", SERVER_OPTIONS | OPTION_JSON,
     NULL, remote_cancel},
    {"delete", "ID...", "Remove jobs and their files", SERVER_OPTIONS | OPTION_JSON, NULL,
     remote_delete},
};
enum {
    VERB_COUNT = sizeof verbs / sizeof verbs[0]
};

static void print_usage(FILE *stream)
{
    fputs("Usage: abut VERB [OPTION]... [JOB or ID]...\n\n", stream);
    for (const struct verb *verb = verbs; verb < verbs + VERB_COUNT; verb++) {
        fprintf(stream, "  %-9s%-8s%s\n", verb->name, verb->operand ? verb->operand : "",
                verb->help);
    }
    fputs("\n`abut VERB --help` lists a verb's options. The server and token come from ABUT_URL\n"
          "and ABUT_TOKEN; without them, abut uses the daemon on this machine.\n\n"
          "Exit status: 0 done, 1 job failed, 2 bad input or usage, 3 target not met or a check\n"
          "failed, 4 server unreachable or access refused.\n",
          stream);
}

static enum exit_status print_help(const struct verb *verb)
{
    printf("Usage: abut %s [OPTION]... %s\n%s.\n\n", verb->name, verb->operand ? verb->operand : "",
           verb->help);
    options_describe(verb->options);
    return EXIT_DONE;
}

static bool check_operands(const struct verb *verb, struct options *options)
{
    static char whole[] = "abut";
    static char *one_task[] = {whole};
    if (verb->operand && options->operand_count == 0) {
        console_line(stderr, "abut: %s needs a %s", verb->name,
                     verb->operand[0] == 'J' ? "job file" : "job's id");
        return false;
    }
    if (!verb->operand && options->operand_count > 0) {
        console_line(stderr, "abut: %s takes only options, not '%s'", verb->name,
                     options->operands[0]);
        return false;
    }
    if (!verb->operand) {
        options->operand_count = 1;
        options->operands = one_task;
    }
    return true;
}

static enum exit_status run(const struct verb *verb, int argc, char **argv)
{
    struct options options;
    bool parsed = options_parse(&options, verb->options, argc, argv);
    if (parsed && options.help) {
        return print_help(verb);
    }
    if (!parsed || !check_operands(verb, &options)) {
        console_line(stderr, "Try `abut %s --help`.", verb->name);
        return EXIT_BAD_INPUT;
    }
    if (verb->run_remote == remote_submit && (options.out || options.junit)) {
        options.wait = true;
    }
    struct batch batch;
    if (!batch_open(&batch, &options)) {
        return EXIT_BAD_INPUT;
    }
    if (verb->run_local) {
        verb->run_local(&batch);
    } else {
        struct http http;
        http_open(&http, &options);
        verb->run_remote(&batch, &http);
        http_close(&http);
    }
    return batch_close(&batch);
}

static const struct verb *find_verb(const char *name)
{
    for (const struct verb *verb = verbs; verb < verbs + VERB_COUNT; verb++) {
        if (strcmp(name, verb->name) == 0) {
            return verb;
        }
    }
    return NULL;
}

static enum exit_status dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    const char *word = argv[1];
    if (find_verb(word)) {
        return run(find_verb(word), argc - 1, argv + 1);
    }
    if (strcmp(word, "--version") == 0) {
        puts("abut " PACKAGE_VERSION);
        return EXIT_DONE;
    }
    if (strcmp(word, "--help") != 0 && strcmp(word, "-h") != 0 && strcmp(word, "help") != 0) {
        console_line(stderr, "abut: '%s' is not a verb", word);
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    if (argc > 2 && find_verb(argv[2])) {
        return print_help(find_verb(argv[2]));
    }
    print_usage(stdout);
    return EXIT_DONE;
}

int main(int argc, char **argv)
{
    signal(SIGCHLD, SIG_DFL); /* if inherited as ignored, it would hide the worker's status */
    enum exit_status status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        console_line(stderr, "abut: cannot write to standard output");
        status = task_worse(status, EXIT_BAD_INPUT);
    }
    return (int)status;
}
