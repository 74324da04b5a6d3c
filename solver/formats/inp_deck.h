/* The syntax of an Abaqus or CalculiX input file: keyword lines, each followed by data lines. */
#ifndef ABUT_FORMATS_INP_DECK_H
#define ABUT_FORMATS_INP_DECK_H

#include "formats/import.h"

enum {
    INP_NAME_SIZE = JOB_MAX_NAME + 1
};

struct inp_place {
    const char *file; /* an included file's name, or NULL */
    int line;
};

/* A keyword with its data, or further data for the one before, on the far side of an *INCLUDE. */
struct inp_card {
    char keyword[24];         /* in capitals, without blanks; "" for further data */
    struct job_bytes heading; /* the keyword line and its continuations */
    struct job_bytes data;
    struct inp_place place;
    int data_line;
};

/* Zero it, and set `error`. */
struct inp_deck {
    struct pool pool;
    struct error *error;
    size_t card_count;
    size_t card_capacity;
    struct inp_card *cards;
    int include_count;
};

bool inp_deck_read(struct inp_deck *deck, struct job_bytes bytes,
                   const struct import_includes *includes);

void inp_error(const struct inp_deck *deck, struct inp_place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define inp_fail(...) (inp_error(__VA_ARGS__), false)

bool inp_is(const struct inp_card *card, const char *keyword);

/* The value of a parameter, empty for a bare one; its data is NULL if the card lacks it. */
struct job_bytes inp_parameter(const struct inp_card *card, const char *name);

/* A walk over the data lines of one keyword. */
struct inp_lines {
    const struct inp_deck *deck;
    const struct inp_card *card;
    struct job_bytes rest;
    struct inp_place place; /* of the current line */
    struct job_bytes line;  /* what is left of it */
    bool ends_in_comma;
};

struct inp_lines inp_lines_of(const struct inp_deck *deck, const struct inp_card *card);

/* Passes over comments and blank lines. False at the end, or if the budget has run short. */
bool inp_next_line(struct inp_lines *lines);

/* Cuts the next comma-separated field, which may be empty, off a line. False if none is left. */
bool inp_next_field(struct job_bytes *line, struct job_bytes *field);

#endif
