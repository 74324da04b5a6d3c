/* Writes STEP tokens out again for the CAD kernel. */
#include <ctype.h>

#include "formats/step_text.h"
#include "json/budget.h"

/* Without data, it only counts. */
struct output {
    char *data;
    size_t size;
};

static void put(struct output *output, char c)
{
    if (output->data) {
        output->data[output->size] = c;
    }
    output->size++;
}

static void put_text(struct output *output, const char *text)
{
    for (; *text; text++) {
        put(output, *text);
    }
}

static void put_token(struct output *output, const struct step_tokens *tokens)
{
    for (size_t i = 0; i < tokens->token.size; i++) {
        unsigned char c = (unsigned char)tokens->token.data[i];
        if (c == '\'' && i > 0 && i + 1 < tokens->token.size) {
            put(output, '_');
        } else if (c >= ' ') {
            put(output, (char)(tokens->kind == STEP_WORD ? toupper(c) : c));
        }
    }
}

static bool ends_file(const struct step_tokens *tokens)
{
    return tokens->kind == STEP_END || step_token_is(tokens, "END-ISO-10303-21");
}

/* LNGUNT is the standard's short name. A unit by conversion, such as the inch, also says that it is
 * one of length. The metre need not. */
static bool marks_length(const struct step_tokens *tokens)
{
    return step_token_is(tokens, "LENGTH_UNIT") || step_token_is(tokens, "LNGUNT") ||
           step_token_is(tokens, ".METRE.");
}

static void put_record(struct output *output, struct step_tokens *tokens)
{
    size_t value = 0; /* where it starts in the output */
    bool is_length = false;
    for (bool after_word = false; !ends_file(tokens) && !step_token_is(tokens, ";");
         step_tokens_next(tokens)) {
        is_length = is_length || (value > 0 && marks_length(tokens));
        /* Keeps words apart, and a slash from opening a comment. */
        if ((after_word && tokens->kind == STEP_WORD) || step_token_is(tokens, "*")) {
            put(output, ' ');
        }
        put_token(output, tokens);
        after_word = tokens->kind == STEP_WORD;
        value = step_token_is(tokens, "=") ? output->size : value;
    }
    if (is_length) {
        /* Room for the old value has been counted too. */
        output->size = output->data ? value : output->size;
        put_text(output, "(LENGTH_UNIT()NAMED_UNIT( *)SI_UNIT(.MILLI.,.METRE.))");
    }
    put_text(output, ";\n");
    if (!ends_file(tokens)) {
        step_tokens_next(tokens);
    }
}

static void put_file(struct output *output, struct step_tokens tokens)
{
    while (!ends_file(&tokens)) {
        put_record(output, &tokens);
    }
    put_text(output, "END-ISO-10303-21;\n");
    put(output, '\0');
}

struct job_bytes step_plain_text(struct pool *pool, struct step_tokens tokens)
{
    struct output output = {0};
    put_file(&output, tokens);
    output = (struct output){budget_alloc(pool, output.size, 1), 0};
    put_file(&output, tokens);
    return (struct job_bytes){output.data, output.size - 1};
}
