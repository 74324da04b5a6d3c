/* Marks for hot loops. A KERNEL is compiled for AVX-512, AVX2 and plain x86-64, and the loader
 * picks one; on other processors and compilers it is an ordinary function. A KERNEL_PART is inlined
 * into it, and so shares its instruction set and constant sizes. */
#ifndef ABUT_BASE_HOT_LOOP_H
#define ABUT_BASE_HOT_LOOP_H

#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && __GNUC__ >= 12 &&          \
    !defined(__SANITIZE_ADDRESS__)
#define KERNEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define KERNEL
#endif

#define KERNEL_PART static inline __attribute__((always_inline))

#endif
