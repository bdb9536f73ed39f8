#include "access.h"
#include "extensions.h"
#include "failure.h"
#include "steps.h"

#include <libitm.h>

_Thread_local struct actor *acting;

enum level_kind choose_level_kind(const struct scope *scope)
{
    if (choose(scope, 24) == 0 && !scope->is_under_cancel)
        return IRREVOCABLE;
    if (choose(scope, 2))
        return CANCELLABLE;
    return choose(scope, 2) ? ATOMIC : RELAXED;
}

void nest(const struct scope *scope)
{
    if (scope->depth == DEEPEST_LEVEL)
        return;
    enum level_kind kind = choose_level_kind(scope);
    scope->actor->attempt.changed_mode |= kind == IRREVOCABLE;
    bool committed = run_level(scope, kind, take_steps);
    observe(scope, committed);
    if (!committed)
        count_event(scope, INNER_CANCELS);
}

void cancel(const struct scope *scope)
{
    uint64_t verdict = fresh_value(scope) % 8;
    if (verdict == 0 && scope->may_cancel_outer)
        cancel_level(scope, true);
    if (scope->may_cancel && (scope->depth > 1 || verdict == 1))
        cancel_level(scope, false);
}

/* Out of line, so that the frame is made, and dies, inside the caller's transaction. */
__attribute__((noinline)) void with_new_frame(const struct scope *parent, step *body)
{
    struct frame on_stack;
    struct journal *journal = parent->actor->journal;
    struct frame *frame = journal ? &journal->frames[parent->calls] : &on_stack;
    random_bytes(fresh_value(parent), (uint8_t *)frame, sizeof *frame);

    struct scope scope = *parent;
    scope.frames[scope.calls++] = frame;
    body(&scope);
    observe_bytes(parent, (uint8_t *)frame, sizeof *frame);
}

void call(const struct scope *scope)
{
    if (scope->calls <= DEEPEST_CALL)
        with_new_frame(scope, take_steps);
}

/* Under a level that may cancel, this is what pure code does: that level stays revocable. */
void go_irrevocable(const struct scope *scope)
{
    struct attempt *attempt = &scope->actor->attempt;
    if (choose(scope, 3) || scope->may_cancel)
        return;
    attempt->changed_mode = true;
    if (scope->actor->journal || scope->is_uninstrumented)
        return;
    _ITM_changeTransactionMode(modeSerialIrrevocable);
    count_event(scope, WENT_IRREVOCABLE);
    if (!scope->is_under_cancel) {
        attempt->is_irrevocable = true;
        REQUIRE(_ITM_inTransaction() == inIrrevocableTransaction,
                "still revocable after a change of mode");
    }
}

void request_restart(const struct scope *scope)
{
    const struct actor *actor = scope->actor;
    if (!actor->journal && scope->may_cancel_outer && !actor->attempt.changed_mode &&
        choose_freely(scope, 2 + actor->attempts) == 0)
        _ITM_abortTransaction(userRetry);
}

static void note_action(void *token)
{
    acting->attempt.actions_digest = digest_add(acting->attempt.actions_digest, (uintptr_t)token);
}

static void on_commit(void *token)
{
    REQUIRE(_ITM_inTransaction() == outsideTransaction, "a commit action ran inside a transaction");
    note_action(token);
}

static void on_undo(void *token)
{
    acting->attempt.undo_actions--;
    note_action(token);
}

void add_action(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    void *token = (void *)(uintptr_t)fresh_value(scope);
    if (choose(scope, 2)) {
        if (actor->journal)
            journal_add_action(actor->journal, ON_COMMIT, on_commit, token);
        else if (choose_freely(scope, 2))
            itm_on_commit(on_commit, token);
        else
            _ITM_addUserCommitAction(on_commit, _ITM_noTransactionId, token);
        return;
    }
    if (actor->journal)
        journal_add_action(actor->journal, ON_ROLLBACK, on_undo, token);
    else if (choose_freely(scope, 2))
        itm_on_abort(on_undo, token);
    else
        _ITM_addUserUndoAction(on_undo, token);
    actor->attempt.undo_actions++;
}
