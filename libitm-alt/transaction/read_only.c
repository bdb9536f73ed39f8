/* Tells the writes that a read-only transaction may make from those that it may not. */
#include "transaction/read_only.h"

#include "thread/stack.h"
#include "transaction/actions.h"
#include "transaction/rollback.h"

#include <errno.h>

void itm_make_read_only(struct itm_tx *tx)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!itm_depth(tx))
        itm_fail(tx, "itm_read_only outside a transaction; there is nothing to make read-only");
    if (!itm_is_revocable(tx) || tx->run.went_irrevocable)
        itm_fail(tx,
                 "an irrevocable transaction cannot be read-only: its writes cannot be checked");
    if (!itm_is_read_only(tx))
        tx->read_only_depth = itm_depth(tx);
    tx->paths.store |= ITM_STORE_CHECKED;
}

/* On a stack whose bounds are unknown, only the frames of the transaction and the one that began
 * it. */
static bool is_local(struct itm_tx *tx, const void *address)
{
    const uintptr_t usual_frame = 4096;
    uintptr_t sp = itm_stack_pointer();
    if (itm_is_in_thread_stack(tx, sp))
        return itm_range_has(itm_thread(tx)->stack, address);
    return (uintptr_t)address - sp < tx->frames_end + usual_frame - sp;
}

void itm_refuse_if_shared(struct itm_tx *tx, const void *address)
{
    if (!is_local(tx, address) && address != &errno && !itm_is_in_new_block(tx, address))
        itm_fail(tx, "a read-only transaction wrote to shared memory at %p; it was rolled back",
                 address);
}
