/* What the signal handlers use in place of libc, whose data is protected while a region runs. */
#ifndef CPU_RAW_H
#define CPU_RAW_H

#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    PAGE = 4096,
    LINE = 64
};

/* The linker's bounds of this shared object. */
extern __attribute__((visibility("hidden"))) char __ehdr_start[], _end[];

static inline long raw_syscall(long number, long a, long b, long c, long d)
{
    register long r10 __asm__("r10") = d;
    register long r8 __asm__("r8") = 0;
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8)
                     : "rcx", "r11", "memory");
    return number;
}

static inline void raw_copy(void *to, const void *from, size_t size)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size)::"memory");
}

#define REQUIRE(condition)                                                               \
    do {                                                                                 \
        static const char message[] = "emulated CPU: failed: " #condition "\n";          \
        if (!(condition)) {                                                              \
            raw_syscall(SYS_write, STDERR_FILENO, (long)message, sizeof message - 1, 0); \
            raw_syscall(SYS_exit_group, 1, 0, 0, 0);                                     \
            __builtin_unreachable();                                                     \
        }                                                                                \
    } while (0)

#endif
