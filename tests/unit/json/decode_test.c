/* JSON as people save it, and the caps on what it may cost. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/parsed.h"

#define NAMED(name) PLANE(SQUARE, "", ",'name':'" name "'")

static void utf8_with_a_mark_and_latin1(void **state)
{
    (void)state;
    assert_string_equal(expect_job(parse("\xEF\xBB\xBF" NAMED("Welle \xC3\xB8")))->name,
                        "Welle \xC3\xB8");
    assert_string_equal(expect_job(parse(NAMED("Welle \xF8 \x96")))->name,
                        "Welle \xC3\xB8 \xE2\x80\x93");
}

static void another_code_page_is_not_guessed_at(void **state)
{
    (void)state;
    const char *texts[] = {"\n" NAMED("\xC2\xF2\xF3\xEB\xEA\xE0"),
                           "\n" NAMED("\x8E\xB2"
                                      "\x8E\xF3"),
                           "\n" NAMED("\xC3\xB8 and \xF8")};
    for (size_t i = 0; i < COUNT(texts); i++) {
        parse(texts[i]);
        expect_fault("", "save the job as UTF-8");
        assert_int_equal(report.line, 2);
    }
}

static void wide_encodings_with_and_without_a_mark(void **state)
{
    (void)state;
    char *latin1 = requote(NAMED("\xF8"));
    for (int form = 0; form < 8; form++) {
        size_t width = form & 1 ? 4 : 2;
        bool big_endian = form & 2;
        bool marked = form & 4;
        char bytes[2000];
        size_t size = 0;
        for (int i = marked ? -1 : 0; i < (int)strlen(latin1); i++) {
            unsigned code = i < 0 ? 0xFEFF : (unsigned char)latin1[i];
            for (size_t k = 0; k < width; k++) {
                bytes[size++] = (char)(code >> 8 * (big_endian ? width - 1 - k : k));
            }
        }
        assert_string_equal(expect_job(parse_bytes(bytes, size, 0))->name, "\xC3\xB8");
        assert_false(parse_bytes(bytes, size - 1, 0));
        expect_fault("", "save the job as UTF-8");
    }
    free(latin1);
}

static void comments_and_trailing_commas_go_but_strings_stay(void **state)
{
    (void)state;
    const struct job *job =
        expect_job(parse("// it's a job\r\n" PLANE(SQUARE ",", " /* ' */ ",
                                                   ",'name':'a\\' // b /* c,]', # d\n"
                                                   "'loads':[],/**/") "\r\n"));
    assert_string_equal(job->name, "a\" // b /* c,]");
}

static void integers_past_64_bits_are_numbers(void **state)
{
    (void)state;
    expect_job(parse(PLANE(SQUARE, "", ",'thickness':100000000000000000000,'mesh':{'degree':1}")));
    assert_true(parsed->thickness == 1e20 && parsed->degree == 1);
}

static void broken_json_has_its_line_and_column(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        int line;
        int column;
        const char *pointer;
        const char *phrase;
    } cases[] = {
        {"", 1, 1, "", "empty"},
        {"/* a\r\nb */ {'\xC3\xB8': [1,\r\n  2 3]}", 3, 5, "/\xC3\xB8/1", "comma missing"},
        {"{'\xC3\xB8': ?}", 1, 7, "/\xC3\xB8", "invalid token"},
        {"{\n'a': [,]}", 2, 7, "/a/0", "unexpected"},
        {"{'a': [1,,]}", 1, 11, "/a/1", "unexpected"},
        {"{'a': 1} /* open", 1, 10, "", "never closed"},
        {"{'a': 0,3}", 1, 9, "", "decimals with a point"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        parse(cases[i].text);
        expect_fault(cases[i].pointer, cases[i].phrase);
        assert_int_equal(report.verdict, JOB_BROKEN_JSON);
        assert_int_equal(report.line, cases[i].line);
        assert_int_equal(report.column, cases[i].column);
    }
}

