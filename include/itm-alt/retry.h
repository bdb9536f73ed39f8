/* Blocking and choice inside transactions.
 *
 * Including this header anywhere in a program makes all its atomic transactions revocable, which
 * retry needs. Under the global lock they then run instrumented, and so somewhat slower. */
#ifndef ITM_ALT_RETRY_H
#define ITM_ALT_RETRY_H

#include <libitm.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Rolls the transaction back, sleeps until something it read may have changed, and runs it again.
 * Never returns. */
ITM_SAFE void itm_retry(void);

/* The same, but it returns, with the transaction still running, once the time has passed since the
 * transaction first called this function. */
ITM_SAFE void itm_retry_for(uint64_t nanoseconds);

/* Only for the code below. */
ITM_PURE void itm_keep_revocable(void);
ITM_PURE bool itm_begin_alternative(void);

#ifdef __cplusplus
}
#endif

#ifndef ITM_ALT_BUILDING_RUNTIME

typedef void (*itm_alternative)(void *) ITM_SAFE;

/* Without -fgnu-tm too: such a file may call a function that waits, as the queue's do. */
__attribute__((__constructor__(101))) static void itm_announce_retry(void)
{
    itm_keep_revocable();
}

#if ITM_HAS_TRANSACTIONS

/* A retry in `first` cancels this block. The cancel written here is what gives the block a
 * checkpoint; the compiler's own code then also commits it when an exception passes through. */
ITM_SAFE __attribute__((__noinline__, __unused__)) static bool
itm_try_alternative(itm_alternative first, void *argument)
{
    __transaction_atomic
    {
        if (!itm_begin_alternative())
            __transaction_cancel;
        first(argument);
        return true;
    }
    return false;
}

/* Runs `first`. If it retries, its writes are undone and `second` runs instead. If that retries
 * too, the transaction waits on what either of them read. */
ITM_SAFE __attribute__((__noinline__, __unused__)) static void
itm_or_else(itm_alternative first, itm_alternative second, void *argument)
{
    __transaction_atomic
    {
        if (!itm_try_alternative(first, argument))
            second(argument);
    }
}

#else

/* For editors. A call stops the compiler, or else the linker. */
#if __has_attribute(__error__)
__attribute__((__error__("compile this file with -fgnu-tm")))
#endif
void itm_or_else(itm_alternative first, itm_alternative second, void *argument);

#endif

#endif

#endif
