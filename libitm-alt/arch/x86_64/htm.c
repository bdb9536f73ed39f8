/* Whether this CPU offers RTM. */
#include "arch.h"

#include <cpuid.h>
#include <stddef.h>

#if __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#endif

enum {
    EXTENDED_FEATURES_LEAF = 7,
    EBX_RTM = 1 << 11,
    EDX_RTM_ALWAYS_ABORTS = 1 << 11
};

const char *itm_htm_obstacle(void)
{
    unsigned eax, ebx, ecx, edx;
    if (!__get_cpuid_count(EXTENDED_FEATURES_LEAF, 0, &eax, &ebx, &ecx, &edx) || !(ebx & EBX_RTM))
        return "this CPU has no RTM";
    if (edx & EDX_RTM_ALWAYS_ABORTS)
        return "this CPU's microcode makes RTM always abort";
#ifdef CPU_FEATURE_PRESENT
    if (CPU_FEATURE_PRESENT(RTM) && !CPU_FEATURE_ACTIVE(RTM))
        return "the C library has turned RTM off on this CPU";
#endif
    return NULL;
}
