/* Questions about the library and the running transaction. */
#include "base/export.h"

#include "transaction/rollback.h"

enum {
    IDS_PER_THREAD = 1 << 16
};

const char *_ITM_libraryVersion(void)
{
    return "libitm-alt " PACKAGE_VERSION " (ABI " _ITM_VERSION ")";
}

int _ITM_versionCompatible(int version)
{
    return version == _ITM_VERSION_NO;
}

_ITM_howExecuting _ITM_inTransaction(void)
{
    const struct itm_tx *tx = itm_self;
    if (!itm_depth(tx))
        return outsideTransaction;
    return tx->in_region || (itm_is_revocable(tx) && !tx->run.went_irrevocable)
               ? inRetryableTransaction
               : inIrrevocableTransaction;
}

/* Ids are handed out only on request. Nested transactions share the outermost one's. */
_ITM_transactionId_t _ITM_getTransactionId(void)
{
    static _Atomic uint64_t first_unused = _ITM_noTransactionId + 1;
    struct itm_tx *tx = itm_self;
    if (!itm_depth(tx))
        return _ITM_noTransactionId;

    struct itm_id *id = &tx->id;
    uint64_t transaction = itm_started(tx);
    if (id->transaction != transaction && ++id->value >= id->end) {
        if (tx->in_region)
            itm_htm_abort_to_software(); /* a region writes no shared counter */
        id->value = atomic_fetch_add_explicit(&first_unused, IDS_PER_THREAD, memory_order_relaxed);
        id->end = id->value + IDS_PER_THREAD;
    }
    id->transaction = transaction;
    return id->value;
}

void _ITM_error(const _ITM_srcLocation *location, int code)
{
    itm_fail(itm_self, "the program reported transaction error %d at %s", code,
             location && location->psource ? location->psource : "an unknown place");
}
