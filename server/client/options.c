#include "client/options.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "client/console.h"

static const struct {
    enum option_flag flag;
    const char *name;
    const char *value; /* NULL for a switch */
    const char *help;
} known[] = {
    {OPTION_WAIT, "wait", NULL, "wait for each job and report its result"},
    {OPTION_OUT, "out", "DIR", "leave result.json and the last step's files in DIR"},
    {OPTION_JUNIT, "junit", "FILE", "write a JUnit report of the jobs and their checks"},
    {OPTION_JSON, "json", NULL, "print only JSON, one document a line"},
    {OPTION_THREADS, "threads", "N", "threads to use; one a core by default"},
    {OPTION_QUIET, "quiet", NULL, "show no progress"},
    {OPTION_VERBOSE, "verbose", NULL, "also show the worker's log"},
    {OPTION_STATE, "state", "STATE", "only queued, running, succeeded, failed or cancelled jobs"},
    {OPTION_LABEL, "label", "KEY=VALUE", "only jobs with this label"},
    {OPTION_OWNER, "owner", "NAME", "only this user's jobs"},
    {OPTION_LIMIT, "limit", "N", "at most N jobs; 50 by default"},
    {OPTION_URL, "url", "URL", "the server, in place of ABUT_URL"},
    {OPTION_STATE_DIR, "state-dir", "DIR", "where admin.token is, when ABUT_TOKEN is not set"},
    {OPTION_CA_FILE, "ca-file", "FILE", "certificates to trust, in place of ABUT_CA_FILE"},
    {OPTION_RETRY, "retry", "SECONDS", "how long to keep trying a server that does not answer"},
    {OPTION_HELP, "help", NULL, "show this text"},
};
enum {
    KNOWN_COUNT = sizeof known / sizeof known[0]
};

static bool parse_integer(const char *name, const char *text, long min, long max, int *value)
{
    char *end = NULL;
    long number = strtol(text, &end, 10);
    if (*end || number < min || number > max) {
        console_line(stderr, "abut: --%s takes a whole number from %ld to %ld, not '%s'", name, min,
                     max, text);
        return false;
    }
    *value = (int)number;
    return true;
}

static bool store(struct options *options, int flag, const char *name, const char *value)
{
    switch (flag) {
    case OPTION_THREADS:
        return parse_integer(name, value, 1, 1024, &options->threads);
    case OPTION_LIMIT:
        return parse_integer(name, value, 1, 1000000000, &options->limit);
    case OPTION_RETRY:
        return parse_integer(name, value, 0, 1000000, &options->retry_seconds);
    case OPTION_OUT:
        options->out = value;
        break;
    case OPTION_JUNIT:
        options->junit = value;
        break;
    case OPTION_STATE:
        options->state = value;
        break;
    case OPTION_LABEL:
        options->label = value;
        break;
    case OPTION_OWNER:
        options->owner = value;
        break;
    case OPTION_URL:
        options->url = value;
        break;
    case OPTION_STATE_DIR:
        options->state_dir = value;
        break;
    default:
        options->ca_file = value;
    }
    return true;
}

bool options_parse(struct options *options, unsigned allowed, int argc, char **argv)
{
    struct option table[KNOWN_COUNT + 1] = {0};
    int count = 0;
    for (int i = 0; i < KNOWN_COUNT; i++) {
        if (known[i].flag & (allowed | OPTION_HELP)) {
            table[count++] =
                (struct option){known[i].name, known[i].value != NULL, NULL, (int)known[i].flag};
        }
    }
    *options = (struct options){.retry_seconds = -1};
    unsigned seen = 0;
    int flag = 0;
    int at = 0;
    while ((flag = getopt_long(argc, argv, ":h", table, &at)) != -1) {
        bool has_value = flag >= OPTION_HELP && table[at].has_arg;
        if (flag == '?' && optopt > 0 && optopt < OPTION_HELP) {
            console_line(stderr, "abut: %s has no option -%c", argv[0], optopt);
            return false;
        }
        if (flag == '?') {
            console_line(stderr, "abut: %s has no option %s", argv[0], argv[optind - 1]);
            return false;
        }
        if (flag == ':' || (has_value && !*optarg)) {
            console_line(stderr, "abut: %s%s needs a value", has_value ? "--" : "",
                         has_value ? table[at].name : argv[optind - 1]);
            return false;
        }
        if (has_value && (seen & flag)) {
            console_line(stderr, "abut: --%s is given twice", table[at].name);
            return false;
        }
        if (has_value && !store(options, flag, table[at].name, optarg)) {
            return false;
        }
        seen |= flag == 'h' ? OPTION_HELP : flag;
    }
    options->help = seen & OPTION_HELP;
    options->json = seen & OPTION_JSON;
    options->quiet = seen & OPTION_QUIET;
    options->verbose = seen & OPTION_VERBOSE;
    options->wait = seen & OPTION_WAIT;
    options->operand_count = argc - optind;
    options->operands = argv + optind;
    return true;
}

void options_describe(unsigned allowed)
{
    for (int i = 0; i < KNOWN_COUNT; i++) {
        if (known[i].flag & (allowed | OPTION_HELP)) {
            printf("  --%s %-*s%s\n", known[i].name, 18 - (int)strlen(known[i].name),
                   known[i].value ? known[i].value : "", known[i].help);
        }
    }
}

FILE *options_narration(const struct options *options)
{
    if (options->quiet) {
        return NULL;
    }
    return options->json ? stderr : stdout;
}
