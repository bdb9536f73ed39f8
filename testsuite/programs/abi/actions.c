/* User commit and undo actions. */
#include "harness/harness.h"

#include <string.h>

static char trail[64];
static long shared, attempts, commits, undos;

static void append(void *letter)
{
    strncat(trail, letter, 1);
}

ITM_PURE static void on_commit(_ITM_userCommitFunction action, void *argument)
{
    _ITM_addUserCommitAction(action, _ITM_noTransactionId, argument);
}

ITM_SAFE NOINLINE static void add_actions(char *commit_letter, char *undo_letter, bool cancel)
{
    __transaction_atomic
    {
        shared++;
        on_commit(append, commit_letter);
        _ITM_addUserUndoAction(append, undo_letter);
        if (cancel)
            __transaction_cancel;
    }
}

ITM_SAFE NOINLINE static void run_three_children(void)
{
    add_actions("A", "a", false);
    add_actions("B", "b", true);
    add_actions("C", "c", false);
    CHECK_TEXT(trail, "b");
}

static void commit_actions_run_in_order_after_the_outermost_commit(void)
{
    __transaction_atomic
    {
        run_three_children();
        on_commit(append, "D");
    }
    CHECK_TEXT(trail, "bACD");
    add_actions("E", "e", false);
    CHECK_TEXT(trail, "bACDE");
}

static void undo_actions_run_in_reverse(void)
{
    __transaction_atomic
    {
        run_three_children();
        _ITM_addUserUndoAction(append, "d");
        if (always)
            __transaction_cancel;
    }
    CHECK_TEXT(trail, "bdca");
    add_actions("E", "e", false);
    CHECK_TEXT(trail, "bdcaE");
}

static void actions_survive_going_irrevocable(void)
{
    __transaction_relaxed
    {
        on_commit(append, "0");
        if (always)
            unsafe_call();
        run_three_children();
    }
    CHECK_TEXT(trail, "b0AC");
}

static void count(void *counter)
{
    count_up(counter);
}

static void read_only_transaction_runs_its_actions(void)
{
    __transaction_atomic
    {
        if (always)
            on_commit(count, &commits);
    }
    CHECK_EQ(peek(&commits), 1);
}

static void add_actions_across_restart(void)
{
    attempts = commits = undos = 0;
    __transaction_atomic
    {
        count_up(&attempts);
        on_commit(count, &commits);
        _ITM_addUserUndoAction(count, &undos);
        force_restart();
    }
    CHECK_EQ(peek(&commits), 1);
    CHECK_EQ(peek(&undos), peek(&attempts) - 1);
}

static void restart_undoes_and_forgets_actions(void)
{
    run_with_restart(add_actions_across_restart);
}

static void start_another_transaction(void *unused)
{
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    CHECK_EQ(peek(&shared), peek(&commits) + 1);
    if (count_up(&commits) == 20)
        return;
    __transaction_atomic
    {
        shared++;
        on_commit(start_another_transaction, unused);
    }
}

static void cancel_another_transaction(void *unused)
{
    (void)unused;
    add_actions("X", "x", true);
}

static void commit_actions_start_transactions(void)
{
    __transaction_atomic
    {
        shared++;
        on_commit(start_another_transaction, NULL);
        on_commit(cancel_another_transaction, NULL);
        on_commit(append, "A");
    }
    CHECK_EQ(peek(&commits), 20);
    CHECK_TEXT(trail, "xA");
}

static void increment_irrevocably(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        shared++;
    }
}

static void wait_for_other_transaction(void *unused)
{
    (void)unused;
    join_thread(start_thread(increment_irrevocably));
}

static void commit_action_holds_no_lock(void)
{
    __transaction_atomic
    {
        shared++;
        on_commit(wait_for_other_transaction, NULL);
    }
    CHECK_EQ(peek(&shared), 2);
}

static void check_turn(void *turn)
{
    CHECK_EQ(count_up(&commits), turn);
}

static void thousands_of_actions(void)
{
    long actions = scaled(20000);
    __transaction_atomic
    {
        for (long turn = 1; turn <= actions; turn++)
            on_commit(check_turn, (void *)turn);
        shared++;
    }
    CHECK_EQ(peek(&commits), actions);
}

TEST_CASES(CASE(commit_actions_run_in_order_after_the_outermost_commit),
           CASE(undo_actions_run_in_reverse), CASE(actions_survive_going_irrevocable),
           CASE(read_only_transaction_runs_its_actions), CASE(restart_undoes_and_forgets_actions),
           CASE(commit_actions_start_transactions), CASE(commit_action_holds_no_lock),
           CASE(thousands_of_actions));
