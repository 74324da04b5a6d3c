/* The state shared by the readers of an .inp file's keywords. */
#ifndef ABUT_FORMATS_INP_H
#define ABUT_FORMATS_INP_H

#include "formats/inp_deck.h"
#include "formats/labels.h"

/* x -> origin + x[i] axes[i] */
struct inp_transform {
    vec origin;
    vec axes[3];
};

/* A space of node and element numbers: an instance's, or the file's own. */
struct inp_scope {
    char name[INP_NAME_SIZE]; /* "" for the file's own; an instance's sets are called name.set */
    struct import_labels nodes;
    struct import_labels elements;
    struct inp_transform placement;
    struct inp_transform system; /* from *SYSTEM, applied first */
};

struct inp_reader {
    struct inp_deck deck;
    struct import_source *source;
    struct job_names instance_names;
    struct inp_scope *instances;
    char skipped[400]; /* a list of keywords */
    size_t unknown_members;
    struct inp_place first_unknown;
    struct inp_place first_surplus; /* an element with more nodes than its type; else line 0 */
};

typedef bool inp_card_reader(struct inp_reader *reader, struct inp_scope *scope,
                             const struct inp_card *card);

/* inp_mesh.c. The placement is that of an *INSTANCE. */
inp_card_reader inp_read_placement;
inp_card_reader inp_read_system;
inp_card_reader inp_read_nodes;
inp_card_reader inp_read_elements;
struct inp_transform inp_identity(void);

/* inp_sets.c. A set is an *NSET or an *ELSET. */
inp_card_reader inp_read_set;
inp_card_reader inp_read_surface;

/* Finds or makes the scope's set that a parameter names; *set is -1 if the card lacks it. */
bool inp_named_set(struct inp_reader *reader, const struct inp_scope *scope,
                   const struct inp_card *card, const char *parameter, int *set);

/* Does nothing for set -1. */
bool inp_add_member(struct inp_reader *reader, int set, enum import_role role, index_t member);

/* Writes "prefix.name", or just the name, without quotes. False if it is empty or too long. */
bool inp_join_name(const char *prefix, struct job_bytes name, char joined[INP_NAME_SIZE]);

/* inp.c: adds to the list of what was skipped. */
void inp_note_skipped(struct inp_reader *reader, const char *keyword, struct job_bytes detail);

#endif
