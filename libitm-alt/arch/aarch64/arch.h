/* AArch64's side of the contract in arch/entry.h. */
#ifndef ITM_ARCH_H
#define ITM_ARCH_H

#include "arch/entry.h"

#include <stdatomic.h>
#include <stdint.h>

struct itm_checkpoint {
    uintptr_t sp;
    uintptr_t signed_pc;
    uint64_t x19_to_x29[11];
    uint64_t d8_to_d15[8];
};

_Noreturn void itm_checkpoint_resume(const struct itm_checkpoint *checkpoint, uint32_t actions);

static inline uintptr_t itm_stack_pointer(void)
{
    uintptr_t sp;
    __asm__("mov %0, sp" : "=r"(sp));
    return sp;
}

/* `yield` does nothing on most cores; `isb` takes about as long as x86's `pause`. */
static inline void itm_cpu_relax(void)
{
    __asm__ volatile("isb" ::: "memory");
}

static inline void itm_fence_after_rmw(void)
{
    atomic_thread_fence(memory_order_seq_cst);
}

const char *itm_htm_obstacle(void);

/* With an obstacle always reported no region starts, so the other three are never reached. */
static inline uint32_t itm_htm_begin(void)
{
    return 0;
}

static inline void itm_htm_commit(void)
{
    __builtin_trap();
}

static inline void itm_htm_abort_lock_busy(void)
{
    __builtin_trap();
}

static inline void itm_htm_abort_to_software(void)
{
    __builtin_trap();
}

#endif
