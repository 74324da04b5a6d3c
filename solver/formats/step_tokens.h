/* The tokens of STEP text (ISO 10303-21). Blanks and comments are skipped. */
#ifndef ABUT_FORMATS_STEP_TOKENS_H
#define ABUT_FORMATS_STEP_TOKENS_H

#include "json/encoding.h"

enum step_token_kind {
    STEP_END,
    STEP_WORD,   /* a keyword, a number, an enumeration, or an entity's name such as #12 */
    STEP_STRING, /* with its apostrophes */
    STEP_SIGN,   /* any other character */
};

/* The current token, and the text after it. A copy goes on independently. */
struct step_tokens {
    enum step_token_kind kind;
    struct job_bytes token; /* line breaks in it do not count */
    size_t line;            /* where it starts, from 1 */
    const char *end;
};

/* At the first token. The text must outlive the tokens. */
struct step_tokens step_tokens_start(struct job_bytes text);

void step_tokens_next(struct step_tokens *tokens);

/* Whether the token is this word, given in capitals, or this sign. */
bool step_token_is(const struct step_tokens *tokens, const char *spelling);

/* The n of #n; -1 for any other token, and for a number too large. */
int64_t step_token_entity(const struct step_tokens *tokens);

#endif
