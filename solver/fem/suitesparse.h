/* What differs between versions of SuiteSparse; configure finds out how. */
#ifndef ABUT_FEM_SUITESPARSE_H
#define ABUT_FEM_SUITESPARSE_H

#include <suitesparse/cholmod.h>

/* What it returns must be fit for free(). */
static inline void suitesparse_set_malloc(void *(*allocate)(size_t bytes))
{
#ifdef HAVE_SUITESPARSE_SETTERS
    SuiteSparse_config_malloc_func_set(allocate);
#else
    SuiteSparse_config.malloc_func = allocate;
#endif
}

#endif
