/* This process's memory, in bytes. */
#ifndef ABUT_BASE_MEMORY_H
#define ABUT_BASE_MEMORY_H

/* Resident now. */
double memory_in_use(void);

/* What it could grow to: the least that the machine, its control group and its limits allow. */
double memory_ceiling(void);

#endif
