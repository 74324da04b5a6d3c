/* A value of a result with its estimated error, to the digits that the error supports.
 * web/src/common/figure.ts rounds by the same rule. */
#ifndef ABUT_CLIENT_FIGURE_H
#define ABUT_CLIENT_FIGURE_H

#include <jansson.h>

struct figure {
    char text[96];
};

/* The member `key` with its `key_error`: "412 ± 3", "412 (singular)" if that is null, or the value
 * alone if there is none. */
struct figure figure_of(const json_t *object, const char *key);

/* A check's value, with the error that the result gives beside its `path`. Near a limit it keeps
 * its digits, since rounding could carry it across. */
struct figure figure_of_check(const json_t *result, const json_t *check);

#endif
