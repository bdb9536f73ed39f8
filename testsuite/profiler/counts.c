/* Transactions whose figures do not depend on timing. */
#include "subject.h"

#include <itm-alt/tools.h>

enum {
    THREADS = 6,
    ROUNDS = 5000
};

long counter, other;
struct {
    _Alignas(64) long word;
} lines[64];

SITE void often(void)
{
    __transaction_atomic
    {
        counter++;
    }
}

SITE void seldom(void)
{
    __transaction_atomic
    {
        other++;
    }
}

SITE void cancel_if(bool cancels)
{
    __transaction_atomic
    {
        counter++;
        if (cancels)
            __transaction_cancel;
    }
}

SITE void cancel_nested_if(bool cancels)
{
    __transaction_atomic
    {
        counter++;
        __transaction_atomic
        {
            other++;
            if (cancels)
                __transaction_cancel;
        }
    }
}

SITE void unsafe_at_once(void)
{
    __transaction_relaxed
    {
        counter += getppid();
    }
}

SITE void unsafe_if(bool is_unsafe)
{
    __transaction_relaxed
    {
        counter++;
        if (is_unsafe)
            other += getppid();
    }
}

pid_t (*volatile lacks_clone)(void) = getppid;

SITE void call_if(bool calls, pid_t (*function)(void))
{
    __transaction_relaxed
    {
        counter++;
        if (calls)
            function();
    }
}

ITM_PURE static void restart_twice(void)
{
    if (itm_attempt() <= 2)
        _ITM_abortTransaction(userRetry);
}

SITE void ask_for_restarts(bool cancels)
{
    __transaction_atomic
    {
        counter++;
        restart_twice();
        if (cancels)
            __transaction_cancel;
    }
}

/* Reads `count` lines and writes half as many others. */
SITE void touch(int count)
{
    __transaction_atomic
    {
        for (int i = 0; i < count; i += 2)
            lines[32 + i].word = lines[i].word + lines[i + 1].word;
    }
}

static void alone(void)
{
    for (int i = 0; i < 3; i++)
        seldom();
    for (int i = 0; i < 100000; i++)
        often();
    for (int i = 0; i < 1000; i++) {
        cancel_if(i % 4 == 0);
        cancel_nested_if(i % 5 == 0);
        unsafe_at_once();
        unsafe_if(i % 100 == 99);
        call_if(i % 50 == 49, lacks_clone);
    }
    touch(10);
    touch(30);
}

/* Only after the first runs, which are all measured, and only in every other one. */
static void late_side_effect(void)
{
    for (int i = 0; i < 105000; i++)
        unsafe_if(i >= 5000 && i % 2);
}

static void restarts(void)
{
    for (int i = 0; i < 100; i++)
        often();
    ask_for_restarts(false);
}

static void *count_often(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        often();
        cancel_if(i % 2);
    }
    return unused;
}

/* The second wave takes over the first one's descriptors. */
static void crowd(void)
{
    for (int wave = 0; wave < 2; wave++) {
        pthread_t threads[THREADS];
        for (int i = 0; i < THREADS; i++)
            threads[i] = start_thread(count_often);
        for (int i = 0; i < THREADS; i++)
            pthread_join(threads[i], NULL);
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario all[] = {{"alone", alone},
                                          {"late_side_effect", late_side_effect},
                                          {"restarts", restarts},
                                          {"crowd", crowd},
                                          {0}};
    return run_scenario(all, argv);
}
