/* The numbers of a .msh file, in text or binary. After the first failure every read gives 0, so a
 * caller need only test `failed` where it loops. */
#ifndef ABUT_FORMATS_MSH_STREAM_H
#define ABUT_FORMATS_MSH_STREAM_H

#include "base/error.h"
#include "base/vec.h"
#include "json/encoding.h"

struct msh_stream {
    const char *start;
    const char *at;
    const char *end;
    int line;
    bool binary_file; /* places are given in bytes */
    bool binary;      /* the numbers ahead are binary */
    bool swapped;     /* from the other byte order */
    int size_width;   /* bytes in the writer's size_t */
    bool in_record;   /* the numbers ahead must be on this line */
    bool failed;
    struct error *error;
};

void msh_fail(struct msh_stream *stream, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Fails for want of memory unless `done`. */
void msh_require(struct msh_stream *stream, bool done);

/* The next run of characters that are not blank; empty at the end of the file or the record. */
struct job_bytes msh_word(struct msh_stream *stream);

/* The rest of the line, less the blanks round it; moves to the next. */
struct job_bytes msh_rest_of_line(struct msh_stream *stream);

/* `what` completes "expected ...". In binary these are an int, a size_t and a double. */
int msh_int(struct msh_stream *stream, const char *what);
int64_t msh_size(struct msh_stream *stream, const char *what);
double msh_real(struct msh_stream *stream, const char *what);

/* In text a record has a line to itself, so that a missing number is blamed on its own line. */
void msh_begin_record(struct msh_stream *stream);
void msh_end_record(struct msh_stream *stream);

/* Moves past the "$End..." that closes the section of this name: at once, or wherever it is. */
void msh_end_section(struct msh_stream *stream, struct job_bytes name);
void msh_skip_section(struct msh_stream *stream, struct job_bytes name);

#endif
