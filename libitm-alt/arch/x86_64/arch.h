/* x86-64's side of the contract in arch/entry.h. */
#ifndef ITM_ARCH_H
#define ITM_ARCH_H

#include "arch/entry.h"

#include <stdatomic.h>
#include <stdint.h>

struct itm_checkpoint {
    uintptr_t sp;
    uintptr_t pc;
    uint64_t callee_saved[6];
    uintptr_t shadow_sp;
};

_Noreturn void itm_checkpoint_resume(const struct itm_checkpoint *checkpoint, uint32_t actions);

static inline uintptr_t itm_stack_pointer(void)
{
    uintptr_t sp;
    __asm__("mov %%rsp, %0" : "=r"(sp));
    return sp;
}

static inline void itm_cpu_relax(void)
{
    __asm__ volatile("pause" ::: "memory");
}

/* A locked instruction is a full fence already. */
static inline void itm_fence_after_rmw(void)
{
    atomic_signal_fence(memory_order_seq_cst);
}

/* NULL if the CPU says that hardware transactions work, otherwise why they do not. */
const char *itm_htm_obstacle(void);

static inline uint32_t itm_htm_begin(void)
{
    uint32_t status = ITM_HTM_STARTED;
    __asm__ volatile("xbegin 1f\n1:" : "+a"(status)::"memory");
    return status;
}

static inline void itm_htm_commit(void)
{
    __asm__ volatile("xend" ::: "memory");
}

static inline void itm_htm_abort_lock_busy(void)
{
    __asm__ volatile("xabort %0" ::"N"(ITM_HTM_CODE_LOCK_BUSY) : "memory");
}

static inline void itm_htm_abort_to_software(void)
{
    __asm__ volatile("xabort %0" ::"N"(ITM_HTM_CODE_NEEDS_SOFTWARE) : "memory");
}

#endif
