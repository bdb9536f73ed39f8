/* Prepares memory that libc or libm is about to write without barriers.
 *
 * A copy from private memory is written in place, under a lock and with an undo record, by every
 * method, and it drops what was buffered for those bytes. So after the transaction's own view has
 * been copied over a range, a direct write there is isolated, seen by barriers and undone. */
#include "safe/libc/direct_writes.h"

#include "safe/libc/reader.h"

void itm_libc_save_bytes(void *start, size_t size)
{
    char copy[ITM_STRIPE];
    for (char *at = start, *end = at + size; at < end;) {
        size_t piece = itm_read_piece(copy, at, (size_t)(end - at));
        _ITM_memcpyRnWt(at, copy, piece);
        at += piece;
    }
}

/* No other thread sees errno, so logging it is enough, and leaves a transaction read-only. The
 * exception is a write that the method has buffered, which shows by hiding a direct one. */
void itm_libc_save_errno(void)
{
    uint32_t *error = (uint32_t *)&errno;
    _ITM_LU4(error);
    uint32_t value = _ITM_RU4(error);
    *error = ~value;
    if (_ITM_RU4(error) == value)
        _ITM_memcpyRnWt(error, &value, sizeof value);
    *error = value;
}
