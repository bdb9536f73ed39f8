#include "world.h"

#include "raw.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

enum {
    MOST_THREADS = 64,
    POLL_NS = 1000 * 1000,
    MOST_POLLS = 1000
};

/* Threads get to stop the world in order of arrival. */
static _Atomic uint32_t next_ticket, now_serving;
static _Atomic long stopper;
static _Atomic uint32_t is_stopped, parked;

static long own_id(void)
{
    return raw_syscall(SYS_gettid, 0, 0, 0, 0);
}

static long wait_while(_Atomic uint32_t *word, uint32_t value, const struct timespec *timeout)
{
    return raw_syscall(SYS_futex, (long)word, FUTEX_WAIT_PRIVATE, value, (long)timeout);
}

static void wake_all(_Atomic uint32_t *word)
{
    raw_syscall(SYS_futex, (long)word, FUTEX_WAKE_PRIVATE, INT_MAX, 0);
}

/* In assembly, because a thread that has been counted must not touch its stack. The last test
 * catches a stop that counted this thread just as it was leaving. */
void world_on_stop_signal(void)
{
    if (atomic_load_explicit(&stopper, memory_order_relaxed) == own_id())
        return;
    __asm__ volatile("1: lock incl %[parked]\n"
                     "   lea %[parked], %%rdi\n"
                     "   mov %[wake], %%esi\n"
                     "   mov $1, %%edx\n"
                     "   mov %[futex], %%eax\n"
                     "   syscall\n"
                     "2: lea %[is_stopped], %%rdi\n"
                     "   mov %[wait], %%esi\n"
                     "   xor %%r10d, %%r10d\n"
                     "   mov %[futex], %%eax\n"
                     "   syscall\n"
                     "   cmpl $0, %[is_stopped]\n"
                     "   jne 2b\n"
                     "   lock decl %[parked]\n"
                     "   cmpl $0, %[is_stopped]\n"
                     "   jne 1b"
                     : [parked] "+m"(parked)
                     : [is_stopped] "m"(is_stopped), [futex] "i"(SYS_futex),
                       [wake] "i"(FUTEX_WAKE_PRIVATE), [wait] "i"(FUTEX_WAIT_PRIVATE)
                     : "rax", "rcx", "rdx", "rsi", "rdi", "r10", "r11", "memory");
}

static long count_other_threads(void)
{
    struct stat tasks = {0};
    REQUIRE(raw_syscall(SYS_stat, (long)"/proc/self/task", (long)&tasks, 0, 0) == 0);
    return (long)tasks.st_nlink - 3; /* ".", ".." and the caller */
}

static void signal_other_threads(void)
{
    static _Alignas(struct dirent64) char entries[PAGE];
    long directory = raw_syscall(SYS_open, (long)"/proc/self/task", O_RDONLY | O_CLOEXEC, 0, 0);
    long size = raw_syscall(SYS_getdents64, directory, (long)entries, sizeof entries, 0);
    raw_syscall(SYS_close, directory, 0, 0, 0);
    long process = getpid(), self = own_id();
    for (long offset = 0; offset < size;) {
        const struct dirent64 *entry = (void *)&entries[offset];
        long thread = strtol(entry->d_name, NULL, 10);
        if (thread && thread != self)
            raw_syscall(SYS_tgkill, process, thread, STOP_SIGNAL, 0);
        offset += entry->d_reclen;
    }
}

/* Signals again after each silence, since threads come and go. */
static bool park_other_threads(void)
{
    const struct timespec poll = {.tv_nsec = POLL_NS};
    bool must_signal = true;
    for (int polls = 0; polls < MOST_POLLS; polls += must_signal) {
        uint32_t count = atomic_load_explicit(&parked, memory_order_seq_cst);
        long others = count_other_threads();
        if (count == others)
            return true;
        if (others > MOST_THREADS)
            return false;
        if (must_signal)
            signal_other_threads();
        must_signal = wait_while(&parked, count, &poll) == -ETIMEDOUT;
    }
    return false;
}

bool world_stop(void)
{
    uint32_t ticket = atomic_fetch_add_explicit(&next_ticket, 1, memory_order_relaxed), serving;
    while ((serving = atomic_load_explicit(&now_serving, memory_order_acquire)) != ticket)
        wait_while(&now_serving, serving, NULL);
    atomic_store_explicit(&stopper, own_id(), memory_order_seq_cst);
    atomic_store_explicit(&is_stopped, true, memory_order_seq_cst);
    return park_other_threads();
}

void world_resume(void)
{
    atomic_store_explicit(&is_stopped, false, memory_order_seq_cst);
    atomic_store_explicit(&stopper, 0, memory_order_seq_cst);
    wake_all(&is_stopped);
    atomic_fetch_add_explicit(&now_serving, 1, memory_order_release);
    wake_all(&now_serving);
}

void world_reset_in_child(void)
{
    atomic_init(&next_ticket, 0);
    atomic_init(&now_serving, 0);
    atomic_init(&stopper, 0);
    atomic_init(&is_stopped, false);
    atomic_init(&parked, 0);
}
