/* The check of STEP text, and the plain text that it makes. */
#include <string.h>

#include "formats/step_text.h"
#include "support/parsed.h"

/* The records start on line 3. */
#define STEP(records) "ISO-10303-21;\nDATA;\n" records "ENDSEC;\nEND-ISO-10303-21;\n"

static void damage_is_refused_by_line(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {STEP("#1=A(#1);\n#2=B(#1,\n#3);\n"), "line 5: #3 is used but never defined"},
        {STEP("#1=A('\r\n');\r/*\n#2=A();*/\n#3=B((#2));"), "line 7: #2 is used"},
        {STEP("#1=A('#2=B();',#2);"), "line 3: #2 is used"},
        {STEP("#1=A(#100000000000000000001);"), "line 3: #100000000000000000001 is used"},
        {STEP("#1=A();\n#2=B(#1,\n#3=C();\n"), "line 4: the record that starts here is incomplete"},
        {STEP("#1=A();\n  #1,2.);\n"), "line 4: the record"},
        {STEP("#1=A((1.);\n"), "line 3: the record"},
        {STEP("#1=A('open);\n"), "leaves a string"},
        {STEP("#1=DOCUMENT_\nFILE/**/('a');\n"), "other files (DOCUMENT_FILE)"},
        {STEP("#1=A('it'',',dcmfl ('a'));\n"), "other files (DCMFL)"},
        {STEP("ENDSEC; reference; #1=<a.stp#b>;\n"), "other files (REFERENCE)"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct pool pool = {0};
        struct job_bytes plain;
        struct error error;
        struct job_bytes text = {cases[i][0], strlen(cases[i][0])};
        assert_false(step_text_read(&pool, text, &plain, &error));
        assert_int_equal(error.code, ERROR_INVALID_JOB);
        if (!strstr(error.message, cases[i][1])) {
            fail_msg("expected \"%s\" in: %s", cases[i][1], error.message);
        }
        pool_release(&pool);
    }
}

static void sound_text_is_spelt_plainly(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {STEP("#1 = a( #2 , 1.e-7 ) ; /* #9 */ #2 /**/ = B('Part #9; ok');"),
         STEP("#1=A(#2,1.E-7);\n#2=B('Part #9; ok');\n")},
        {STEP("#12=A(#1\r\n2,'','it'', is','Bob's'/**/,'/*');"),
         STEP("#12=A(#12,'','it__, is','Bob_s','/*');\n")},
        {STEP("#1=A('LENGTH_UNIT');#2=(PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));"),
         STEP("#1=A('LENGTH_UNIT');\n#2=(PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));\n")},
        {STEP("#1=lngunt();") "#2=A(#3",
         STEP("#1=(LENGTH_UNIT()NAMED_UNIT( *)SI_UNIT(.MILLI.,.METRE.));\n")},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct pool pool = {0};
        struct job_bytes plain;
        struct error error;
        struct job_bytes text = {cases[i][0], strlen(cases[i][0])};
        assert_true(step_text_read(&pool, text, &plain, &error));
        assert_string_equal(plain.data, cases[i][1]);
        assert_int_equal(plain.size, strlen(cases[i][1]));
        pool_release(&pool);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damage_is_refused_by_line),
        cmocka_unit_test(sound_text_is_spelt_plainly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
