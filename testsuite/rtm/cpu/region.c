#include "region.h"

#include "footprint.h"
#include "pages.h"
#include "plan.h"
#include "world.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>

enum {
    TRAP_FLAG = 0x100,
    FAULT_WAS_WRITE = 2,
    FAULT_WAS_FETCH = 16,
    XSAVE_DESCRIPTION_OFFSET = 464,
    /* A region that waits for a stopped thread gets a timer interrupt. */
    TIME_SLICE_NS = 100 * 1000 * 1000,
    MOST_PAGES_PER_INSTRUCTION = 32
};

/* Other signals wait until the region has ended. */
#define REGION_SIGNAL_MASK (~CAUGHT_SIGNALS)

/* A thread's own part of the CPU. It stays accessible while the thread's region runs. */
struct core {
    char signal_stack[32 * PAGE];
    gregset_t registers;
    char vector_registers[4 * PAGE];
    uint64_t signal_mask;
    struct cpu_event event;
    int timer;

    /* Until the event, each access may have to be seen: its pages open for one instruction. */
    bool is_stepping;
    size_t open_count;
    char *open_pages[MOST_PAGES_PER_INSTRUCTION];
    struct footprint footprint;
};

static _Thread_local struct core *own_core;
static struct core *running;

bool region_is_running(void)
{
    return running;
}

static size_t vector_state_size(const ucontext_t *context)
{
    const struct _fpx_sw_bytes *description =
        (void *)((char *)context->uc_mcontext.fpregs + XSAVE_DESCRIPTION_OFFSET);
    return description->magic1 == FP_XSTATE_MAGIC1 ? description->extended_size
                                                   : sizeof *context->uc_mcontext.fpregs;
}

static uint64_t *signal_mask_of(ucontext_t *context)
{
    return (uint64_t *)&context->uc_sigmask;
}

static void save_registers(struct core *core, ucontext_t *context, greg_t abort_handler)
{
    REQUIRE(vector_state_size(context) <= sizeof core->vector_registers);
    raw_copy(core->vector_registers, context->uc_mcontext.fpregs, vector_state_size(context));
    raw_copy(core->registers, context->uc_mcontext.gregs, sizeof core->registers);
    core->registers[REG_RIP] = abort_handler;
    core->signal_mask = *signal_mask_of(context);
}

/* From here the thread runs the region's code, and any system call raises SIGSYS. */
static void enter(struct core *core)
{
    struct sigevent alarm = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = TIMER_SIGNAL};
    const struct itimerspec slice = {.it_value.tv_nsec = TIME_SLICE_NS};
    REQUIRE(!raw_syscall(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, (long)&alarm,
                         (long)&core->timer, 0));
    REQUIRE(!raw_syscall(SYS_timer_settime, core->timer, 0, (long)&slice, 0));
    REQUIRE(!raw_syscall(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON,
                         (long)__ehdr_start, (long)_end - (long)__ehdr_start));
    pages_protect();
    running = core;
}

static struct core *leave(void)
{
    struct core *core = running;
    running = NULL;
    pages_unprotect();
    raw_syscall(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF, 0, 0);
    raw_syscall(SYS_timer_delete, core->timer, 0, 0, 0);
    return core;
}

static void finish(const struct core *core, ucontext_t *context, enum cpu_outcome outcome)
{
    *signal_mask_of(context) = core->signal_mask;
    plan_record(outcome);
    world_resume();
}

static void finish_aborted(const struct core *core, ucontext_t *context, uint32_t status,
                           enum cpu_outcome outcome)
{
    raw_copy(context->uc_mcontext.fpregs, core->vector_registers, vector_state_size(context));
    raw_copy(context->uc_mcontext.gregs, core->registers, sizeof core->registers);
    context->uc_mcontext.gregs[REG_RAX] = status;
    finish(core, context, outcome);
}

void region_abort(ucontext_t *context, uint32_t status, enum cpu_outcome outcome)
{
    struct core *core = leave();
    pages_roll_back();
    finish_aborted(core, context, status, outcome);
}

void region_commit(ucontext_t *context)
{
    finish(leave(), context, pages_were_written() ? CPU_COMMITTED : CPU_COMMITTED_EMPTY);
}

static bool take_over(struct core *core, ucontext_t *context)
{
    if (world_stop() && pages_survey(core, sizeof *core))
        return true;
    finish_aborted(core, context, 0, CPU_INTERRUPTED);
    return false;
}

