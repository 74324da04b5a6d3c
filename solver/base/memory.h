/* This process's memory, in bytes. */
#ifndef ABUT_BASE_MEMORY_H
#define ABUT_BASE_MEMORY_H

#include <stddef.h>

/* Resident now. */
double memory_in_use(void);

/* What it could grow to: the least that the machine, its control group and its limits allow. */
double memory_ceiling(void);

/* Keeps freed memory for reuse instead of returning it to the system. Touching fresh pages can cost
 * a solver as much as its arithmetic. */
void memory_retain(void);

/* Returns retained memory to the system. */
void memory_trim(void);

/* malloc and calloc. After memory_retain, a large block gets huge pages and is touched at once. */
void *memory_allocate(size_t bytes);
void *memory_allocate_zeroed(size_t bytes);

#endif
