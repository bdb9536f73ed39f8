/* malloc, calloc and free. A rollback frees what was allocated; a free waits for the commit. */
#include "base/export.h"

#include "blocking/sleepers.h"
#include "transaction/actions.h"
#include "transaction/irrevocable.h"

#include <stdlib.h>

static struct itm_action freeing(void *block)
{
    return (struct itm_action){.function = ITM_ACTION_FUNCTION(free), .pointer = block};
}

void *_ITM_malloc(size_t size)
{
    bool must_record = itm_prepare_allocation(itm_self);
    void *block = malloc(size);
    if (block && must_record)
        itm_record_allocation(itm_self, freeing(block), size);
    return block;
}

void *_ITM_calloc(size_t count, size_t size)
{
    bool must_record = itm_prepare_allocation(itm_self);
    void *block = calloc(count, size);
    if (block && must_record)
        itm_record_allocation(itm_self, freeing(block), count * size);
    return block;
}

void _ITM_free(void *block)
{
    if (block)
        itm_release_on_commit(itm_self, freeing(block));
}

void _ITM_dropReferences(void *start, size_t size)
{
    itm_drop_references(itm_self, start, size);
    if (itm_is_revocable(itm_self))
        itm_wake_all_sleepers(); /* there may be no commit to do it */
}
