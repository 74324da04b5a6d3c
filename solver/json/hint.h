/* "Did you mean": the cure for a misspelt key or name. */
#ifndef ABUT_JSON_HINT_H
#define ABUT_JSON_HINT_H

#include <stddef.h>

/* Finds the known word nearest to a wrong one, and lists the known ones. Zero it, set `wrong`. */
struct hint {
    const char *wrong;
    const char *nearest; /* borrowed; NULL when nothing is near */
    size_t distance;
    int count;
    int listed;
    char list[700];
    char text[1100];
};

void hint_offer(struct hint *hint, const char *known);

/* Such as `did you mean "top"? Known: left, top`. It lives in the hint. */
const char *hint_text(struct hint *hint);

#endif
