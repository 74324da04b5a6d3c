#include "formats/inp_deck.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "json/budget.h"

enum {
    MAX_INCLUDE_DEPTH = 8,
    MAX_INCLUDES = 1000,
    MAX_STRAY_BYTES = 7,
};

void inp_error(const struct inp_deck *deck, struct inp_place place, const char *format, ...)
{
    char problem[900];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    error_set(deck->error, ERROR_INVALID_JOB, "line %d%s%.200s: %s", place.line,
              place.file ? " of " : "", place.file ? place.file : "", problem);
}

bool inp_is(const struct inp_card *card, const char *keyword)
{
    return strcmp(card->keyword, keyword) == 0;
}

/* Cuts off the first `length` bytes, trimmed, and the separator after them. */
static struct job_bytes cut(struct job_bytes *text, size_t length)
{
    struct job_bytes head = {text->data, length};
    length += length < text->size;
    text->data += length;
    text->size -= length;
    return job_text_trim(head);
}

static struct job_bytes cut_at(struct job_bytes *text, char separator)
{
    const char *found = memchr(text->data, separator, text->size);
    return cut(text, found ? (size_t)(found - text->data) : text->size);
}

bool inp_next_field(struct job_bytes *line, struct job_bytes *field)
{
    if (line->size == 0) {
        return false;
    }
    size_t length = 0;
    for (bool quoted = false; length < line->size && (quoted || line->data[length] != ',');) {
        quoted ^= line->data[length++] == '"';
    }
    *field = cut(line, length);
    return true;
}

struct job_bytes inp_parameter(const struct inp_card *card, const char *name)
{
    struct job_bytes rest = card->heading;
    struct job_bytes field;
    inp_next_field(&rest, &field);
    while (inp_next_field(&rest, &field)) {
        if (job_text_equals(cut_at(&field, '='), name)) {
            return job_text_unquote(job_text_trim(field));
        }
    }
    return (struct job_bytes){0};
}

static bool is_comment(struct job_bytes line)
{
    return line.size >= 2 && line.data[0] == '*' && line.data[1] == '*';
}

struct inp_lines inp_lines_of(const struct inp_deck *deck, const struct inp_card *card)
{
    return (struct inp_lines){.deck = deck,
                              .card = card,
                              .rest = card->data,
                              .place = {card->place.file, card->data_line - 1}};
}

bool inp_next_line(struct inp_lines *lines)
{
    const struct inp_deck *deck = lines->deck;
    for (;;) {
        if (lines->rest.size == 0) {
            const struct inp_card *next = lines->card + 1;
            if (next == deck->cards + deck->card_count || next->keyword[0]) {
                return false;
            }
            *lines = inp_lines_of(deck, next);
            continue;
        }
        size_t before = lines->rest.size;
        lines->line = cut_at(&lines->rest, '\n');
        lines->place.line++;
        if (!budget_work((double)(before - lines->rest.size))) {
            return false;
        }
        if (lines->line.size > 0 && !is_comment(lines->line)) {
            lines->ends_in_comma = lines->line.data[lines->line.size - 1] == ',';
            return true;
        }
    }
}

/* A keyword line that ends in a comma goes on, unless the comma is a stray one before the data. */
static bool is_continuation(struct job_bytes line)
{
    struct job_bytes rest = line;
    struct job_bytes first = cut_at(&rest, ',');
    return line.size > 0 && line.data[0] != '*' &&
           (memchr(line.data, '=', line.size) || job_text_equals(first, "generate") ||
            job_text_equals(first, "internal") || job_text_equals(first, "unsorted"));
}

/* The card that starts with this keyword line. Takes its continuations from `rest`. */
static struct inp_card read_heading(struct job_bytes line, struct job_bytes *rest,
                                    struct inp_place *place)
{
    struct inp_card card = {.keyword = "*", .heading = line, .place = *place};
    size_t length = 1;
    for (size_t i = 1; i < line.size && line.data[i] != ','; i++) {
        if (isgraph((unsigned char)line.data[i]) && length + 1 < sizeof card.keyword) {
            card.keyword[length++] = (char)toupper((unsigned char)line.data[i]);
        }
    }
    while (line.data[line.size - 1] == ',') {
        struct job_bytes ahead = *rest;
        line = cut_at(&ahead, '\n');
        if (!is_continuation(line)) {
            break;
        }
        *rest = ahead;
        place->line++;
        card.heading.size = (size_t)(line.data - card.heading.data) + line.size;
    }
    return card;
}

