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

static void register_handlers(void)
{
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

TEST_CASES(CASE(before_any_transaction), CASE(amid_traffic));
