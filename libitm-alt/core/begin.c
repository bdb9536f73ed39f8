/* Starting an attempt: speculating if the phase is open, and otherwise behind the gate. */
#include "core/transaction.h"

#include "core/backoff.h"
#include "core/nesting.h"
#include "core/quiescence.h"

/* A serial transaction is usually over within this many spins. */
enum {
    CLOSED_PHASE_SPINS = 64
};

_Atomic uint32_t itm_fast_properties = pr_uninstrumentedCode | pr_hasNoAbort;

ITM_INLINE void push_first_level(struct itm_tx *tx)
{
    struct itm_level *level = itm_log_push(&tx->levels, sizeof *level);
    level->depth = 1;
    level->may_cancel = itm_may_cancel(tx->run.properties);
    level->frames_end = tx->frames_end = level->checkpoint.sp;
    level->undo_mark = 0;
    level->undo_bytes_mark = 0;
    level->action_mark = 0;
    itm_exception_state_save(&level->exceptions, tx->exception_globals);
}

ITM_INLINE bool try_software(struct itm_tx *tx, const struct itm_method *method)
{
    uint64_t time = itm_clock_read();
    if (unlikely(time & ITM_LOCKED))
        return false;
    itm_race_window();
    itm_publish_snapshot(tx, time);
    if (unlikely(itm_open_method() != method)) {
        itm_withdraw_snapshot(tx);
        return false;
    }
    tx->method = method;
    tx->paths = method->paths;
    push_first_level(tx);
    return true;
}

ITM_INLINE uint32_t run_software(struct itm_tx *tx, const struct itm_method *method)
{
    if (method->begin)
        return method->begin(tx, a_runInstrumentedCode | a_saveLiveVariables);
    return a_runInstrumentedCode | a_saveLiveVariables;
}

ITM_INLINE uint32_t run_exclusive(struct itm_tx *tx)
{
    uint32_t properties = tx->run.properties;
    if (!itm_may_cancel(properties))
        return itm_choose_code(properties, false);
    push_first_level(tx);
    tx->paths.store = ITM_STORE_LOGGED;
    return itm_choose_code(properties, true) | a_saveLiveVariables;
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
    if (method->kind == ITM_SOFTWARE && may_speculate(tx) && try_software(tx, method)) {
        itm_gate_unlock();
        return run_software(tx, method);
    }
    itm_phase_close(tx);
    return run_exclusive(tx);
}

ITM_INLINE uint32_t begin_behind_gate(struct itm_tx *tx)
{
    itm_gate_enter(tx);
    if (likely(itm_current_method()->kind == ITM_LOCK_ONLY))
        return run_exclusive(tx);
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
            return run_software(tx, method);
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

ITM_INLINE uint32_t begin_outermost(struct itm_tx *tx, uint32_t properties)
{
    uint64_t started = atomic_load_explicit(&tx->started, memory_order_relaxed);
    atomic_store_explicit(&tx->started, started + 1, memory_order_relaxed);
    tx->run = (struct itm_run){.properties = properties};
    itm_set_depth(tx, 1);

    const struct itm_method *method = itm_current_method();
    if (method->kind == ITM_LOCK_ONLY)
        return begin_under_lock_method(tx);
    if (likely(method->kind == ITM_SOFTWARE && itm_can_be_instrumented(properties) &&
               try_software(tx, method)))
        return run_software(tx, method);
    return begin_slowly(tx);
}

static ITM_NOINLINE uint32_t begin_after_tick(struct itm_tx *tx, uint32_t properties)
{
    itm_tick(tx);
    return begin_outermost(tx, properties);
}

/* `used`, because link-time optimization does not see the jump from assembly. */
__attribute__((used)) uint32_t itm_begin(uint32_t properties, struct itm_tx *tx)
{
    if (itm_state(tx))
        return itm_begin_nested(tx, properties);
    if (unlikely(--tx->until_tick < 0))
        return begin_after_tick(tx, properties);
    return begin_outermost(tx, properties);
}
