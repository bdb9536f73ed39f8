/* Transactions where libc cannot lock, allocate or open, and in a sandbox. */
#include "harness/ledger.h"

#include <errno.h>
#include <link.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);

static _Thread_local bool is_forbidden;

void *malloc(size_t size)
{
    CHECK(!is_forbidden);
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    CHECK(!is_forbidden);
    return __libc_calloc(count, size);
}

void *realloc(void *block, size_t size)
{
    CHECK(!is_forbidden);
    return __libc_realloc(block, size);
}

ITM_SAFE NOINLINE static void cancel_far_down(int frames)
{
    char ballast[4096];
    fill_pattern(ballast, sizeof ballast, 1);
    if (frames) {
        cancel_far_down(frames - 1);
    } else {
        __transaction_atomic
        {
            ledger.credit += 100;
            if (always)
                __transaction_cancel;
        }
    }
    fill_pattern(ballast, 1, 1);
}

NOINLINE static void transfer_with_depth(int frames)
{
    is_forbidden = true;
    __transaction_atomic
    {
        book_entry();
        cancel_far_down(frames);
        if (never)
            __transaction_cancel;
    }
    __transaction_atomic
    {
        cancel_far_down(frames);
        book_entry();
        if (always)
            __transaction_cancel;
    }
    is_forbidden = false;
}

static void transfer_deeply(void)
{
    transfer_with_depth(4);
}

static void nothing(void)
{
}

/* Each new thread comes with the table of exit handlers one entry fuller. */
static void a_first_transaction_allocates_nothing(void)
{
    for (int i = 0; i < 40; i++) {
        atexit(nothing);
        pid_t child = fork();
        if (child == 0) {
            transfer_deeply();
            join_thread(start_thread(transfer_deeply));
            check_transfers(2);
            _exit(EXIT_SUCCESS);
        }
        check_child_succeeds(child);
    }
}

static void the_main_stack_is_followed_as_it_grows(void)
{
    transfer_with_depth(600);
    check_transfers(1);
}

static int transfer_in_another_thread(struct dl_phdr_info *module, size_t size, void *unused)
{
    (void)module, (void)size, (void)unused;
    join_thread(start_thread(transfer_deeply));
    return 1;
}

static void the_loaders_lock_is_not_needed(void)
{
    dl_iterate_phdr(transfer_in_another_thread, NULL);
    check_transfers(1);
}

static ucontext_t home, away;
static long *cell;

static void write_cell(void)
{
    __transaction_atomic
    {
        *cell = 1;
    }
}

ITM_PURE OPAQUE static bool visit_coroutine(void)
{
    return !swapcontext(&home, &away);
}

NOINLINE static void cancel_after_visit(void)
{
    __transaction_atomic
    {
        ledger.credit++;
        if (visit_coroutine())
            __transaction_cancel;
    }
}

/* The cell lies between the two stacks, where the frames of one stack would. */
static void cancel_a_coroutines_write(void)
{
    const size_t size = 64 << 10;
    char *area = calloc(2, size);
    cell = (long *)(area + size + size / 2);
    getcontext(&away);
    away.uc_stack = (stack_t){.ss_sp = area, .ss_size = size};
    away.uc_link = &home;
    makecontext(&away, write_cell, 0);
    cancel_after_visit();
    CHECK_EQ(peek(cell), 0);
}

static void a_coroutine_is_recognised_without_descriptors(void)
{
    skip_if_emulated("the emulator needs descriptors");
    CHECK_EQ(setrlimit(RLIMIT_NOFILE, &(struct rlimit){3, 3}), 0);
    cancel_a_coroutines_write();
    join_thread(start_thread(cancel_a_coroutines_write));
}

/* Runs this program again for one case. */
static void run_again(const char *name)
{
    skip_if_emulated("the program cannot run itself");
    execl("/proc/self/exe", "hostile_libc", name, (char *)NULL);
    CHECK(never);
}

static void a_coroutine_is_recognised_with_an_unlimited_stack(void)
{
    struct rlimit limit;
    getrlimit(RLIMIT_STACK, &limit);
    if (limit.rlim_cur == RLIM_INFINITY) {
        cancel_a_coroutines_write();
        return;
    }
    if (setrlimit(RLIMIT_STACK, &(struct rlimit){RLIM_INFINITY, RLIM_INFINITY}))
        skip_case("the stack has a hard limit");
    run_again(__func__);
}

static void transfer_often(long thread)
{
    for (long i = 0; i < 3000; i++) {
        transfer();
        if (i % 1000 == 999)
            sleep_ms(1 + thread);
    }
}

static void forbid_membarrier(uint32_t action)
{
    skip_if_emulated("the emulator has no seccomp");
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, action), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    struct sock_fprog filter = {LENGTH(rules), rules};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
        skip_case("there is no seccomp");
}

static void a_lone_thread_can_fork_in_a_later_sandbox(void)
{
    forbid_membarrier(SECCOMP_RET_KILL_PROCESS);
    pid_t child = fork();
    transfer();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
}

static void transfer_once(void)
{
    transfer();
}

/* The stand-in for the fence is so slow that the waiters keep taking the promise from each other.
 */
static void an_idle_lease_ends_when_membarrier_is_refused(void)
{
    for (int i = 0; i < 1000; i++)
        transfer();
    forbid_membarrier(SECCOMP_RET_ERRNO | EPERM);
    pthread_t threads[3];
    for (size_t i = 0; i < LENGTH(threads); i++) {
        threads[i] = start_thread(transfer_once);
        sleep_ms(7);
    }
    for (size_t i = 0; i < LENGTH(threads); i++)
        join_thread(threads[i]);
    check_transfers(1003);
}

static void membarrier_can_be_turned_off(void)
{
    if (getenv("ITM_MEMBARRIER")) {
        run_threads(3, transfer_often);
        check_transfers(9000);
        return;
    }
    forbid_membarrier(SECCOMP_RET_KILL_PROCESS);
    setenv("ITM_MEMBARRIER", "0", 1);
    run_again(__func__);
}

TEST_CASES(CASE(a_first_transaction_allocates_nothing),
           CASE(the_main_stack_is_followed_as_it_grows), CASE(the_loaders_lock_is_not_needed),
           CASE(a_coroutine_is_recognised_without_descriptors),
           CASE(a_coroutine_is_recognised_with_an_unlimited_stack),
           CASE(a_lone_thread_can_fork_in_a_later_sandbox), CASE(membarrier_can_be_turned_off),
           CASE(an_idle_lease_ends_when_membarrier_is_refused));
