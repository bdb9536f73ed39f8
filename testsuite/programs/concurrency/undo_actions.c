/* An undo action runs while its transaction still shields what it read from privatization. */
#include "harness/ledger.h"

static struct {
    _Alignas(128) long *pins;
} shared;
static long object_pins, undoing;

static void unpin(void *pins)
{
    count_up(&undoing);
    sleep_ms(10);
    poke(pins, 0);
}

ITM_SAFE NOINLINE static void pin_object(void)
{
    long *pins = shared.pins;
    if (pins) {
        poke(pins, 1);
        _ITM_addUserUndoAction(unpin, pins);
    }
}

static void pin_and_cancel(void)
{
    __transaction_atomic
    {
        pin_object();
        if (always)
            __transaction_cancel;
    }
}

static void pin_and_lose(void)
{
    __transaction_atomic
    {
        pin_object();
        force_restart();
        if (always)
            __transaction_cancel;
    }
}

static void pin_with_restart(void)
{
    run_with_restart(pin_and_lose);
}

static void privatize_during_undo(void (*user)(void))
{
    shared.pins = &object_pins;
    pthread_t thread = start_thread(user);
    await_count(&undoing, 1);
    __transaction_atomic
    {
        shared.pins = NULL;
    }
    CHECK_EQ(peek(&object_pins), 0);
    join_thread(thread);
}

static void privatization_waits_for_the_actions_of_a_cancel(void)
{
    privatize_during_undo(pin_and_cancel);
}

static void privatization_waits_for_the_actions_of_a_restart(void)
{
    privatize_during_undo(pin_with_restart);
}

static void transfer_in_action(void *unused)
{
    (void)unused;
    transfer();
    count_up(&undoing);
}

NOINLINE static void book_and_cancel(void)
{
    __transaction_atomic
    {
        _ITM_addUserUndoAction(transfer_in_action, NULL);
        _ITM_addUserUndoAction(transfer_in_action, NULL);
        book_entry();
        if (always)
            __transaction_cancel;
    }
}

static void cancel_repeatedly(long thread)
{
    (void)thread;
    for (long i = scaled(100); i > 0; i--)
        book_and_cancel();
}

static void undo_actions_run_transactions_in_many_threads(void)
{
    run_threads(4, cancel_repeatedly);
    CHECK(undoing >= 2 * 4 * scaled(100));
    check_transfers(undoing);
}

TEST_CASES(CASE(privatization_waits_for_the_actions_of_a_cancel),
           CASE(privatization_waits_for_the_actions_of_a_restart),
           CASE(undo_actions_run_transactions_in_many_threads));
