/* Which file an address came from, for the profiler. */
#ifndef ITM_PROFILE_MODULES_H
#define ITM_PROFILE_MODULES_H

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct itm_module {
    const char *path;     /* "?" for code that is in no file */
    uintptr_t base;       /* what the loader added to the file's addresses */
    uint64_t fingerprint; /* of the program headers and notes, which hold the build id */
};

/* At start-up: finds the program's own file. */
void itm_modules_init(void);
const struct itm_module *itm_program_module(void);

/* The path is the loader's: it may be relative, and goes when the module is unloaded. */
struct itm_module itm_module_of(const void *address);

/* Writes the working directory and a slash if `path` is relative, and otherwise nothing. */
void itm_directory_for(const char *path, char *directory, size_t size);

static inline uint64_t itm_fingerprint_add(uint64_t fingerprint, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fingerprint = (fingerprint ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return fingerprint;
}

#endif
