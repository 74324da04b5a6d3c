#include "base/memory.h"

#include <malloc.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* The number after a label at the start of some line of a file, or the fallback. */
static double read_number(const char *path, const char *label, double fallback)
{
    FILE *file = fopen(path, "re");
    char line[256];
    while (file && fgets(line, sizeof line, file)) {
        if (strncmp(line, label, strlen(label)) == 0) {
            char *end = NULL;
            double number = strtod(line + strlen(label), &end);
            fallback = end > line + strlen(label) ? number : fallback;
            break;
        }
    }
    if (file) {
        (void)fclose(file);
    }
    return fallback;
}

double memory_in_use(void)
{
    return 1024 * read_number("/proc/self/status", "VmRSS:", 0);
}

/* A limit on mapped memory also counts what is mapped but not resident. */
static double room_under_limit(int resource, const char *label)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return INFINITY;
    }
    return (double)limit.rlim_cur - 1024 * read_number("/proc/self/status", label, 0);
}

double memory_ceiling(void)
{
    double room = 1024 * read_number("/proc/meminfo", "MemAvailable:", INFINITY);
    room = fmin(room, room_under_limit(RLIMIT_AS, "VmSize:"));
    room = fmin(room, room_under_limit(RLIMIT_DATA, "VmData:"));
    return fmin(memory_in_use() + room, read_number("/sys/fs/cgroup/memory.max", "", INFINITY));
}

static const size_t PAGE = 4096;
static const size_t HUGE_PAGE = (size_t)2 << 20;

static bool retaining;

void memory_retain(void)
{
    retaining = true;
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    mallopt(M_MXFAST, 0); /* so that a parsed job's many small blocks merge when freed */
}

void memory_trim(void)
{
    malloc_trim(0);
}

/* Threads share the first touch of each page, which a serial loop would otherwise pay for alone. */
static void *allocate_large(size_t bytes, bool zeroed)
{
    char *block = malloc(bytes);
    if (!block) {
        return NULL;
    }
    size_t lead = -(uintptr_t)block % HUGE_PAGE;
    (void)madvise(block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#pragma omp parallel for schedule(dynamic)
    for (size_t start = 0; start < bytes; start += HUGE_PAGE) {
        size_t length = bytes - start < HUGE_PAGE ? bytes - start : HUGE_PAGE;
        if (zeroed) {
            memset(block + start, 0, length);
        }
        for (size_t offset = 0; !zeroed && offset < length; offset += PAGE) {
            block[start + offset] = 0;
        }
    }
    return block;
}

void *memory_allocate(size_t bytes)
{
    return retaining && bytes >= 2 * HUGE_PAGE ? allocate_large(bytes, false) : malloc(bytes);
}

void *memory_allocate_zeroed(size_t bytes)
{
    return retaining && bytes >= 2 * HUGE_PAGE ? allocate_large(bytes, true) : calloc(1, bytes);
}
