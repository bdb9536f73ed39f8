/* The process's memory, as the kernel sees it, and transactions that use a lot of it. */
#ifndef MEMORY_H
#define MEMORY_H

#include "harness/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    KIB = 1024,
    MIB = 1024 * KIB
};

/* Reads a line such as "VmHWM:  1234 kB". */
static inline long bytes_in(const char *path, const char *label)
{
    char line[256];
    long kib = -1;
    FILE *file = fopen(path, "r");
    if (!file)
        skip_case("/proc does not tell the memory use");
    while (fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0)
            kib = strtol(line + strlen(label), NULL, 10);
    fclose(file);
    CHECK(kib >= 0);
    return kib * KIB;
}

/* Zeroed and already resident, so that using the words adds nothing to the process. */
static inline long *map_words(long count)
{
    long *words = mmap(NULL, count * sizeof(long), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    CHECK(words != MAP_FAILED);
    return words;
}

ITM_SAFE NOINLINE static void increment_words(long *words, long count)
{
    for (long i = 0; i < count; i++)
        words[i]++;
}

ITM_SAFE NOINLINE static long sum_words(const long *words, long count)
{
    long sum = 0;
    for (long i = 0; i < count; i++)
        sum += words[i];
    return sum;
}

static inline void check_words(const long *words, long count, long expected)
{
    for (long i = 0; i < count; i++)
        if (words[i] != expected)
            CHECK_EQ(words[i], expected);
}

#endif
