#include "json/hint.h"

#include <ctype.h>
#include <string.h>

#include "json/encoding.h"

enum {
    COMPARED_LENGTH = 48
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours, whatever the letter case. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = strnlen(a, COMPARED_LENGTH);
    size_t columns = strnlen(b, COMPARED_LENGTH);
    unsigned char cost[COMPARED_LENGTH + 1][COMPARED_LENGTH + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
                best = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (same ? 0 : 1));
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = smaller(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = (unsigned char)best;
        }
    }
    return cost[rows][columns];
}

void hint_offer(struct hint *hint, const char *known)
{
    size_t length = strlen(known);
    if (strlen(hint->list) + length + 3 < sizeof hint->list) {
        job_text_append(hint->list, sizeof hint->list, "%s%s", hint->listed ? ", " : "", known);
        hint->listed++;
    }
    hint->count++;
    size_t distance = edit_distance(hint->wrong, known);
    size_t wrong_length = strlen(hint->wrong);
    bool part = smaller(length, wrong_length) >= 3 &&
                (strcasestr(known, hint->wrong) || strcasestr(hint->wrong, known));
    bool near = part || 2 * distance <= smaller(smaller(length, wrong_length) + 1, 8);
    if (near && (!hint->nearest || distance < hint->distance)) {
        hint->nearest = known;
        hint->distance = distance;
    }
}

const char *hint_text(struct hint *hint)
{
    hint->text[0] = '\0';
    if (hint->nearest) {
        job_text_append(hint->text, sizeof hint->text, "did you mean \"%s\"? ", hint->nearest);
    }
    job_text_append(hint->text, sizeof hint->text, "%s: %s", hint->nearest ? "Known" : "known",
                    hint->count ? hint->list : "none");
    if (hint->listed < hint->count) {
        job_text_append(hint->text, sizeof hint->text, " and %d more", hint->count - hint->listed);
    }
    return hint->text;
}
