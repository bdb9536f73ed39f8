#include "levels.h"

#include "failure.h"
#include "journal.h"
#include "order.h"

#include <libitm.h>

enum {
    LEXICALLY_NESTED = pr_uninstrumentedCode | pr_hasNoIrrevocable
};

static uint32_t properties_of(const struct scope *parent, enum level_kind kind)
{
    uint32_t code = choose_freely(parent, 8) ? pr_multiwayCode : pr_instrumentedCode;
    /* The bit is only a hint, and compilers get it wrong. */
    if (choose_freely(parent, 16) == 0 || parent->is_read_only)
        code |= pr_readOnly;
    if (parent->never_retries)
        code |= pr_neverRetries;
    switch (kind) {
    case ATOMIC:
        return code | pr_hasNoAbort | pr_hasNoIrrevocable;
    case CANCELLABLE:
        if (parent->is_uninstrumented && choose_freely(parent, 2))
            return LEXICALLY_NESTED;
        return code | pr_hasNoIrrevocable;
    case RELAXED:
        return code | pr_hasNoAbort;
    default:
        return pr_uninstrumentedCode | pr_hasNoAbort | pr_doesGoIrrevocable;
    }
}

static bool run_on_library(struct scope *scope, uint32_t properties, step *body)
{
    uint32_t actions = _ITM_beginTransaction(properties);
    if (actions & a_abortTransaction)
        return false;
    uint32_t code = actions & (a_runInstrumentedCode | a_runUninstrumentedCode);
    REQUIRE(code != pr_multiwayCode && code & properties, "begin(%#x) returned %#x", properties,
            actions);
    /* What the compiler offers as uninstrumented there calls barriers all the same. */
    scope->is_uninstrumented = code == a_runUninstrumentedCode && properties != LEXICALLY_NESTED;
    body(scope);
    _ITM_commitTransaction();
    return true;
}

static bool run_on_journal(struct scope *scope, struct savepoint *savepoint, step *body)
{
    scope->savepoint = savepoint;
    if (scope->depth == 1)
        scope->outer_savepoint = savepoint;
    savepoint->mark = scope->actor->journal->newest;
    if (setjmp(savepoint->resume))
        return false;
    body(scope);
    if (scope->depth == 1)
        journal_commit(scope->actor->journal);
    return true;
}

bool run_level(const struct scope *parent, enum level_kind kind, step *body)
{
    struct scope scope = *parent;
    scope.depth++;
    scope.may_cancel = kind == CANCELLABLE;
    scope.is_under_cancel |= scope.may_cancel;
    if (scope.depth == 1) {
        scope.may_cancel_outer = scope.may_cancel;
        scope.may_block = kind == ATOMIC || kind == CANCELLABLE;
    }

    struct savepoint savepoint;
    if (scope.actor->journal)
        return run_on_journal(&scope, &savepoint, body);
    return run_on_library(&scope, properties_of(parent, kind), body);
}

void cancel_level(const struct scope *scope, bool outer)
{
    if (scope->actor->journal)
        journal_roll_back(scope->actor->journal, outer ? scope->outer_savepoint : scope->savepoint);
    if (outer || scope->depth == 1)
        order_before_cancel(scope);
    _ITM_abortTransaction(outer ? userAbort | outerAbort : userAbort);
}
