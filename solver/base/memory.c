#include "base/memory.h"

#include <malloc.h>
#include <math.h>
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

void memory_retain(void)
{
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    mallopt(M_MXFAST, 0); /* so that a parsed job's many small blocks merge when freed */
}

void memory_trim(void)
{
    malloc_trim(0);
}

void *memory_allocate(size_t bytes)
{
    const size_t huge_page = (size_t)2 << 20;
    char *block = malloc(bytes);
    if (block && bytes >= 2 * huge_page) {
        size_t lead = -(uintptr_t)block % huge_page;
        (void)madvise(block + lead, (bytes - lead) / huge_page * huge_page, MADV_HUGEPAGE);
    }
    return block;
}
