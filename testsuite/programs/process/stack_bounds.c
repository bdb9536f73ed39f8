/* The runtime finds both ends of a thread's stack, wherever that came from. */
#include "harness/harness.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

enum {
    /* Further than the runtime looks on a stack that it does not know. */
    FAR = 400 << 10,
    TLS_SIZE = 600 << 10,
    STACK_SIZE = 2 * FAR + TLS_SIZE,
    COROUTINE_SIZE = 64 << 10
};

/* On AArch64 this lies between libc's record of the thread and the top of its stack. */
_Thread_local char large_variable[TLS_SIZE];

/* Where the stack is supplied, a coroutine's lies right below it, with one word in between. */
static struct arena {
    _Alignas(64) char coroutine_stack[COROUTINE_SIZE];
    long cell;
    char stack[STACK_SIZE];
} * arena;

static ucontext_t home, away;

ITM_SAFE NOINLINE static void put(long *word, long value)
{
    *word = value;
}

/* Under tl2, only a write to the thread's stack is in place at once. */
NOINLINE static void write_from_far_below(long *word)
{
    char ballast[FAR];
    fill_pattern(ballast, 1, 1);
    __transaction_atomic
    {
        put(word, 1);
        CHECK_EQ(peek(word), 1);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(peek(word), 0);
}

static void write_cell(void)
{
    __transaction_atomic
    {
        put(&arena->cell, 1);
    }
}

NOINLINE static void prepare_coroutine(void)
{
    getcontext(&away);
    away.uc_stack = (stack_t){.ss_sp = arena->coroutine_stack, .ss_size = COROUTINE_SIZE};
    away.uc_link = &home;
    makecontext(&away, write_cell, 0);
}

ITM_PURE OPAQUE static bool visit_coroutine(void)
{
    return !swapcontext(&home, &away);
}

/* If the two stacks were taken for one, the cell would be in a dead frame, and not restored. */
NOINLINE static void cancel_a_coroutines_write(void)
{
    __transaction_atomic
    {
        if (visit_coroutine())
            __transaction_cancel;
    }
    CHECK_EQ(peek(&arena->cell), 0);
}

static void *check_bounds(void *unused)
{
    long local = 0;
    write_from_far_below(&local);
    prepare_coroutine();
    cancel_a_coroutines_write();
    return unused;
}

static void map_arena(void)
{
    arena = mmap(NULL, sizeof *arena, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(arena != MAP_FAILED);
}

/* Without a `stack`, libc allocates one. */
static void run_on(char *stack, size_t size, size_t guard, void *(*body)(void *))
{
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setguardsize(&attributes, guard);
    CHECK_EQ(stack ? pthread_attr_setstack(&attributes, stack, size)
                   : pthread_attr_setstacksize(&attributes, size),
             0);
    CHECK_EQ(pthread_create(&thread, &attributes, body, NULL), 0);
    join_thread(thread);
}

static void supplied_and_unaligned(void)
{
    map_arena();
    run_on(arena->stack, STACK_SIZE - 24, 0, check_bounds);
}

static void supplied_from_the_main_threads_stack(void)
{
    struct arena on_stack;
    on_stack.cell = 0;
    arena = &on_stack;
    run_on(arena->stack, STACK_SIZE, 0, check_bounds);
    arena = NULL;
}

/* Each thread also takes over the descriptor of the one before. */
static void with_no_guard_and_with_a_large_one(void)
{
    map_arena();
    run_on(NULL, STACK_SIZE, 0, check_bounds);
    run_on(NULL, STACK_SIZE + FAR, 64 << 20, check_bounds);
}

/* The values lie in libc's record of the thread, and look like the bounds of all memory. */
static void *set_keys_first(void *unused)
{
    pthread_key_t key;
    for (int i = 0; i < 32 && !pthread_key_create(&key, NULL); i++)
        pthread_setspecific(key, (char *)pthread_self() + 4096);
    return check_bounds(unused);
}

static void whatever_the_thread_has_stored_under_its_keys(void)
{
    map_arena();
    run_on(arena->stack, STACK_SIZE, 0, set_keys_first);
    set_keys_first(NULL);
}

/* The child's only thread has the process's number, but not the main stack. */
static void *fork_first(void *unused)
{
    pid_t child = fork();
    if (child == 0) {
        check_bounds(unused);
        _exit(EXIT_SUCCESS);
    }
    check_child_succeeds(child);
    return unused;
}

static void in_the_child_of_another_thread(void)
{
    map_arena();
    run_on(NULL, STACK_SIZE, 4096, fork_first);
}

TEST_CASES(CASE(supplied_and_unaligned), CASE(supplied_from_the_main_threads_stack),
           CASE(with_no_guard_and_with_a_large_one),
           CASE(whatever_the_thread_has_stored_under_its_keys),
           CASE(in_the_child_of_another_thread));
