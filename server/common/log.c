#include "common/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"

static bool to_journal;

void log_open(void)
{
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat stream;
    if (journal && fstat(STDERR_FILENO, &stream) == 0) {
        char ours[48];
        snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)stream.st_dev, (uintmax_t)stream.st_ino);
        to_journal = strcmp(journal, ours) == 0;
    }
}

void log_line(int priority, const char *format, ...)
{
    char message[2560];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *c = message; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == 0x7F) {
            *c = ' ';
        }
    }
    if (to_journal) {
        fprintf(stderr, "<%d>%s\n", priority, message);
        return;
    }
    char now[TEXT_TIME_SIZE];
    text_time(now, text_epoch_milliseconds());
    const char *label = priority == LOG_ERR       ? "error: "
                        : priority == LOG_WARNING ? "warning: "
                                                  : "";
    fprintf(stderr, "%s %s%s\n", now, label, message);
}
