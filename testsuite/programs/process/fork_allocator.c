/* fork with an allocator whose own handler locks it, while other threads allocate in transactions.
 */
#include "harness/harness.h"

#include <stdlib.h>
#include <unistd.h>

static void *slots[64];
static long rounds;

NOINLINE static void replace(long number)
{
    __transaction_atomic
    {
        free(slots[number % 64]);
        slots[number % 64] = malloc(16 + (size_t)number * 7919 % 300000);
    }
}

static void replace_for_ever(void)
{
    for (;;)
        replace(count_up(&rounds));
}

static void the_child_can_allocate_in_a_transaction(void)
{
    start_thread(replace_for_ever);
    start_thread(replace_for_ever);
    for (long i = scaled(15); i > 0; i--) {
        await_count(&rounds, peek(&rounds) + 50);
        pid_t child = fork();
        if (child == 0) {
            for (long slot = 0; slot < 64; slot++)
                replace(slot);
            _exit(EXIT_SUCCESS);
        }
        check_child_succeeds(child);
    }
    _exit(EXIT_SUCCESS);
}

TEST_CASES(CASE(the_child_can_allocate_in_a_transaction));
