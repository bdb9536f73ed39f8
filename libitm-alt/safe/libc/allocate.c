/* Duplicates, resizes and aligns blocks. A rollback frees the new one, and a commit the old. */
#include "safe/libc/direct_writes.h"
#include "safe/libc/reader.h"
#include "safe/libc/scratch.h"

#include <unistd.h>

static void *no_memory(void)
{
    itm_set_errno(ENOMEM);
    return NULL;
}

char *itm_libc_strndup(const char *text, size_t limit)
{
    size_t length = itm_libc_strnlen(text, limit);
    char *copy = itm_allocate(length + 1);
    if (!copy)
        return no_memory();
    copy[length] = '\0';
    return _ITM_memcpyRtWn(copy, text, length);
}

char *itm_libc_strdup(const char *text)
{
    return itm_libc_strndup(text, SIZE_MAX);
}

/* Old blocks stay until the commit. Growing by at least a quarter keeps their sum in proportion to
 * the last, even if the program grows it one element at a time. */
void *itm_libc_realloc(void *old, size_t size)
{
    if (old && !size) {
        _ITM_free(old);
        return NULL;
    }
    size_t capacity = old ? malloc_usable_size(old) : 0;
    bool fits = old && size <= capacity;
    if (fits && size >= capacity / 2)
        return old;

    size_t ample = capacity + capacity / 4;
    void *block = !fits && size < ample ? itm_allocate(ample) : NULL;
    if (!block)
        block = itm_allocate(size);
    if (!block)
        return fits ? old : no_memory();
    _ITM_memcpyRtWn(block, old, itm_smaller(size, capacity));
    _ITM_free(old);
    return block;
}

void *itm_libc_reallocarray(void *old, size_t count, size_t element_size)
{
    size_t size;
    if (__builtin_mul_overflow(count, element_size, &size))
        return no_memory();
    return itm_libc_realloc(old, size);
}

/* `allocate` is libc's own function, so that its checks of the alignment apply. */
static void *allocate_aligned(void *(*allocate)(size_t, size_t), size_t alignment, size_t size)
{
    void **holder = itm_new_holder();
    if (!holder)
        return no_memory();
    int before = itm_borrow_errno();
    void *block = *holder = allocate(alignment, size);
    itm_return_errno(before);
    _ITM_free(holder);
    return block;
}

void *itm_libc_aligned_alloc(size_t alignment, size_t size)
{
    return allocate_aligned(aligned_alloc, alignment, size);
}

void *itm_libc_memalign(size_t alignment, size_t size)
{
    return allocate_aligned(memalign, alignment, size);
}

int itm_libc_posix_memalign(void **result, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
    void *block = itm_libc_memalign(alignment, size);
    if (!block)
        return ENOMEM;
    itm_store_pointer(result, block);
    return 0;
}

void *itm_libc_valloc(size_t size)
{
    return itm_libc_memalign((size_t)getpagesize(), size);
}

void *itm_libc_pvalloc(size_t size)
{
    size_t page = (size_t)getpagesize();
    return size > SIZE_MAX - page ? no_memory() : itm_libc_valloc((size + page - 1) & -page);
}
