/* Starting an attempt: speculating if the phase is open, and otherwise behind the gate. */
#include "transaction/transaction.h"

#include "thread/forking.h"
#include "thread/quiescence.h"
#include "transaction/nesting.h"
#include "transaction/observers.h"
#include "transaction/rollback.h"

/* A serial transaction is usually over within this many spins. */
enum {
    CLOSED_PHASE_SPINS = 64
};

#define PLAIN (pr_uninstrumentedCode | pr_hasNoAbort)
#define RUN_INSTRUMENTED (a_runInstrumentedCode | a_saveLiveVariables)

__attribute__((used)) _Atomic uint32_t itm_fast_properties = PLAIN;

__attribute__((used)) _Atomic uint32_t itm_irrevocable_properties =
    pr_hasNoAbort | pr_doesGoIrrevocable;

void itm_allow_plain(uint32_t properties)
{
    atomic_store_explicit(&itm_fast_properties, PLAIN | properties, memory_order_relaxed);
}

ITM_INLINE void push_first_level(struct itm_tx *tx, uint32_t properties)
{
    struct itm_level *level = itm_log_push(&tx->levels, sizeof *level);
    level->depth = 1;
    level->properties = properties;
    level->frames_end = tx->frames_end = level->checkpoint.sp;
    /* The undo marks are always zero here: with no level, the undo log is empty. */
    itm_exception_state_save(&level->exceptions, tx->exception_globals);
}

ITM_INLINE bool try_software_at(struct itm_tx *tx, const struct itm_method *method, uint64_t time,
                                const struct itm_paths *paths)
{
    itm_race_window();
    if (unlikely(!itm_publish_snapshot(tx, time)))
        return false;
    if (unlikely(itm_open_method() != method)) {
        itm_withdraw_snapshot(tx);
        return false;
    }
    tx->method = method;
    tx->paths = *paths;
    push_first_level(tx, tx->run.properties);
    return true;
}

ITM_INLINE bool try_with_clock(struct itm_tx *tx, const struct itm_method *method)
{
    uint64_t time = itm_clock_read();
    return likely(!(time & ITM_LOCKED)) && try_software_at(tx, method, time, &method->paths);
}

/* At the time zero, there is nobody to wait for after the commit. */
ITM_INLINE bool try_without_clock(struct itm_tx *tx, const struct itm_method *method)
{
    bool has_begun = try_software_at(tx, method, tx->attempt, &tx->own_paths);
    itm_thread(tx)->snapshot = 0;
    return has_begun;
}

static bool try_software(struct itm_tx *tx, const struct itm_method *method)
{
    if (!method->renew)
        return try_with_clock(tx, method);
    tx->attempt++;
    method->renew(tx);
    return try_without_clock(tx, method);
}

ITM_INLINE uint32_t run_exclusive(struct itm_tx *tx, uint32_t properties)
{
    if (properties & atomic_load_explicit(&itm_irrevocable_properties, memory_order_relaxed) ||
        !(~properties & atomic_load_explicit(&itm_fast_properties, memory_order_relaxed)) ||
        unlikely((properties & (pr_instrumentedCode | pr_hasNoAbort)) == pr_hasNoAbort)) {
        tx->run.cannot_be_undone = true;
        return itm_choose_code(properties, false);
    }
    push_first_level(tx, properties);
    tx->paths.store |= ITM_STORE_LOGGED;
    return itm_choose_code(properties, true) | a_saveLiveVariables;
}

/* The thread gets a new number, which a method may have to learn in a later phase. */
static bool join_scan_list(struct itm_tx *tx)
{
    tx->renewal = 0;
    return itm_scan_list_join(tx);
}

static bool may_speculate(const struct itm_tx *tx)
{
    return itm_can_be_instrumented(tx->run.properties) && !tx->run.wants_serial;
}

/* A transaction that found the phase closed has queued for its turn, and may speculate after all.
 */
static ITM_NOINLINE uint32_t begin_holding_gate(struct itm_tx *tx)
{
    const struct itm_method *method = itm_current_method();
    if (method->kind == ITM_SOFTWARE && may_speculate(tx)) {
        if (itm_is_unlisted(tx))
            join_scan_list(tx);
        if (!itm_open_method()) /* a fork has closed it */
            itm_phase_open();
        if (try_software(tx, method)) {
            itm_gate_unlock();
            return RUN_INSTRUMENTED;
        }
    }
    itm_phase_close(tx);
    if (unlikely(itm_is_forking())) { /* that wait may have outlasted the fork's */
        if (itm_can_be_instrumented(tx->run.properties))
            tx->run.properties = itm_with_barriers(tx->run.properties);
        else
            itm_wait_for_fork(true);
    }
    return run_exclusive(tx, tx->run.properties);
}

/* Whatever starts during a fork stays revocable if it can, so that the child can undo it. */
static ITM_COLD uint32_t begin_during_fork(struct itm_tx *tx)
{
    bool is_irrevocable = !itm_can_be_instrumented(tx->run.properties);
    if (!is_irrevocable)
        tx->run.properties = itm_with_barriers(tx->run.properties);
    while (itm_fork_holds_back(is_irrevocable)) {
        itm_gate_unlock();
        itm_wait_for_fork(is_irrevocable);
        itm_gate_lock(tx);
    }
    return begin_holding_gate(tx);
}

