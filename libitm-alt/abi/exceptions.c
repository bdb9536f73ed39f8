/* C++ exceptions.
 *
 * An exception object is treated as any other allocation. A rollback frees it without running its
 * destructor, since its construction is undone, and the end of its last handler frees it only after
 * the commit. So the logs never point into freed memory. An exception that untransactional code
 * threw, such as bad_alloc, is adopted when first seen, and a rollback destroys it properly. The
 * levels restore the runtime's stack of caught exceptions; see transaction/exception_state.h. */
#include "abi/export.h"

#include "abi/clone_table.h"
#include "abi/cxx_runtime.h"
#include "transaction/actions.h"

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

static struct itm_action freeing(void *object)
{
    return (struct itm_action){.function = itm_cxx_require(ITM_CXA_FREE_EXCEPTION),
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

/* If the C++ runtime arrived after this thread's first transaction, the open levels have saved no
 * state. It was as it is now, but for the exception in flight, if there is one. */
static void find_globals(struct itm_tx *tx, bool one_in_flight)
{
    if (likely(tx->exception_globals) || !itm_is_revocable(tx))
        return;
    struct itm_exception_globals *(*get_globals)(void) = itm_cxx_find(ITM_CXA_GET_GLOBALS);
    if (!get_globals)
        return;
    tx->exception_globals = get_globals();
    struct itm_level *level;
    ITM_FOR_EACH_ENTRY (level, &tx->levels) {
        itm_exception_state_save(&level->exceptions, tx->exception_globals);
        level->exceptions.uncaught -= one_in_flight;
        level->exceptions.handler_count = abs(level->exceptions.handler_count);
    }
}

static void adopt(struct itm_tx *tx, struct _Unwind_Exception *exception)
{
    if (!exception || !itm_is_revocable(tx))
        return;
    find_globals(tx, itm_exception_is_cxx(exception));
    if (!itm_exception_is_cxx(exception) || !tx->exception_globals)
        return;
    /* A rethrown exception still belongs to the handler that caught it. */
    const struct itm_exception_header *caught = tx->exception_globals->caught;
    if ((caught && &caught->unwind == exception) || itm_find_allocation(tx, object_of(exception)) ||
        itm_find_allocation(tx, exception))
        return;
    itm_record_allocation(tx, destroying(exception), 0);
}

void *_ITM_cxa_allocate_exception(size_t size)
{
    struct itm_tx *tx = itm_self;
    void *(*allocate)(size_t) = itm_cxx_require(ITM_CXA_ALLOCATE_EXCEPTION);
    find_globals(tx, false);
    bool must_record = itm_prepare_allocation(tx);
    void *object = allocate(size);
    if (must_record)
        itm_record_allocation(tx, freeing(object), size);
    return object;
}

void _ITM_cxa_free_exception(void *object)
{
    itm_release_on_commit(itm_self, freeing(object));
}

void _ITM_cxa_throw(void *object, void *type, void (*destructor)(void *))
{
    void (*throw_it)(void *, void *, void (*)(void *)) = itm_cxx_require(ITM_CXA_THROW);
    throw_it(object, type, destructor);
}

void *_ITM_cxa_begin_catch(void *exception)
{
    void *(*begin_catch)(void *) = itm_cxx_require(ITM_CXA_BEGIN_CATCH);
    adopt(itm_self, exception);
    return begin_catch(exception);
}

/* Stands in for an exception's clean-up, and reports the call by taking itself away. */
static void note_release(_Unwind_Reason_Code reason, struct _Unwind_Exception *exception)
{
    (void)reason;
    exception->exception_cleanup = NULL;
}

/* Where it can, the destructor runs now and transactionally, as it may touch shared data. */
static void release_after_catch(struct itm_tx *tx, struct _Unwind_Exception *exception)
{
    void *object = object_of(exception);
    const struct counted_header *counted = (struct counted_header *)object - 1;
    void (*clone)(void *) = NULL;
    if (itm_find_allocation(tx, object) && counted->owners == 1 && counted->header.destructor)
        clone = itm_find_clone(counted->header.destructor);
    if (clone)
        clone(object);
    itm_release_on_commit(tx, clone ? freeing(object) : destroying(exception));
}

void _ITM_cxa_end_catch(void)
{
    struct itm_tx *tx = itm_self;
    void (*end_catch)(void) = itm_cxx_require(ITM_CXA_END_CATCH);
    if (!itm_is_revocable(tx) || !tx->exception_globals || !tx->exception_globals->caught) {
        end_catch();
        return;
    }
    struct _Unwind_Exception *exception = &tx->exception_globals->caught->unwind;
    _Unwind_Exception_Cleanup_Fn cleanup = exception->exception_cleanup;
    exception->exception_cleanup = note_release;
    end_catch();
    bool is_released = !exception->exception_cleanup;
    exception->exception_cleanup = cleanup;
    if (is_released)
        release_after_catch(tx, exception);
}

void _ITM_commitTransactionEH(void *exception)
{
    adopt(itm_self, exception);
    _ITM_commitTransaction();
}
