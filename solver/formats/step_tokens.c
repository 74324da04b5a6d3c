#include "formats/step_tokens.h"

#include <ctype.h>
#include <string.h>

static bool is_break(char c)
{
    return c == '\n' || c == '\r';
}

static bool is_in_word(char c)
{
    return isalnum((unsigned char)c) || c == '_' || c == '.' || c == '-' || c == '+';
}

static const char *skip_blanks(const char *at, const char *end)
{
    while (at < end) {
        if (end - at >= 2 && at[0] == '/' && at[1] == '*') {
            const char *close = memmem(at + 2, (size_t)(end - at - 2), "*/", 2);
            at = close ? close + 2 : end;
        } else if ((unsigned char)*at <= ' ') {
            at++;
        } else {
            break;
        }
    }
    return at;
}

/* An apostrophe within a string should be doubled. Some programs forget, so a lone one ends the
 * string only before what can follow a parameter. */
static const char *skip_string(const char *at, const char *end)
{
    for (at++; at < end;) {
        if (*at++ != '\'') {
            continue;
        }
        if (at < end && *at == '\'') {
            at++;
            continue;
        }
        const char *next = skip_blanks(at, end);
        if (next == end || *next == ',' || *next == ')') {
            break;
        }
        at = next;
    }
    return at;
}

/* The standard lets a line end anywhere, even within a word. */
static const char *skip_word(const char *at, const char *end)
{
    const char *last = at;
    for (at++; at < end && (is_in_word(*at) || is_break(*at)); at++) {
        last = is_break(*at) ? last : at;
    }
    return last + 1;
}

void step_tokens_next(struct step_tokens *tokens)
{
    const char *end = tokens->end;
    const char *start = skip_blanks(tokens->token.data + tokens->token.size, end);
    for (const char *at = tokens->token.data; at < start; at++) {
        tokens->line += *at == '\n' || (*at == '\r' && (at + 1 == end || at[1] != '\n'));
    }
    const char *stop = start;
    if (start == end) {
        tokens->kind = STEP_END;
    } else if (*start == '\'') {
        tokens->kind = STEP_STRING;
        stop = skip_string(start, end);
    } else if (*start == '#' || is_in_word(*start)) {
        tokens->kind = STEP_WORD;
        stop = skip_word(start, end);
    } else {
        tokens->kind = STEP_SIGN;
        stop++;
    }
    tokens->token = (struct job_bytes){start, (size_t)(stop - start)};
}

struct step_tokens step_tokens_start(struct job_bytes text)
{
    struct step_tokens tokens = {.token = {text.data, 0}, .line = 1, .end = text.data + text.size};
    step_tokens_next(&tokens);
    return tokens;
}

bool step_token_is(const struct step_tokens *tokens, const char *spelling)
{
    for (size_t i = 0; i < tokens->token.size; i++) {
        char c = tokens->token.data[i];
        if (!is_break(c) && (*spelling == '\0' || toupper((unsigned char)c) != *spelling++)) {
            return false;
        }
    }
    return *spelling == '\0';
}

int64_t step_token_entity(const struct step_tokens *tokens)
{
    if (tokens->token.size < 2 || tokens->token.data[0] != '#') {
        return -1;
    }
    int64_t number = 0;
    for (size_t i = 1; i < tokens->token.size; i++) {
        char c = tokens->token.data[i];
        if (is_break(c)) {
            continue;
        }
        if (!isdigit((unsigned char)c) || number >= INT64_MAX / 10) {
            return -1;
        }
        number = 10 * number + (c - '0');
    }
    return number;
}
