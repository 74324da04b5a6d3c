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

/* In any letter case, and in UTF-16 too. The word's first character must occur in it only once. */
static bool mentions(struct job_bytes bytes, const char *word)
{
    size_t matched = 0;
    for (size_t i = 0; i < bytes.size && word[matched]; i++) {
        int c = tolower((unsigned char)bytes.data[i]);
        if (c != 0) {
            matched = c == word[matched] ? matched + 1 : c == word[0];
        }
    }
    return !word[matched];
}

/* The character that files of its format start with. CalculiX passes over any text before the first
 * keyword. */
static char format_mark(struct job_bytes bytes)
{
    char first = first_character(bytes);
    bool is_deck = first != '*' && !mentions(bytes, "$meshformat") &&
                   (mentions(bytes, "*node") || mentions(bytes, "*include"));
    return is_deck ? (char)'*' : first;
}

bool import_read(struct job_bytes bytes, const struct import_includes *includes,
                 struct import_source *source, struct error *error)
{
    switch (format_mark(bytes)) {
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
    if (format_mark(bytes) == '*') {
        struct error unread;
        struct inp_deck deck = {.error = &unread};
        inp_deck_read(&deck, bytes, includes);
        pool_release(&deck.pool);
    }
}
