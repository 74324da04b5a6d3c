/* Tells the formats apart. */
#include <ctype.h>

#include "formats/inp_deck.h"

/* The first character that is not blank, past any byte-order mark; 0 if there is none. */
static char first_character(struct job_bytes bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        unsigned char c = (unsigned char)bytes.data[i];
        if (c < 0x80 && isgraph(c)) {
            return (char)c;
        }
    }
    return '\0';
}

bool import_read(struct job_bytes bytes, const struct import_includes *includes,
                 struct import_source *source, struct error *error)
{
    switch (first_character(bytes)) {
    case '$':
        return import_read_msh(bytes, source, error);
    case '*':
        return import_read_inp(bytes, includes, source, error);
    case '\0':
        return error_fail(error, ERROR_INVALID_JOB, "the file is empty; export the mesh again");
    default:
        return error_fail(error, ERROR_INVALID_JOB,
                          "line 1: this is neither a Gmsh .msh, which starts with $MeshFormat, nor "
                          "an Abaqus .inp, which starts with a *KEYWORD; export it as one of them");
    }
}

void import_visit_includes(struct job_bytes bytes, const struct import_includes *includes)
{
    if (first_character(bytes) == '*') {
        struct error unread;
        struct inp_deck deck = {.error = &unread};
        inp_deck_read(&deck, bytes, includes);
        pool_release(&deck.pool);
    }
}
