/* Bytes to a JSON tree. The text is first made strict JSON in place, by blanking what jansson would
 * refuse, so that every position still points into the user's file. */
#include "json/decode.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "json/budget.h"
#include "json/report.h"

enum {
    MAX_DEPTH = 32 /* a valid job reaches 12 */
};

struct source {
    char *text; /* a NUL follows it */
    size_t size;
    size_t fed; /* to jansson */
    struct job_report *report;
};

static bool refuse_at(const struct source *source, size_t position, const char *pointer,
                      const char *reason)
{
    struct job_report *report = source->report;
    report->verdict = JOB_BROKEN_JSON;
    report->line = 1;
    report->column = 1;
    for (size_t i = 0; i < position && i < source->size; i++) {
        char c = source->text[i];
        if (c == '\n' || (c == '\r' && source->text[i + 1] != '\n')) {
            report->line++;
            report->column = 1;
        } else if ((c & 0xC0) != 0x80) {
            report->column++;
        }
    }
    char detail[JOB_DETAIL_SIZE];
    snprintf(detail, sizeof detail, "broken JSON at line %d, column %d: %s", report->line,
             report->column, reason);
    job_report_add(report, pointer, detail);
    return false;
}

/* The position after the string that opens at `start`. */
static size_t string_end(const struct source *source, size_t start)
{
    for (size_t at = start + 1; at < source->size; at++) {
        if (source->text[at] == '"') {
            return at + 1;
        }
        at += source->text[at] == '\\';
    }
    return source->size;
}

/* The length of the comment, no-break space or DOS end-of-file mark at text, or 0. */
static size_t ignorable_length(const char *text)
{
    if (text[0] == '#' || (text[0] == '/' && text[1] == '/')) {
        return strcspn(text, "\r\n");
    }
    if (text[0] == '/' && text[1] == '*') {
        const char *end = strstr(text + 2, "*/");
        return end ? (size_t)(end - text) + 2 : 0;
    }
    if (text[0] == '\xC2' && text[1] == '\xA0') {
        return 2;
    }
    return text[0] == '\x1A' && text[1] == '\0';
}

/* Blanks comments and trailing commas, and bounds the nesting. */
static bool make_strict(struct source *source)
{
    char *text = source->text;
    char *comma = NULL; /* the last token, if it is a comma after a value */
    char previous = '[';
    int depth = 0;
    for (size_t at = 0; at < source->size;) {
        char c = text[at];
        size_t ignorable = ignorable_length(text + at);
        for (size_t i = 0; i < ignorable; i++, at++) {
            text[at] = isspace((unsigned char)text[at]) ? text[at] : ' ';
        }
        if (ignorable > 0 || isspace((unsigned char)c)) {
            at += ignorable == 0;
            continue;
        }
        if (c == '/' && text[at + 1] == '*') {
            return refuse_at(source, at, "", "this comment is never closed; end it with */");
        }
        if ((c == '[' || c == '{') && ++depth > MAX_DEPTH) {
            return refuse_at(source, at, "", "nested more than 32 levels deep, which no job is");
        }
        if (c == ']' || c == '}') {
            depth -= depth > 0;
            if (comma) {
                *comma = ' ';
            }
        }
        comma = c == ',' && previous != '[' && previous != '{' ? text + at : NULL;
        previous = c;
        at = c == '"' ? string_end(source, at) : at + 1;
    }
    return true;
}

static size_t feed(void *buffer, size_t room, void *context)
{
    struct source *source = context;
    if (budget_shortage() != BUDGET_SHORT_OF_NOTHING) {
        return 0;
    }
    size_t count = source->size - source->fed < room ? source->size - source->fed : room;
    memcpy(buffer, source->text + source->fed, count);
    source->fed += count;
    return count;
}

static json_t *load(struct source *source, size_t flags, json_error_t *problem)
{
    source->fed = 0;
    json_t *document = json_load_callback(feed, source, flags | JSON_DECODE_ANY, problem);
    if (!document && json_error_code(problem) == json_error_numeric_overflow) {
        /* Perhaps only an integer past 64 bits. */
        source->fed = 0;
        flags |= JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL;
        document = json_load_callback(feed, source, flags, problem);
    }
    return document;
}

/* The containers that are open at some position. */
struct trail {
    int depth;
    struct level {
        json_t *keys; /* those seen so far; NULL in an array */
        json_t *key;  /* the current one; NULL before it is read */
        size_t index;
    } levels[MAX_DEPTH];
};

static void trail_pointer(const struct trail *trail, char pointer[JOB_POINTER_SIZE])
{
    pointer[0] = '\0';
    for (int i = 0; i < trail->depth; i++) {
        const struct level *level = &trail->levels[i];
        if (level->key || !level->keys) {
            job_pointer_append(pointer, json_string_value(level->key), level->index);
        }
    }
}

static void trail_leave(struct trail *trail)
{
    trail->depth--;
    json_decref(trail->levels[trail->depth].keys);
    json_decref(trail->levels[trail->depth].key);
}