static bool pause_region(ucontext_t *context)
{
    struct core *core = leave();
    if (!footprint_hide(&core->footprint)) {
        finish_aborted(core, context, STATUS_CAPACITY, CPU_CAPACITY);
        return false;
    }
    world_resume();
    core->event.meanwhile();
    if (!take_over(core, context))
        return false;
    if (!footprint_is_intact(&core->footprint)) {
        finish_aborted(core, context, STATUS_CONFLICT | STATUS_RETRY, CPU_CONFLICT);
        return false;
    }
    plan_record(CPU_RESUMED);
    footprint_reveal(&core->footprint);
    enter(core);
    return true;
}

bool region_reach(ucontext_t *context, enum cpu_moment moment)
{
    struct cpu_event *event = &running->event;
    if (event->moment != moment)
        return true;
    event->moment = CPU_NEVER;
    running->is_stepping = false;
    if (event->meanwhile)
        return pause_region(context);
    region_abort(context, event->status, CPU_INJECTED);
    return false;
}

static void refuse(ucontext_t *context, greg_t abort_handler, uint32_t status)
{
    context->uc_mcontext.gregs[REG_RIP] = abort_handler;
    context->uc_mcontext.gregs[REG_RAX] = status;
    plan_record(CPU_REFUSED);
}

/* The return from the handler installs the stack, and the same xbegin faults again, on it. */
static void give_thread_a_core(ucontext_t *context)
{
    if (!own_core)
        own_core = mmap(NULL, sizeof *own_core, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
                        -1, 0);
    REQUIRE(own_core != MAP_FAILED);
    context->uc_stack =
        (stack_t){.ss_sp = own_core->signal_stack, .ss_size = sizeof own_core->signal_stack};
}

static void start(struct core *core, ucontext_t *context)
{
    struct cpu_event event = plan_next_region();
    core->event = event;
    core->is_stepping = event.moment == CPU_AT_ACCESS || event.meanwhile;
    core->open_count = core->footprint.count = 0;
    plan_record(CPU_BEGUN);
    if (!take_over(core, context))
        return;
    *signal_mask_of(context) = REGION_SIGNAL_MASK;
    enter(core);
    region_reach(context, CPU_AT_START);
}

void region_begin(ucontext_t *context, greg_t first_instruction, greg_t abort_handler)
{
    if (!plan_has_regions_left()) {
        refuse(context, abort_handler, STATUS_CAPACITY);
    } else if (!context->uc_stack.ss_size) {
        give_thread_a_core(context);
    } else if (!own_core || context->uc_stack.ss_sp != own_core->signal_stack) {
        refuse(context, abort_handler, 0); /* the program has a signal stack of its own */
    } else {
        save_registers(own_core, context, abort_handler);
        context->uc_mcontext.gregs[REG_RIP] = first_instruction;
        start(own_core, context);
    }
}

static bool step_over_access(struct core *core, greg_t *registers, char *address)
{
    registers[REG_EFL] |= TRAP_FLAG;
    if (core->open_count == MOST_PAGES_PER_INSTRUCTION)
        return false;
    core->open_pages[core->open_count++] = address;
    return footprint_add(&core->footprint, (const uint8_t *)registers[REG_RIP], address);
}

void region_on_page_fault(ucontext_t *context, char *address)
{
    greg_t *registers = context->uc_mcontext.gregs;
    if (!pages_cover(address) || registers[REG_ERR] & FAULT_WAS_FETCH)
        region_abort(context, 0, CPU_INTERRUPTED);
    else if (!pages_open(address, registers[REG_ERR] & FAULT_WAS_WRITE) ||
             (running->is_stepping && !step_over_access(running, registers, address)))
        region_abort(context, STATUS_CAPACITY, CPU_CAPACITY);
}

void region_on_trap(ucontext_t *context)
{
    if (!running->open_count) {
        region_abort(context, STATUS_DEBUG, CPU_INTERRUPTED);
        return;
    }
    context->uc_mcontext.gregs[REG_EFL] &= ~TRAP_FLAG;
    while (running->open_count)
        pages_close(running->open_pages[--running->open_count]);
    if (--running->event.accesses == 0)
        region_reach(context, CPU_AT_ACCESS);
}
