/* C++ exceptions.
 *
 * An exception object is treated as any other allocation. A rollback frees it without running its
 * destructor, since its construction is undone, and the end of its last handler frees it only after
 * the commit. So the logs never point into freed memory. An exception that untransactional code
 * threw, such as bad_alloc, is adopted when first seen, and a rollback destroys it properly. The
 * levels restore the runtime's stack of caught exceptions; see transaction/exception_state.h. */
#include "base/export.h"

#include "base/clone_table.h"
#include "cxx/runtime.h"
#include "transaction/actions.h"
#include "transaction/rollback.h"
#include "transaction/undo.h"

#include <stdlib.h>

/* libstdc++ counts the owners of an exception just before its header. */
struct counted_header {
    int owners;
    struct itm_exception_header header;
};

static void *object_of(struct _Unwind_Exception *exception)
{
    return exception + 1;
}

#define CALLER __builtin_return_address(0)

static void *require(enum itm_cxx_function function, const void *caller)
{
    void *address = itm_cxx_find_for_exceptions(function, caller);
    if (!address)
        itm_fail(itm_self, "an exception needs the C++ runtime, but no loaded module exports it");
    return address;
}

static struct itm_action freeing(void *object, const void *caller)
{
    return (struct itm_action){.function = require(ITM_CXA_FREE_EXCEPTION, caller),
                               .pointer = object};
}

static void destroy(void *pointer)
{
    struct _Unwind_Exception *exception = pointer;
    if (exception->exception_cleanup)
        exception->exception_cleanup(_URC_FOREIGN_EXCEPTION_CAUGHT, exception);
}

static struct itm_action destroying(struct _Unwind_Exception *exception)
{
    return (struct itm_action){.function = ITM_ACTION_FUNCTION(destroy), .pointer = exception};
}

/* If libstdc++ arrived after this thread's first transaction, the open levels have saved no state.
 * It was as it is now, but for the exception in flight, if there is one. */
static void save_in_levels(struct itm_tx *tx, bool one_in_flight)
{
    struct itm_level *level;
    ITM_FOR_EACH_ENTRY (level, &tx->levels) {
        itm_exception_state_save(&level->exceptions, tx->exception_globals);
        level->exceptions.uncaught -= one_in_flight;
        level->exceptions.handler_count = abs(level->exceptions.handler_count);
    }
}

/* A plugin's own runtime may be unloaded, so no pointer to its state may outlive the transaction.
 */
static void save_in_undo_log(struct itm_tx *tx, struct itm_exception_globals *globals,
                             bool one_in_flight)
{
    globals->uncaught -= one_in_flight;
    itm_undo_save(tx, globals, sizeof *globals);
    globals->uncaught += one_in_flight;
    if (globals->caught && itm_exception_is_cxx(&globals->caught->unwind)) {
        int *count = &globals->caught->handler_count;
        int present = *count;
        *count = abs(present);
        itm_undo_save(tx, count, sizeof *count);
        *count = present;
    }
}

/* The state of the caller's runtime, which a rollback will restore. NULL if there can be none. */
static struct itm_exception_globals *protect_globals(struct itm_tx *tx, bool one_in_flight,
                                                     const void *caller)
{
    struct itm_exception_globals *(*get_globals)(void) =
        itm_is_revocable(tx) ? itm_cxx_find_for_exceptions(ITM_CXA_GET_GLOBALS, caller) : NULL;
    if (!get_globals)
        return NULL;
    if (get_globals != itm_cxx_known(ITM_CXA_GET_GLOBALS)) {
        save_in_undo_log(tx, get_globals(), one_in_flight);
        return get_globals();
    }
    if (!tx->exception_globals) {
        tx->exception_globals = get_globals();
        save_in_levels(tx, one_in_flight);
    }
    return tx->exception_globals;
}

