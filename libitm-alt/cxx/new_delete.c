/* The transactional clones of operator new and operator delete, in every form. They call the
 * program's own operators: new at once, and delete after the commit or on a rollback. */
#include "base/export.h"

#include "cxx/runtime.h"
#include "transaction/actions.h"
#include "transaction/rollback.h"

#include <stdlib.h>

/* Every form takes up to two more words: a size, an alignment or a reference to std::nothrow. */
typedef void *(*new_function)(size_t size, size_t second, size_t third);

static bool is_array(enum itm_cxx_function form)
{
    return form % 2;
}

static enum itm_cxx_function scalar_twin(enum itm_cxx_function form)
{
    return form - is_array(form);
}

static enum itm_cxx_function plain_delete_for(enum itm_cxx_function form, size_t alignment)
{
    return (alignment ? ITM_DELETE_ALIGNED : ITM_DELETE) + is_array(form);
}

/* A static link has only the forms that the program names. The others would call simpler ones, and
 * in the end the C library. */
static struct itm_action deleting(void *block, enum itm_cxx_function form, size_t second,
                                  size_t third, size_t alignment, const void *caller)
{
    void *function = itm_cxx_find(form, caller);
    if (!function) {
        second = alignment;
        form = plain_delete_for(form, alignment);
        function = itm_cxx_find(form, caller);
    }
    if (!function)
        function = itm_cxx_find(scalar_twin(form), caller);
    return (struct itm_action){.function = function ? function : (void *)free,
                               .pointer = block,
                               .extras = {second, third}};
}

static void *call_new(enum itm_cxx_function form, size_t size, size_t second, size_t third,
                      size_t alignment, const void *caller)
{
    new_function function = itm_cxx_find(form, caller);
    if (!function)
        function = itm_cxx_find(scalar_twin(form), caller);
    if (function)
        return function(size, second, third);

    void *block = alignment ? aligned_alloc(alignment, size) : malloc(size);
    if (!block && (scalar_twin(form) == ITM_NEW || scalar_twin(form) == ITM_NEW_ALIGNED))
        itm_fail(itm_self, "out of memory in operator new, with no C++ runtime to throw bad_alloc");
    return block;
}

static void *allocate(enum itm_cxx_function form, size_t size, size_t second, size_t third,
                      size_t alignment, const void *caller)
{
    bool must_record = itm_prepare_allocation(itm_self);
    void *block = call_new(form, size, second, third, alignment, caller);
    if (block && must_record)
        itm_record_allocation(
            itm_self,
            deleting(block, plain_delete_for(form, alignment), alignment, 0, alignment, caller),
            size);
    return block;
}

static void release(enum itm_cxx_function form, void *block, size_t second, size_t third,
                    size_t alignment, const void *caller)
{
    if (block)
        itm_release_on_commit(itm_self, deleting(block, form, second, third, alignment, caller));
}

/* `alignment` names the parameter that holds it, or is 0. */
#define DEFINE_NEW(name, form, alignment)                                                   \
    ITM_EXPORT void *name(size_t size, size_t second, size_t third);                        \
    void *name(size_t size, size_t second, size_t third)                                    \
    {                                                                                       \
        return allocate(form, size, second, third, alignment, __builtin_return_address(0)); \
    }

#define DEFINE_DELETE(name, form, alignment)                                         \
    ITM_EXPORT void name(void *block, size_t second, size_t third);                  \
    void name(void *block, size_t second, size_t third)                              \
    {                                                                                \
        release(form, block, second, third, alignment, __builtin_return_address(0)); \
    }

#define NEW_PAIR(suffix, form, alignment)         \
    DEFINE_NEW(_ZGTtnwm##suffix, form, alignment) \
    DEFINE_NEW(_ZGTtnam##suffix, form##_ARRAY, alignment)

#define DELETE_PAIR(suffix, form, alignment)          \
    DEFINE_DELETE(_ZGTtdlPv##suffix, form, alignment) \
    DEFINE_DELETE(_ZGTtdaPv##suffix, form##_ARRAY, alignment)

NEW_PAIR(, ITM_NEW, 0)
NEW_PAIR(RKSt9nothrow_t, ITM_NEW_NOTHROW, 0)
NEW_PAIR(St11align_val_t, ITM_NEW_ALIGNED, second)
NEW_PAIR(St11align_val_tRKSt9nothrow_t, ITM_NEW_ALIGNED_NOTHROW, second)

DELETE_PAIR(, ITM_DELETE, 0)
DELETE_PAIR(m, ITM_DELETE_SIZED, 0)
DELETE_PAIR(RKSt9nothrow_t, ITM_DELETE_NOTHROW, 0)
DELETE_PAIR(mRKSt9nothrow_t, ITM_DELETE_SIZED, 0) /* C++ itself has no such operator */
DELETE_PAIR(St11align_val_t, ITM_DELETE_ALIGNED, second)
DELETE_PAIR(mSt11align_val_t, ITM_DELETE_SIZED_ALIGNED, third)
DELETE_PAIR(St11align_val_tRKSt9nothrow_t, ITM_DELETE_ALIGNED_NOTHROW, second)
