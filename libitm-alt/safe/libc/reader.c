/* Chooses how far the replacements may read beyond the end of a string. */
#include "safe/libc/reader.h"

#include <sys/auxv.h>

size_t itm_granule = ITM_STRIPE;

extern void __tsan_init(void) __attribute__((weak, visibility("default")));

/* These tools would blame the program for our reading the bytes next to its strings. */
static bool is_every_byte_checked(void)
{
    const char *preloaded = getenv("LD_PRELOAD");
    return __tsan_init || (preloaded && strstr(preloaded, "vgpreload_memcheck"));
}

__attribute__((constructor)) static void choose_granule(void)
{
#ifdef HWCAP2_MTE
    /* With memory tagging, the next 16 bytes may belong to another block, and fault. */
    if (getauxval(AT_HWCAP2) & HWCAP2_MTE)
        itm_granule = 16;
#endif
    if (is_every_byte_checked())
        itm_granule = 1;
}
