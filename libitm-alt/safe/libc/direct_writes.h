/* Keeps errno transactional, although libc writes it without barriers. */
#ifndef ITM_SAFE_LIBC_DIRECT_WRITES_H
#define ITM_SAFE_LIBC_DIRECT_WRITES_H

#include "safe/libc/replacements.h"

#include <errno.h>

static inline void itm_set_errno(int error)
{
    itm_libc_save_errno();
    errno = error;
}

/* These two go around a call of libc, with no barrier between them. What the call leaves in errno
 * becomes a write of the transaction, and a call that succeeds costs no barrier. */
static inline int itm_borrow_errno(void)
{
    int before = errno;
    errno = 0;
    return before;
}

static inline void itm_return_errno(int before)
{
    int error = errno;
    errno = before;
    if (error)
        itm_set_errno(error);
}

#endif
