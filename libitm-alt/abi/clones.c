/* Calls through function pointers. */
#include "base/export.h"

#include "base/clone_table.h"
#include "transaction/irrevocable.h"
#include "transaction/rollback.h"

void _ITM_registerTMCloneTable(void *pairs, size_t count)
{
    if (!itm_add_clones(pairs, count))
        itm_fail(itm_self, "out of memory for a table of transactional clones");
}

void _ITM_deregisterTMCloneTable(void *pairs)
{
    itm_remove_clones(pairs);
}

void *_ITM_getTMCloneSafe(void *function)
{
    void *clone = itm_find_clone(function);
    if (unlikely(!clone) && !(clone = itm_find_removed_clone(function)))
        itm_fail(itm_self,
                 "no transactional clone of the function at %p, which was called through a "
                 "transaction_safe pointer: it was not compiled as transaction_safe with -fgnu-tm, "
                 "or -flto or --gc-sections dropped the table of clones",
                 function);
    return clone;
}

void *_ITM_getTMCloneOrIrrevocable(void *function)
{
    void *clone = itm_find_clone(function);
    if (likely(clone))
        return clone;
    if (itm_depth(itm_self))
        itm_become_irrevocable(itm_self, true);
    return function;
}