ITM_INLINE uint32_t begin_behind_gate(struct itm_tx *tx)
{
    if (itm_gate_has_lease(tx))
        return run_exclusive(tx, tx->run.properties);
    itm_gate_enter(tx);
    if (unlikely(itm_is_forking()))
        return begin_during_fork(tx);
    if (likely(itm_current_method()->kind == ITM_LOCK_ONLY))
        return run_exclusive(tx, tx->run.properties);
    return begin_holding_gate(tx);
}

static ITM_NOINLINE uint32_t begin_slowly(struct itm_tx *tx)
{
    for (int spins = 0; spins < CLOSED_PHASE_SPINS && may_speculate(tx);) {
        const struct itm_method *method = itm_open_method();
        if (!method) {
            if (itm_current_method()->kind == ITM_LOCK_ONLY)
                break;
            spins++;
            itm_cpu_relax();
        } else if (method->kind == ITM_HARDWARE) {
            if (method->enter_region(tx))
                return itm_choose_code(tx->run.properties, false);
            break;
        } else if (try_software(tx, method)) {
            return RUN_INSTRUMENTED;
        } else if (itm_is_unlisted(tx)) {
            tx->run.wants_serial = !join_scan_list(tx);
        } else if (itm_open_method() == method) {
            itm_note_conflict(tx); /* a writer has locked the clock */
        }
    }
    return begin_behind_gate(tx);
}

static ITM_NOINLINE uint32_t begin_under_lock_method(struct itm_tx *tx)
{
    return begin_behind_gate(tx);
}

uint32_t itm_begin_again(struct itm_tx *tx)
{
    itm_set_depth(tx, 1);
    return begin_slowly(tx);
}

ITM_INLINE void start_run(struct itm_tx *tx, uint32_t properties)
{
    tx->run = (struct itm_run){.properties = properties};
    itm_order_for_fork();
    itm_set_depth(tx, 1);
}

ITM_INLINE uint32_t begin_outermost(struct itm_tx *tx, uint32_t properties)
{
    uint64_t started = itm_started(tx);
    atomic_store_explicit(&itm_thread(tx)->started, started + 1, memory_order_relaxed);
    start_run(tx, properties);
    const struct itm_method *method = itm_current_method();
    if (method->kind == ITM_LOCK_ONLY)
        return begin_under_lock_method(tx);
    if (unlikely(method->kind != ITM_SOFTWARE) || unlikely(!itm_can_be_instrumented(properties)))
        return begin_slowly(tx);
    if (method->renew) {
        if (unlikely(tx->attempt + 1 >= tx->renewal))
            return begin_slowly(tx);
        tx->attempt++;
        return likely(try_without_clock(tx, method)) ? RUN_INSTRUMENTED : begin_slowly(tx);
    }
    return likely(try_with_clock(tx, method)) ? RUN_INSTRUMENTED : begin_slowly(tx);
}

uint32_t itm_begin_outermost(struct itm_tx *tx, uint32_t properties)
{
    return begin_outermost(tx, properties);
}

static ITM_NOINLINE uint32_t begin_after_tick(struct itm_tx *tx, uint32_t properties)
{
    itm_take_tick(tx);
    return begin_outermost(tx, properties);
}

static ITM_NOINLINE uint32_t begin_at_tick(struct itm_tx *tx, uint32_t properties, const void *site)
{
    return tx->begins_are_observed ? itm_observed_begin(tx, properties, site)
                                   : begin_after_tick(tx, properties);
}

static ITM_COLD uint32_t begin_in_undo_action(struct itm_tx *tx, uint32_t properties,
                                              const void *site)
{
    itm_stop_lingering(tx);
    return begin_at_tick(tx, properties, site);
}

/* For a thread that had the lease a moment ago. The transaction has been counted, and must stay
 * revocable.
 */
__attribute__((used)) uint32_t itm_begin_leased(uint32_t properties, struct itm_tx *tx)
{
    start_run(tx, properties);
    if (unlikely(!(properties & pr_instrumentedCode)) || unlikely(!itm_gate_has_lease(tx)))
        return begin_slowly(tx);
    tx->paths.store = ITM_STORE_LOGGED;
    push_first_level(tx, properties);
    return RUN_INSTRUMENTED;
}

/* `used`, because link-time optimization does not see the jump from assembly. */
__attribute__((used)) uint32_t itm_begin(uint32_t properties, struct itm_tx *tx)
{
    if (itm_state(tx)) {
        if (likely(itm_depth(tx)))
            return itm_begin_nested(tx, properties);
        return begin_in_undo_action(tx, properties, __builtin_return_address(0));
    }
    if (likely(--itm_thread(tx)->until_tick >= 0))
        return begin_outermost(tx, properties);
    return begin_at_tick(tx, properties, __builtin_return_address(0));
}