static void decoding_refuses_duplicate_keys_however_they_are_spelled(void **state)
{
    (void)state;
    const char *text = "{\"a\":[{},{\"k\":1,\"\\u006b\":2}]}";
    release_parse(NULL);
    assert_null(job_decode(text, strlen(text), 0, &report));
    expect_fault("/a/1/k", "duplicate key");
}

static void nesting_is_bounded(void **state)
{
    (void)state;
    static char brackets[100000];
    memset(brackets, '[', sizeof brackets);
    parse_bytes(brackets, sizeof brackets, 0);
    expect_fault("", "32 levels");
}

/* A list of 50,000 empty objects: 150 kB of text, and over 10 MB as a tree. */
static char *swelling_text(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (int i = 0; i < 50000; i++) {
        fputs(i ? ",{}" : "[{}", stream);
    }
    fputs("]", stream);
    fclose(stream);
    return text;
}

struct decoding {
    const char *text;
    size_t cap;
    int accepted;
    int too_large;
};

static void *decode_repeatedly(void *context)
{
    struct decoding *decoding = context;
    for (int i = 0; i < 5; i++) {
        struct job_report own = {0};
        json_decref(job_decode(decoding->text, strlen(decoding->text), decoding->cap, &own));
        decoding->accepted += own.verdict == JOB_ACCEPTED;
        decoding->too_large += own.verdict == JOB_TOO_LARGE;
        job_report_release(&own);
    }
    return NULL;
}

static void each_thread_has_its_own_memory_cap(void **state)
{
    (void)state;
    char *text = swelling_text();
    struct decoding decodings[] = {{text, 1 << 20, 0, 0}, {text, 32 << 20, 0, 0}, {text, 0, 0, 0}};
    pthread_t threads[COUNT(decodings)];
    for (size_t i = 0; i < COUNT(decodings); i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, decode_repeatedly, &decodings[i]), 0);
    }
    for (size_t i = 0; i < COUNT(decodings); i++) {
        pthread_join(threads[i], NULL);
    }
    free(text);
    assert_int_equal(decodings[0].too_large, 5);
    assert_int_equal(decodings[1].accepted, 5);
    assert_int_equal(decodings[2].accepted, 5);
}

static void running_short_at_any_point_is_reported_as_that(void **state)
{
    (void)state;
    char *text = requote(SOLID(
        "'mesh':{'file':'f'}", ",'boundaries':{'all':{'within':{'min':[0,0,0],'max':[1,1,1]}}}",
        ",'loads':[{'on':'b.s','pressure':1}],'files':{'f':{'text':'*PART,NAME=p\\n*NODE\\n"
        "1,0,0,0\\n3,1,0,0\\n5,0,1,0\\n7,0,0,1\\n*ELEMENT,TYPE=C3D4,ELSET=e\\n1,1,3,5,7\\n"
        "*SURFACE,NAME=s\\ne,S1\\n*END PART'}}"));
    size_t cap = 1;
    for (; !parse_bytes(text, strlen(text), cap) && cap < 100000; cap += 16) {
        assert_int_equal(report.verdict, JOB_TOO_LARGE);
        expect_fault("", "of memory allowed");
    }
    free(text);
    assert_in_range(cap, 1000, 99999);
    assert_near(boundary_area(0, "s"), 0.5, 1e-15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(utf8_with_a_mark_and_latin1),
        cmocka_unit_test(another_code_page_is_not_guessed_at),
        cmocka_unit_test(wide_encodings_with_and_without_a_mark),
        cmocka_unit_test(comments_and_trailing_commas_go_but_strings_stay),
        cmocka_unit_test(integers_past_64_bits_are_numbers),
        cmocka_unit_test(broken_json_has_its_line_and_column),
        cmocka_unit_test(decoding_refuses_duplicate_keys_however_they_are_spelled),
        cmocka_unit_test(nesting_is_bounded),
        cmocka_unit_test(each_thread_has_its_own_memory_cap),
        cmocka_unit_test(running_short_at_any_point_is_reported_as_that),
    };
    return cmocka_run_group_tests(tests, NULL, release_parse);
}
