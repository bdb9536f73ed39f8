/* Transactions on stacks that are not the thread's own, and on data that lies on a stack. */
#include "harness/harness.h"

#include <signal.h>
#include <ucontext.h>

enum {
    STACK_SIZE = 128 * 1024,
    THREADS = 4
};

/* Live data right next to the stack, which must not be taken for dead frames. */
static struct {
    long below;
    _Alignas(16) char stack[STACK_SIZE];
    long above;
} arenas[2];

static ucontext_t scheduler, coroutines[2];
static long *on_main_stack, *on_coroutine_stack[2], finished;

ITM_SAFE NOINLINE static void increment(long *word)
{
    ++*word;
}

ITM_SAFE NOINLINE static void increment_through_dead_frame(long *word)
{
    long scratch[32] = {0};
    for (size_t i = 0; i < LENGTH(scratch); i++)
        increment(&scratch[i]);
    *word += scratch[31];
}

NOINLINE static void check_cancel_and_commit(long *word)
{
    long before = peek(word);
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            increment_through_dead_frame(word);
            if (cancel)
                __transaction_cancel;
        }
        CHECK_EQ(peek(word), before + 1);
    }
}

static void check_every_place(void)
{
    long local = 0;
    check_cancel_and_commit(&local);
    check_cancel_and_commit(on_main_stack);
    for (size_t i = 0; i < LENGTH(arenas); i++) {
        check_cancel_and_commit(&arenas[i].below);
        check_cancel_and_commit(&arenas[i].above);
        if (on_coroutine_stack[i])
            check_cancel_and_commit(on_coroutine_stack[i]);
    }
    count_up(&finished);
}

static void prepare_coroutine(int index, void (*body)(int))
{
    getcontext(&coroutines[index]);
    coroutines[index].uc_stack = (stack_t){.ss_sp = arenas[index].stack, .ss_size = STACK_SIZE};
    coroutines[index].uc_link = &scheduler;
    makecontext(&coroutines[index], (void (*)(void))body, 1, index);
}

static void resume(int index)
{
    swapcontext(&scheduler, &coroutines[index]);
}

static void check_whenever_resumed(int index)
{
    long local = 0;
    on_coroutine_stack[index] = &local;
    for (;;) {
        check_every_place();
        swapcontext(&coroutines[index], &scheduler);
    }
}

static void resume_both(void)
{
    resume(0);
    resume(1);
}

static void coroutines_reach_each_others_stacks(void)
{
    long local = 0;
    on_main_stack = &local;
    prepare_coroutine(0, check_whenever_resumed);
    prepare_coroutine(1, check_whenever_resumed);
    resume_both();
    check_every_place();
    join_thread(start_thread(resume_both));
    CHECK_EQ(local, 5);
}

static void increment_across_restart(void)
{
    long local = 0;
    __transaction_atomic
    {
        increment_through_dead_frame(&local);
        force_restart();
    }
    CHECK_EQ(local, 1);
}

static void restart_here(int index)
{
    (void)index;
    run_with_restart(increment_across_restart);
    count_up(&finished);
}

static void restart_on_a_coroutine_stack(void)
{
    prepare_coroutine(0, restart_here);
    resume(0);
    CHECK_EQ(finished, 1);
}

static void check_in_handler(int signal_number)
{
    (void)signal_number;
    check_every_place();
}

static void handler_on_an_alternate_stack(void)
{
    long local = 0;
    struct sigaction action = {.sa_handler = check_in_handler, .sa_flags = SA_ONSTACK};
    on_main_stack = &local;
    check_every_place();
    sigaltstack(&(stack_t){.ss_sp = arenas[0].stack, .ss_size = STACK_SIZE}, NULL);
    sigaction(SIGUSR1, &action, NULL);
    raise(SIGUSR1);
    CHECK_EQ(peek(&local), 2);
}

static void increment_main_stack_word(void)
{
    for (long i = 2 * scaled(1000); i > 0; i--) {
        __transaction_atomic
        {
            increment(on_main_stack);
            dawdle();
            if (i % 2)
                __transaction_cancel;
        }
    }
}

static void own_stack_is_shared_with_other_threads(void)
{
    long local = 0;
    pthread_t threads[THREADS];
    on_main_stack = &local;
    for (int i = 0; i < THREADS; i++)
        threads[i] = start_thread(increment_main_stack_word);
    increment_main_stack_word();
    for (int i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    CHECK_EQ(peek(&local), (THREADS + 1) * scaled(1000));
}

TEST_CASES(CASE(coroutines_reach_each_others_stacks), CASE(restart_on_a_coroutine_stack),
           CASE(handler_on_an_alternate_stack), CASE(own_stack_is_shared_with_other_threads));
