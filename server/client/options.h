/* The command line's flags. */
#ifndef ABUT_CLIENT_OPTIONS_H
#define ABUT_CLIENT_OPTIONS_H

#include <stdbool.h>
#include <stdio.h>

enum option_flag {
    OPTION_HELP = 1 << 8, /* above every character that getopt returns */
    OPTION_JSON = 1 << 9,
    OPTION_QUIET = 1 << 10,
    OPTION_VERBOSE = 1 << 11,
    OPTION_WAIT = 1 << 12,
    OPTION_OUT = 1 << 13,
    OPTION_JUNIT = 1 << 14,
    OPTION_THREADS = 1 << 15,
    OPTION_STATE = 1 << 16,
    OPTION_LABEL = 1 << 17,
    OPTION_LIMIT = 1 << 18,
    OPTION_URL = 1 << 19,
    OPTION_STATE_DIR = 1 << 20,
    OPTION_CA_FILE = 1 << 21,
    OPTION_RETRY = 1 << 22,
    OPTION_OWNER = 1 << 23,
};

/* The strings point into argv; NULL means not given. */
struct options {
    bool help;
    bool json;
    bool quiet;
    bool verbose;
    bool wait;
    const char *out;
    const char *junit;
    const char *state;
    const char *label;
    const char *owner;
    const char *url;
    const char *state_dir;
    const char *ca_file;
    int threads;       /* 0: one a core */
    int limit;         /* 0: the default */
    int retry_seconds; /* -1: the default */
    int operand_count;
    char **operands;
};

/* argv[0] is the verb, and `allowed` its flags. On failure it has printed the reason. */
bool options_parse(struct options *options, unsigned allowed, int argc, char **argv);

void options_describe(unsigned allowed);

/* Where progress goes: standard output unless --json keeps that for documents; NULL if --quiet. */
FILE *options_narration(const struct options *options);

#endif
