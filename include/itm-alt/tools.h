/* Small tools for use inside transactions. */
#ifndef ITM_ALT_TOOLS_H
#define ITM_ALT_TOOLS_H

#include <libitm.h>

#ifdef __cplusplus
extern "C" {
#endif

/* `*counter += delta`, wrapping on overflow, but without reading the counter: transactions that
 * only add to it do not abort each other. A later read in the same transaction sees the sum.
 * Outside a transaction it is one by itself. */
ITM_SAFE void itm_add(long *counter, long delta);

/* The latest committed value, or the transaction's own if it has written one. The read is not
 * remembered, so a later change does not restart the transaction or wake it from a retry. Outside a
 * transaction it is one by itself. */
ITM_SAFE long itm_peek(const long *address);

/* 1 the first time that the outermost transaction runs, 2 the second, and so on. 0 outside. */
ITM_PURE unsigned itm_attempt(void);

/* Calls hook(argument) after the outermost commit, in order of registration and outside the
 * transaction. A cancel or a restart drops the call. Outside a transaction it is made at once. */
ITM_PURE void itm_on_commit(void (*hook)(void *), void *argument);

/* Calls hook(argument), in reverse order of registration, if what the transaction has done so far
 * is rolled back: by a cancel, a retry or a conflict. */
ITM_PURE void itm_on_abort(void (*hook)(void *), void *argument);

/* Only for the code below. */
ITM_PURE void itm_keep_revocable(void);
ITM_SAFE void itm_forbid_writes(void);

#ifndef ITM_ALT_BUILDING_RUNTIME
/* Declares that the rest of the innermost transaction writes no shared memory. Such a write rolls
 * the transaction back and stops the program. Locals and the transaction's new blocks may be
 * written.
 *
 * Only barriers can check that. So a program that calls this anywhere keeps its transactions
 * instrumented under the global lock too, as one that includes <itm-alt/retry.h> does. */
ITM_SAFE __attribute__((__unused__)) static inline void itm_read_only(void)
{
    static void (*announcement)(void) __attribute__((__section__(".init_array.00101"), __used__)) =
        itm_keep_revocable;
    itm_forbid_writes();
}
#endif

#ifdef __cplusplus
}

/* The same for hooks that take a pointer of the argument's own type. */
template <typename T> ITM_PURE inline void itm_on_commit(void (*hook)(T *), T *argument)
{
    itm_on_commit(reinterpret_cast<void (*)(void *)>(hook), (void *)argument);
}

template <typename T> ITM_PURE inline void itm_on_abort(void (*hook)(T *), T *argument)
{
    itm_on_abort(reinterpret_cast<void (*)(void *)>(hook), (void *)argument);
}
#else
/* C's typed forms: the compiler checks that hook(argument) is a valid call. */
#define ITM_ON_COMMIT(hook, argument) ITM_TYPED_HOOK(itm_on_commit, hook, argument)
#define ITM_ON_ABORT(hook, argument) ITM_TYPED_HOOK(itm_on_abort, hook, argument)
#define ITM_TYPED_HOOK(add, hook, argument) \
    ((void)sizeof((hook)(argument), 0), add((void (*)(void *))(hook), (void *)(argument)))
#endif

#endif
