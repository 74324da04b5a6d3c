/* Jobs for tests are written with ' for ", which keeps them readable in C. */
#ifndef ABUT_TESTS_SUPPORT_PARSED_H
#define ABUT_TESTS_SUPPORT_PARSED_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "job/parse.h"

#define MATERIALS "'materials':{'m':{'E':1,'nu':0.3,'alpha':1},'cold':{'E':2,'nu':0}}"
#define SQUARE "'rectangle':{'min':[0,0],'max':[10,10]}"

/* A job with one body, "b". `body` and `rest` are empty, or start with a comma. */
#define JOB(model, geometry, body, rest)                                                           \
    "{'model':'" model "'," MATERIALS                                                              \
    ",'bodies':[{'name':'b','material':'m','geometry':{" geometry "}" body "}]" rest "}"
#define PLANE(geometry, body, rest) JOB("plane_strain", geometry, body, rest)
#define SOLID(geometry, body, rest) JOB("3d", geometry, body, rest)

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define assert_near(value, expected, tolerance) assert_true(is_near(value, expected, tolerance))
bool is_near(double value, double expected, double tolerance);

/* Swaps the quotes. The caller frees the text. */
char *requote(const char *text);

/* The outcome of the last parse, kept until the next. */
extern struct job *parsed;
extern struct job_report report;

/* Each returns whether the job was accepted. */
bool parse_bytes(const char *bytes, size_t size, size_t memory_cap);
bool parse(const char *text);

/* With these bytes as its file "f". */
bool parse_with_file(const char *text, const char *bytes, size_t size);

/* Fails the test, showing the faults, unless `accepted`. Returns the job. */
const struct job *expect_job(bool accepted);

/* The last parse must have a fault at the pointer whose detail holds the phrase. */
void expect_fault(const char *pointer, const char *phrase);

struct fault_case {
    const char *job;
    const char *pointer;
    const char *phrase;
};

/* Each job must have that fault and no other. */
void expect_sole_faults(const struct fault_case *cases, size_t count);

bool has_warning(const char *phrase);

/* Of the last job. The area of a boundary is a length in 2D, and -1 if there is none so named. */
double body_volume(int body);
double boundary_area(int body, const char *name);
struct box boundary_bounds(int body, const char *name);

/* Uniform in [0, 1), from a fixed seed. */
double random_unit(void);

/* A group teardown. */
int release_parse(void **state);

#endif
