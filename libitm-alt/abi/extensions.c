/* The entry points of <itm-alt/retry.h> and <itm-alt/tools.h>. */
#include "base/export.h"

/* The definitions here are compiled without -fgnu-tm. */
#define ITM_ALT_BUILDING_RUNTIME
#undef ITM_SAFE
#define ITM_SAFE
#pragma GCC visibility push(default)
#include <itm-alt/retry.h>
#include <itm-alt/tools.h>
#pragma GCC visibility pop

#include "base/clone_table.h"
#include "blocking/blocking.h"
#include "transaction/access.h"
#include "transaction/actions.h"
#include "transaction/read_only.h"

void itm_keep_revocable(void)
{
    itm_enable_blocking();
}

bool itm_begin_alternative(void)
{
    itm_mark_alternative(itm_self);
    return true;
}

void itm_retry(void)
{
    itm_block(itm_self);
}

void itm_retry_for(uint64_t nanoseconds)
{
    itm_block_for(itm_self, nanoseconds);
}

void itm_forbid_writes(void)
{
    itm_make_read_only(itm_self);
}

static const uint32_t lone_operation = pr_instrumentedCode | pr_hasNoAbort | pr_hasNoIrrevocable;

static ITM_NOINLINE void add_alone(long *counter, long delta)
{
    _ITM_beginTransaction(lone_operation);
    itm_add(counter, delta);
    _ITM_commitTransaction();
}

static ITM_COLD void add_if_allowed(struct itm_tx *tx, long *counter, long delta)
{
    itm_check_write(tx, counter, sizeof *counter);
    itm_add_now(tx, counter, delta);
}

void itm_add(long *counter, long delta)
{
    struct itm_tx *tx = itm_self;
    if (likely((int32_t)itm_state(tx) > 0)) /* plain */
        *counter = itm_wrapping_sum(*counter, delta);
    else if (itm_is_read_only(tx))
        add_if_allowed(tx, counter, delta);
    else if (tx->method && tx->method->add)
        tx->method->add(tx, counter, delta);
    else if (itm_depth(tx))
        itm_add_now(tx, counter, delta);
    else
        add_alone(counter, delta);
}

static ITM_NOINLINE long peek_alone(const long *address)
{
    _ITM_beginTransaction(lone_operation);
    long value = itm_peek(address);
    _ITM_commitTransaction();
    return value;
}

long itm_peek(const long *address)
{
    struct itm_tx *tx = itm_self;
    if (!itm_depth(tx))
        return peek_alone(address);
    tx->run.has_peeked = true;
    return tx->method ? tx->method->peek(tx, address) : *address;
}

unsigned itm_attempt(void)
{
    const struct itm_tx *tx = itm_self;
    if (!itm_depth(tx))
        return 0;
    return itm_state(tx) & ITM_TRACKED ? tx->run.restarts + 1 : 1;
}

void itm_on_commit(void (*hook)(void *), void *argument)
{
    itm_add_user_action(itm_self, ITM_USER_COMMIT, hook, argument);
}

void itm_on_abort(void (*hook)(void *), void *argument)
{
    itm_add_user_action(itm_self, ITM_USER_UNDO, hook, argument);
}

/* These are declared safe, not pure, or the compiler would drop a transaction that calls nothing
 * else. Each is its own transactional clone. */
ITM_ALIAS(_ZGTt9itm_retry, itm_retry);
ITM_ALIAS(_ZGTt13itm_retry_for, itm_retry_for);
ITM_ALIAS(_ZGTt17itm_forbid_writes, itm_forbid_writes);
ITM_ALIAS(_ZGTt7itm_add, itm_add);
ITM_ALIAS(_ZGTt8itm_peek, itm_peek);

/* For calls through transaction_safe pointers. */
__attribute__((constructor)) static void register_clones(void)
{
    static struct itm_clone_pair pairs[] = {{itm_retry, itm_retry},
                                            {itm_retry_for, itm_retry_for},
                                            {itm_add, itm_add},
                                            {itm_peek, itm_peek}};
    _ITM_registerTMCloneTable(pairs, ITM_COUNT_OF(pairs));
}
