/* Finds the bounds of the thread's stack.
 *
 * pthread_getattr_np will not do: it allocates, reads a file through stdio, and takes the main
 * thread's size from a limit that may be absent. */
#include "thread/stack.h"

#include <errno.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#define LARGEST_STACK ((size_t)1 << 40)

enum {
    SMALLEST_STACK = 16 << 10,
    /* glibc's record of a thread is longer than this, and has the stack's bounds in this part. */
    RECORD_WORDS = 224,
    MOST_ARGUMENTS = 16 << 20,
    /* The kernel maps nothing else this near the top of the main thread's stack. */
    SURELY_MAIN_STACK = 1 << 20,
    PAGES_PER_PROBE = 256,
    /* How much of a coroutine's stack may lie above the transaction. Guessing high is harmless. */
    UNKNOWN_STACK_SIZE = 256 << 10
};

/* glibc puts its record of a thread, and the static TLS, at the top of that thread's stack. Near
 * the end of the record, after all that the program can influence, it notes the stack's start and
 * size side by side. For the main thread it notes zero and the stack's top instead. */
__attribute__((no_sanitize_address, no_sanitize_thread)) static struct itm_range
stack_in_record(uintptr_t top_of_main)
{
    const uintptr_t *record = (const uintptr_t *)pthread_self();
    for (size_t i = RECORD_WORDS; i-- > 0;) {
        struct itm_range block = {record[i], record[i + 1]};
        if (!block.start && top_of_main - block.size < MOST_ARGUMENTS)
            break;
        if (block.size >= SMALLEST_STACK && block.size < LARGEST_STACK &&
            itm_range_has(block, record - 1) && itm_range_has(block, &itm_self))
            return block;
    }
    return (struct itm_range){0};
}

void itm_find_thread_stack(struct itm_tx *tx)
{
    struct itm_thread *thread = itm_thread(tx);
    thread->handle = pthread_self();
    /* The kernel puts these bytes above the main thread's first frame. */
    uintptr_t top = getauxval(AT_RANDOM);
    thread->stack = stack_in_record(top);
    thread->stack_floor = thread->stack.start;
    if (!thread->stack.size) {
        uintptr_t start = (top & -(uintptr_t)getpagesize()) - SURELY_MAIN_STACK;
        thread->stack = (struct itm_range){start, top - start};
    }
}

/* The main thread's stack has no fixed size, but always a hole below it. So it reaches as far down
 * as the pages are mapped. */
static ITM_COLD bool follow_main_stack(struct itm_thread *thread, uintptr_t sp)
{
    int saved_errno = errno;
    uintptr_t page = (uintptr_t)getpagesize();
    unsigned char ignored[PAGES_PER_PROBE];
    while (sp < thread->stack.start) {
        size_t size = thread->stack.start - (sp & -page);
        size = size < PAGES_PER_PROBE * page ? size : PAGES_PER_PROBE * page;
        if (mincore((void *)(thread->stack.start - size), size, ignored)) {
            thread->stack_floor = sp + page;
            break;
        }
        thread->stack = (struct itm_range){thread->stack.start - size, thread->stack.size + size};
    }
    errno = saved_errno;
    return sp >= thread->stack.start;
}

bool itm_is_in_thread_stack(struct itm_tx *tx, uintptr_t sp)
{
    struct itm_thread *thread = itm_thread(tx);
    if (sp >= thread->stack.start)
        return itm_range_has(thread->stack, (void *)sp);
    return sp >= thread->stack_floor && follow_main_stack(thread, sp);
}

bool itm_is_on_stack(struct itm_tx *tx, uintptr_t frames_end, const void *address)
{
    uintptr_t sp = itm_stack_pointer();
    if ((uintptr_t)address < sp)
        return false;
    if (itm_is_in_thread_stack(tx, sp))
        return itm_range_has(itm_thread(tx)->stack, address);
    return (uintptr_t)address < frames_end + UNKNOWN_STACK_SIZE;
}
