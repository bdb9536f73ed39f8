/* Fork handlers that were registered before the runtime's run while it holds its locks. */
#include "harness/ledger.h"

#include <unistd.h>

static long is_armed;

/* The harness forks too. */
static void transfer_if_armed(void)
{
    if (peek(&is_armed))
        transfer();
}

static void (*in_child)(void);

static void run_in_child(void)
{
    if (in_child)
        in_child();
}

static void register_handlers(void)
{
    pthread_atfork(NULL, NULL, run_in_child);
    pthread_atfork(transfer_if_armed, transfer_if_armed, transfer_if_armed);
}

/* Runs before the constructors of the program and of every library. */
__attribute__((used,
               section(".preinit_array"))) static void (*const early)(void) = register_handlers;

static void fork_with_handlers(void)
{
    poke(&is_armed, true);
    pid_t child = fork();
    if (child == 0) {
        long booked = peek(&ledger.credit);
        CHECK(booked >= 2);
        transfer();
        check_transfers(booked + 1);
        _exit(0);
    }
    check_child_succeeds(child);
}

static void before_any_transaction(void)
{
    fork_with_handlers();
    check_transfers(2);
}

static void amid_traffic(void)
{
    pthread_t traffic = start_traffic();
    fork_with_handlers();
    stop_traffic(traffic);
    check_transfers(traffic_rounds + 2);
}

static void transfer_in_new_thread(void)
{
    join_thread(start_thread(transfer));
}

/* The child ends with this thread, which the runtime must still know. */
static void fork_and_return(void)
{
    transfer();
    pid_t child = fork();
    if (child == 0)
        check_transfers(2);
    else
        check_child_succeeds(child);
}

static void a_child_handler_starts_a_transacting_thread(void)
{
    skip_if_emulated("QEMU cannot start threads in the child of a threaded process");
    in_child = transfer_in_new_thread;
    join_thread(start_thread(fork_and_return));
}

static long steps, *shown;
static pthread_t successor;

static void stick_with_a_write_to_the_stack(void)
{
    long words[512] = {0};
    poke((long *)&shown, (long)words);
    __transaction_atomic
    {
        ++*shown;
        count_up(&steps);
        await_count(&steps, 100);
        if (never)
            __transaction_cancel;
    }
}

static void watch_own_stack(void)
{
    char bytes[16384], expected[sizeof bytes];
    fill_pattern(bytes, sizeof bytes, 1);
    fill_pattern(expected, sizeof bytes, 1);
    count_up(&steps);
    await_count(&steps, 3);
    CHECK_BYTES(bytes, expected, sizeof bytes);
}

static void start_successor(void)
{
    successor = start_thread(watch_own_stack);
    await_count(&steps, 2);
}

static void the_repair_spares_a_stack_that_is_in_use_again(void)
{
    skip_if_emulated("QEMU cannot start threads in the child of a threaded process");
    in_child = start_successor;
    start_thread(stick_with_a_write_to_the_stack);
    await_count(&steps, 1);
    pid_t child = fork();
    if (child == 0) {
        count_up(&steps);
        join_thread(successor);
        _exit(0);
    }
    check_child_succeeds(child);
}

TEST_CASES(CASE(before_any_transaction), CASE(amid_traffic),
           CASE(a_child_handler_starts_a_transacting_thread),
           CASE(the_repair_spares_a_stack_that_is_in_use_again));