/* Adds a card whose data starts at `rest`, after the line at `place`. */
static bool open_card(struct inp_deck *deck, struct inp_card card, struct job_bytes rest,
                      struct inp_place place)
{
    struct inp_card *cards = budget_grow(&deck->pool, deck->cards, &deck->card_capacity,
                                         deck->card_count + 1, sizeof *cards);
    if (!cards) {
        return error_no_memory(deck->error);
    }
    card.data = (struct job_bytes){rest.data, 0};
    card.place.file = place.file;
    card.data_line = place.line + 1;
    deck->cards = cards;
    cards[deck->card_count++] = card;
    return true;
}

/* Drops what a slip of the hand, or a mangled byte-order mark, put before the first keyword. */
static struct job_bytes without_stray_start(struct job_bytes line)
{
    const char *star =
        memchr(line.data, '*', line.size < MAX_STRAY_BYTES ? line.size : MAX_STRAY_BYTES);
    return star ? (struct job_bytes){star, line.size - (size_t)(star - line.data)} : line;
}

static bool read_file(struct inp_deck *deck, struct job_bytes bytes, const char *file, int depth,
                      const struct import_includes *includes);

static bool include(struct inp_deck *deck, const struct inp_card *card, int depth,
                    const struct import_includes *includes)
{
    struct job_bytes input = inp_parameter(card, "input");
    if (input.size == 0) {
        return inp_fail(deck, card->place, "%s needs INPUT=file", card->keyword);
    }
    if (depth >= MAX_INCLUDE_DEPTH || ++deck->include_count > MAX_INCLUDES) {
        return inp_fail(deck, card->place,
                        "a file includes itself, or there are too many includes; join the files");
    }
    char *name = budget_alloc(&deck->pool, input.size + 1, 1);
    if (!name) {
        return error_no_memory(deck->error);
    }
    memcpy(name, input.data, input.size);
    struct job_bytes bytes = {0};
    if (!includes->find(includes->context, name, &bytes)) {
        return inp_fail(deck, card->place,
                        "the included file \"%.200s\" is not in the job's \"files\"; add it there, "
                        "or paste it in place of the include",
                        name);
    }
    return read_file(deck, bytes, name, depth + 1, includes);
}

static bool read_file(struct inp_deck *deck, struct job_bytes bytes, const char *file, int depth,
                      const struct import_includes *includes)
{
    struct inp_place place = {file, 0};
    struct job_bytes rest = {0};
    rest.data = job_text_to_lines(&deck->pool, bytes, &rest.size);
    if (!rest.data) {
        return inp_fail(deck, (struct inp_place){file, 1},
                        "this is not text in a known encoding; save the file as UTF-8");
    }
    bool sound = open_card(deck, (struct inp_card){0}, rest, place);
    while (sound && rest.size > 0) {
        struct job_bytes line = cut_at(&rest, '\n');
        place.line++;
        line = deck->card_count == 1 ? without_stray_start(line) : line;
        if (line.size == 0 || line.data[0] != '*' || is_comment(line)) {
            struct job_bytes *data = &deck->cards[deck->card_count - 1].data;
            data->size = (size_t)(rest.data - data->data);
            continue;
        }
        struct inp_card card = read_heading(line, &rest, &place);
        bool is_include = inp_is(&card, "*INCLUDE");
        bool takes_input = inp_is(&card, "*NODE") || inp_is(&card, "*ELEMENT");
        sound = is_include || open_card(deck, card, rest, place);
        if (sound && (is_include || (takes_input && inp_parameter(&card, "input").data))) {
            sound = include(deck, &card, depth, includes) &&
                    open_card(deck, (struct inp_card){0}, rest, place);
        }
    }
    return sound;
}

bool inp_deck_read(struct inp_deck *deck, struct job_bytes bytes,
                   const struct import_includes *includes)
{
    return read_file(deck, bytes, NULL, 0, includes);
}