static void adopt(struct itm_tx *tx, struct _Unwind_Exception *exception, const void *caller)
{
    if (!exception)
        return;
    const struct itm_exception_globals *globals =
        protect_globals(tx, itm_exception_is_cxx(exception), caller);
    if (!itm_exception_is_cxx(exception) || !globals || !itm_is_revocable(tx))
        return;
    /* A rethrown exception still belongs to the handler that caught it. */
    const struct itm_exception_header *caught = globals->caught;
    if ((caught && &caught->unwind == exception) || itm_find_allocation(tx, object_of(exception)) ||
        itm_find_allocation(tx, exception))
        return;
    itm_record_allocation(tx, destroying(exception), 0);
}

/* The end of a handler may be a tail call, whose return address says nothing about the catcher. */
static const void *change_catcher(struct itm_tx *tx, const void *catcher)
{
    const void *before = tx->catcher;
    if (itm_depth(tx)) {
        itm_undo_save(tx, (void *)&tx->catcher, sizeof tx->catcher);
        tx->catcher = catcher;
    }
    return before;
}

void *_ITM_cxa_allocate_exception(size_t size)
{
    struct itm_tx *tx = itm_self;
    void *(*allocate)(size_t) = require(ITM_CXA_ALLOCATE_EXCEPTION, CALLER);
    protect_globals(tx, false, CALLER);
    bool must_record = itm_prepare_allocation(tx);
    void *object = allocate(size);
    if (must_record)
        itm_record_allocation(tx, freeing(object, CALLER), size);
    return object;
}

void _ITM_cxa_free_exception(void *object)
{
    itm_release_on_commit(itm_self, freeing(object, CALLER));
}

void _ITM_cxa_throw(void *object, void *type, void (*destructor)(void *))
{
    void (*throw_it)(void *, void *, void (*)(void *)) = require(ITM_CXA_THROW, CALLER);
    throw_it(object, type, destructor);
}

void *_ITM_cxa_begin_catch(void *exception)
{
    void *(*begin_catch)(void *) = require(ITM_CXA_BEGIN_CATCH, CALLER);
    adopt(itm_self, exception, CALLER);
    change_catcher(itm_self, CALLER);
    return begin_catch(exception);
}

/* Stands in for an exception's clean-up, and reports the call by taking itself away. */
static void note_release(_Unwind_Reason_Code reason, struct _Unwind_Exception *exception)
{
    (void)reason;
    exception->exception_cleanup = NULL;
}

/* Where it can, the destructor runs now and transactionally, as it may touch shared data. */
static void release_after_catch(struct itm_tx *tx, struct _Unwind_Exception *exception,
                                const void *caller)
{
    void *object = object_of(exception);
    const struct counted_header *counted = (struct counted_header *)object - 1;
    void (*clone)(void *) = NULL;
    if (itm_find_allocation(tx, object) && counted->owners == 1 && counted->header.destructor)
        clone = itm_find_clone(counted->header.destructor);
    if (clone)
        clone(object);
    itm_release_on_commit(tx, clone ? freeing(object, caller) : destroying(exception));
}

void _ITM_cxa_end_catch(void)
{
    struct itm_tx *tx = itm_self;
    const void *catcher = change_catcher(tx, NULL);
    const void *caller = catcher ? catcher : CALLER;
    void (*end_catch)(void) = require(ITM_CXA_END_CATCH, caller);
    const struct itm_exception_globals *globals = protect_globals(tx, false, caller);
    if (!globals || !globals->caught || !itm_is_revocable(tx)) {
        end_catch();
        return;
    }
    struct _Unwind_Exception *exception = &globals->caught->unwind;
    _Unwind_Exception_Cleanup_Fn cleanup = exception->exception_cleanup;
    exception->exception_cleanup = note_release;
    end_catch();
    bool is_released = !exception->exception_cleanup;
    exception->exception_cleanup = cleanup;
    if (is_released)
        release_after_catch(tx, exception, caller);
}

void _ITM_commitTransactionEH(void *exception)
{
    adopt(itm_self, exception, CALLER);
    _ITM_commitTransaction();
}
