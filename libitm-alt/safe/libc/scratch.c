/* Scratch memory. A block is allocated only once the action that frees it is registered. */
#include "safe/libc/scratch.h"

#include <errno.h>

void *itm_allocate(size_t size)
{
    int before = errno;
    void *block = _ITM_malloc(size);
    errno = before;
    return block;
}

static void free_held(void *holder)
{
    free(*(void **)holder);
}

/* A rollback goes in reverse, so the holder outlives the action. */
void **itm_new_holder(void)
{
    void **holder = itm_allocate(sizeof *holder);
    if (holder) {
        *holder = NULL;
        _ITM_addUserUndoAction(free_held, holder);
    }
    return holder;
}

void *itm_take_scratch(struct itm_scratch *scratch, size_t size)
{
    scratch->holder = NULL;
    if (size <= sizeof scratch->small)
        return scratch->small;
    scratch->holder = itm_new_holder();
    if (!scratch->holder)
        return NULL;
    int before = errno;
    *scratch->holder = malloc(size);
    errno = before;
    return *scratch->holder;
}

void itm_release_scratch(struct itm_scratch *scratch)
{
    if (!scratch->holder)
        return;
    free(*scratch->holder);
    *scratch->holder = NULL;
    _ITM_free(scratch->holder);
}

const void *itm_private_text(struct itm_scratch *scratch, const void *text, size_t size)
{
    char *copy = itm_take_scratch(scratch, size + sizeof(wchar_t));
    if (!copy) {
        itm_run_alone();
        return text;
    }
    _ITM_memcpyRtWn(copy, text, size);
    memset(copy + size, 0, sizeof(wchar_t));
    return copy;
}
