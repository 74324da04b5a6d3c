#include "formats/step_text.h"

#include <ctype.h>
#include <string.h>

#include "formats/labels.h"
#include "formats/step_tokens.h"
#include "json/budget.h"
#include "json/node.h"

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

/* The data is NULL when memory is short. */
static struct job_bytes plain_text(struct pool *pool, struct step_tokens tokens)
{
    struct output output = {0};
    put_file(&output, tokens);
    output = (struct output){budget_alloc(pool, output.size, 1), 0};
    put_file(&output, tokens);
    return (struct job_bytes){output.data, output.size - 1};
}

/* Moves on to a word. */
static bool find_word(struct step_tokens *tokens, const char *word)
{
    while (tokens->kind != STEP_END && !step_token_is(tokens, word)) {
        step_tokens_next(tokens);
    }
    return tokens->kind != STEP_END;
}

/* OpenCASCADE opens the files that an assembly refers to. These entities, by their long and short
 * names, can name one. They are sought in the very text that it will read, strings and all. */
static bool check_alone(const char *plain, struct error *error)
{
    const char *const *names = JOB_WORDS(
        "DOCUMENT_FILE(", "DCMFL(", "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT(", "AEIA(",
        "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS(", "PDWAD(", "REFERENCE;\n");
    for (; *names; names++) {
        if (strstr(plain, *names)) {
            return error_fail(error, ERROR_INVALID_JOB,
                              "the STEP file refers to other files (%.*s); export it as one file, "
                              "without external references",
                              (int)strcspn(*names, "(;"), *names);
        }
    }
    return true;
}

/* Checks that each record's brackets close, and notes the entities that are defined. */
static bool read_records(struct pool *pool, struct step_tokens tokens, const char *end,
                         struct import_labels *defined, struct error *error)
{
    size_t line = 0; /* where the record starts */
    ptrdiff_t depth = 0;
    for (int64_t entity = -1; tokens.token.data < end; step_tokens_next(&tokens)) {
        line = line ? line : tokens.line;
        depth += step_token_is(&tokens, "(") - step_token_is(&tokens, ")");
        bool defines = step_token_is(&tokens, "=");
        bool closes = step_token_is(&tokens, ";");
        if (depth < 0 || (depth > 0 && (defines || closes))) {
            break;
        }
        if (defines && entity >= 0 && import_labels_find(defined, entity) < 0 &&
            !import_labels_add(pool, defined, entity, 0)) {
            return error_no_memory(error);
        }
        entity = step_token_entity(&tokens);
        line = closes ? 0 : line;
    }
    return line == 0 || error_fail(error, ERROR_INVALID_JOB,
                                   "line %zu: the record that starts here is incomplete, so the "
                                   "STEP file is damaged; export it again",
                                   line);
}

/* OpenCASCADE follows a reference to nothing, and dies. */
static bool check_references(struct step_tokens tokens, const char *end,
                             const struct import_labels *defined, struct error *error)
{
    for (; tokens.token.data < end; step_tokens_next(&tokens)) {
        int64_t entity = step_token_entity(&tokens);
        if (tokens.token.data[0] == '#' &&
            (entity < 0 || import_labels_find(defined, entity) < 0)) {
            char name[64] = "";
            job_text_append(name, sizeof name, "%.*s", job_text_shown(tokens.token),
                            tokens.token.data);
            job_text_scrub(name);
            return error_fail(error, ERROR_INVALID_JOB,
                              "line %zu: %s is used but never defined, so the STEP file is "
                              "damaged; export it again",
                              tokens.line, name);
        }
    }
    return true;
}

bool step_text_read(struct pool *pool, struct job_bytes text, struct job_bytes *plain,
                    struct error *error)
{
    struct step_tokens first = step_tokens_start(text);
    if (!find_word(&first, "ISO-10303-21")) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "this is not a STEP file, which starts with ISO-10303-21; export the "
                          "part as uncompressed STEP (AP203, AP214 or AP242)");
    }
    struct step_tokens last = first;
    if (!find_word(&last, "END-ISO-10303-21")) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "the STEP file is cut short, with no END-ISO-10303-21, or leaves a "
                          "string or a comment open; export it again");
    }
    *plain = plain_text(pool, first);
    struct pool scratch = {0};
    struct import_labels defined = {0};
    bool sound = (plain->data || error_no_memory(error)) && check_alone(plain->data, error) &&
                 read_records(&scratch, first, last.token.data, &defined, error) &&
                 check_references(first, last.token.data, &defined, error);
    budget_free(&scratch, defined.entries, defined.capacity * sizeof(*defined.entries));
    budget_free(&scratch, defined.slots, defined.slot_count * sizeof(*defined.slots));
    pool_release(&scratch);
    return sound;
}
