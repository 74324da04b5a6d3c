/* Marks for hot loops. A HOT_LOOP is compiled for AVX-512, AVX2 and plain x86-64, and the loader
 * picks one; on other processors and compilers it is an ordinary function. A HOT_LOOP_PART is
 * inlined into it, and so shares its instruction set and constant sizes. */
#ifndef ABUT_BASE_HOT_LOOP_H
#define ABUT_BASE_HOT_LOOP_H

#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && __GNUC__ >= 12 &&          \
    !defined(__SANITIZE_ADDRESS__)
#define HOT_LOOP __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define HOT_LOOP
#endif

#define HOT_LOOP_PART static inline __attribute__((always_inline))

#endif
