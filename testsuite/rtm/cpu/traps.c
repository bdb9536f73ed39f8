/* Catches the signals, and decodes the instructions that this CPU lacks. */
#include "plan.h"
#include "raw.h"
#include "region.h"
#include "world.h"

#include <asm/prctl.h>
#include <cpuid.h>
#include <pthread.h>
#include <string.h>

enum {
    ZERO_FLAG = 0x40,
    ARITHMETIC_FLAGS = 0x8d5,
    FEATURE_LEAF = 7,
    EBX_RTM = 1 << 11,
    EDX_RTM_ALWAYS_ABORTS = 1 << 11,
    HAS_RESTORER = 0x04000000
};

static bool claims_rtm, claims_always_aborts;

/* Returns the address after the opcode, or NULL if the code starts with something else. */
static const uint8_t *match(const ucontext_t *context, const char *opcode)
{
    const uint8_t *code = (const uint8_t *)context->uc_mcontext.gregs[REG_RIP];
    while (*opcode)
        if (*code++ != (uint8_t)*opcode++)
            return NULL;
    return code;
}

static void play_xbegin(ucontext_t *context, const uint8_t *operand)
{
    int32_t offset = 0;
    raw_copy(&offset, operand, sizeof offset);
    greg_t next = (greg_t)(operand + sizeof offset);
    /* The library never nests regions, and a CPU may limit nesting as it likes. */
    if (region_is_running())
        region_abort(context, STATUS_NESTED, CPU_INTERRUPTED);
    else
        region_begin(context, next, next + offset);
}

static void play_xabort(ucontext_t *context, const uint8_t *operand)
{
    uint32_t status = STATUS_XABORT(*operand);
    context->uc_mcontext.gregs[REG_RIP] = (greg_t)(operand + 1);
    if (region_is_running())
        region_abort(context, status,
                     status == STATUS_LOCK_BUSY ? CPU_LOCK_BUSY : CPU_NEEDS_SOFTWARE);
}

static void play_xtest(ucontext_t *context, const uint8_t *next)
{
    greg_t *registers = context->uc_mcontext.gregs;
    registers[REG_RIP] = (greg_t)next;
    registers[REG_EFL] &= ~ARITHMETIC_FLAGS;
    if (region_is_running())
        region_reach(context, CPU_AT_XTEST);
    else
        registers[REG_EFL] |= ZERO_FLAG;
}

static void play_xend(ucontext_t *context, const uint8_t *next)
{
    context->uc_mcontext.gregs[REG_RIP] = (greg_t)next;
    if (region_reach(context, CPU_AT_END))
        region_commit(context);
}

static bool play_rtm_instruction(ucontext_t *context)
{
    const uint8_t *rest;
    if ((rest = match(context, "\xc7\xf8")))
        play_xbegin(context, rest);
    else if ((rest = match(context, "\xc6\xf8")))
        play_xabort(context, rest);
    else if ((rest = match(context, "\x0f\x01\xd6")))
        play_xtest(context, rest);
    else if (region_is_running() && (rest = match(context, "\x0f\x01\xd5")))
        play_xend(context, rest);
    return rest;
}

static bool allow_cpuid(bool allowed)
{
    return raw_syscall(SYS_arch_prctl, ARCH_SET_CPUID, allowed, 0, 0) == 0;
}

static bool play_cpuid(ucontext_t *context)
{
    const uint8_t *next = match(context, "\x0f\xa2");
    if (!next)
        return false;
    greg_t *registers = context->uc_mcontext.gregs;
    unsigned leaf = (unsigned)registers[REG_RAX], subleaf = (unsigned)registers[REG_RCX];
    unsigned eax, ebx, ecx, edx;
    allow_cpuid(true);
    __cpuid_count(leaf, subleaf, eax, ebx, ecx, edx);
    allow_cpuid(false);
    if (leaf == FEATURE_LEAF && subleaf == 0) {
        ebx = claims_rtm ? ebx | EBX_RTM : ebx & ~EBX_RTM;
        edx = claims_always_aborts ? edx | EDX_RTM_ALWAYS_ABORTS : edx & ~EDX_RTM_ALWAYS_ABORTS;
    }
    registers[REG_RAX] = eax;
    registers[REG_RBX] = ebx;
    registers[REG_RCX] = ecx;
    registers[REG_RDX] = edx;
    registers[REG_RIP] = (greg_t)next;
    return true;
}

static void on_signal_in_region(int number, const siginfo_t *info, ucontext_t *context)
{
    if (number == SIGSEGV)
        region_on_page_fault(context, info->si_addr);
    else if (number == SIGTRAP)
        region_on_trap(context);
    else
        region_abort(context, 0, number == SIGSYS ? CPU_SYSTEM_CALL : CPU_INTERRUPTED);
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    if (number == STOP_SIGNAL) {
        world_on_stop_signal();
    } else if (number == SIGILL && claims_rtm && play_rtm_instruction(context)) {
        return;
    } else if (region_is_running()) {
        on_signal_in_region(number, info, context);
    } else if (number != TIMER_SIGNAL &&
               !(number == SIGSEGV && info->si_code == SI_KERNEL && play_cpuid(context))) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

/* libc's way back from a handler would count as a system call of the region. */
void return_from_signal(void);
__asm__(".pushsection .text\n"
        "return_from_signal: mov $15, %eax\n"
        "syscall\n"
        ".popsection");

static void catch_signal(int number)
{
    /* A thread that waits for its turn in a handler must still be stoppable. */
    const struct {
        void (*handler)(int, siginfo_t *, void *);
        unsigned long flags;
        void (*restorer)(void);
        uint64_t mask;
    } action = {on_signal, SA_SIGINFO | SA_ONSTACK | SA_RESTART | HAS_RESTORER, return_from_signal,
                ~SIGNAL_BIT(STOP_SIGNAL)};
    REQUIRE(!raw_syscall(SYS_rt_sigaction, number, (long)&action, 0, sizeof action.mask));
}

static const char *find_setting(char **environment, const char *prefix)
{
    for (; *environment; environment++)
        if (strncmp(*environment, prefix, strlen(prefix)) == 0)
            return *environment + strlen(prefix);
    return NULL;
}

/* Linked with -z initfirst, this runs before the library's constructor, and before getenv works. */
__attribute__((constructor)) static void power_on(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    plan_init(find_setting(environment, "RTM_REGIONS="), find_setting(environment, "RTM_SEED="),
              find_setting(environment, "RTM_LOG="));
    claims_rtm = !find_setting(environment, "RTM_CPUID=none");
    claims_always_aborts = find_setting(environment, "RTM_CPUID=always-aborts");

    for (int number = 1; number < NSIG; number++)
        if (SIGNAL_BIT(number) & CAUGHT_SIGNALS)
            catch_signal(number);
    REQUIRE(!pthread_atfork(NULL, NULL, world_reset_in_child));
    allow_cpuid(false); /* where this fails, ../emulator.sh gives the library another answer */
}