/* Returns whether the innermost object has had this key before. */
static bool trail_take_key(struct level *level, const char *quoted, size_t size)
{
    level->key = json_loadb(quoted, size, JSON_DECODE_ANY, NULL);
    const char *key = json_string_value(level->key);
    if (!key) {
        return false;
    }
    bool seen = json_object_get(level->keys, key) != NULL;
    json_object_set_new(level->keys, key, json_true());
    return seen;
}

/* Follows the text up to `end` for the pointer of that place. With a report, lists every duplicate
 * key on the way: jansson stops at the first, and knows no pointers. */
static void follow(const struct source *source, size_t end, struct job_report *duplicates,
                   char pointer[JOB_POINTER_SIZE])
{
    struct trail trail = {0};
    for (size_t at = 0; at < end && budget_shortage() == BUDGET_SHORT_OF_NOTHING;) {
        char c = source->text[at];
        size_t next = c == '"' ? string_end(source, at) : at + 1;
        struct level *level = trail.depth > 0 ? &trail.levels[trail.depth - 1] : NULL;
        if ((c == '{' || c == '[') && trail.depth < MAX_DEPTH) {
            trail.levels[trail.depth++] = (struct level){.keys = c == '{' ? json_object() : NULL};
        } else if (level && (c == '}' || c == ']')) {
            trail_leave(&trail);
        } else if (level && c == ',') {
            level->index++;
            json_decref(level->key);
            level->key = NULL;
        } else if (level && c == '"' && level->keys && !level->key &&
                   trail_take_key(level, source->text + at, next - at) && duplicates &&
                   !job_report_is_full(duplicates)) {
            trail_pointer(&trail, pointer);
            job_report_add(duplicates, pointer, "duplicate key; keep one of them");
        }
        at = next;
    }
    trail_pointer(&trail, pointer);
    while (trail.depth > 0) {
        trail_leave(&trail);
    }
}

/* The cure for the slips that people often make, by jansson's wording of them. */
static const char *syntax_cure(const char *complaint)
{
    static const char *const cures[][2] = {
        {"'NaN'", "numbers must be finite"},
        {"'nan'", "numbers must be finite"},
        {"'Infinity'", "numbers must be finite"},
        {"'inf'", "numbers must be finite"},
        {"invalid token near '-'", "numbers must be finite, with a digit after the sign"},
        {"overflow", "numbers must be finite"},
        {"near '''", "put strings in double quotes"},
        {"near '\xE2\x80", "put strings in straight double quotes, and use a plain minus sign"},
        {"near '.'", "write a digit before the decimal point"},
        {"'True'", "write true in lower case"},
        {"'False'", "write false in lower case"},
        {"NUL", "remove the null character"},
        {"invalid escape", "write / or \\\\ for a backslash"},
        {"near end of file", "the file is empty or cut short, or a bracket is not closed"},
        {"string or '}' expected", "put keys in double quotes, and write decimals with a point"},
        {"'}' expected", "is a comma missing before it?"},
        {"']' expected", "is a comma missing before it?"},
    };
    for (size_t i = 0; i < sizeof cures / sizeof *cures; i++) {
        if (strstr(complaint, cures[i][0])) {
            return cures[i][1];
        }
    }
    return NULL;
}

static json_t *load_or_explain(struct source *source)
{
    json_error_t problem;
    char pointer[JOB_POINTER_SIZE];
    json_t *document = load(source, JSON_REJECT_DUPLICATES, &problem);
    if (!document && json_error_code(&problem) == json_error_duplicate_key) {
        document = load(source, 0, &problem);
        if (document) {
            follow(source, source->size, source->report, pointer);
        }
    }
    if (!document) {
        size_t position = problem.position > 0 ? (size_t)problem.position - 1 : 0;
        const char *cure = syntax_cure(problem.text);
        char reason[2 * JSON_ERROR_TEXT_LENGTH];
        snprintf(reason, sizeof reason, "%s%s%s", problem.text, cure ? "; " : "", cure ? cure : "");
        follow(source, position, NULL, pointer);
        refuse_at(source, position, pointer, reason);
    }
    return document;
}

json_t *job_decode_document(struct job_bytes bytes, struct job_report *report)
{
    const char *foreign = job_text_find_foreign(bytes);
    if (foreign) {
        struct source raw = {.text = (char *)bytes.data, .size = bytes.size, .report = report};
        refuse_at(&raw, (size_t)(foreign - bytes.data), "",
                  "this is neither UTF-8 nor Western European text; save the job as UTF-8");
        return NULL;
    }
    struct pool pool = {0};
    struct source source = {.report = report};
    json_t *document = NULL;
    source.text = job_text_to_utf8(&pool, bytes, &source.size);
    if (!source.text) {
        refuse_at(&source, 0, "", "this is not text in a known encoding; save the job as UTF-8");
    } else if (make_strict(&source)) {
        document = load_or_explain(&source);
    }
    budget_free(&pool, source.text, source.size);
    pool_release(&pool);
    return document;
}

json_t *job_decode(const char *bytes, size_t size, size_t memory_cap, struct job_report *report)
{
    budget_open(memory_cap);
    json_t *document = job_decode_document((struct job_bytes){bytes, size}, report);
    job_report_shortage(report, memory_cap);
    budget_close();
    if (report->verdict != JOB_ACCEPTED) {
        json_decref(document);
        return NULL;
    }
    return document;
}
