/* Values and accesses that the compiler's transactional passes cannot see. */
#include "harness.h"

bool always = true, never = false;

long peek(const long *word)
{
    return __atomic_load_n(word, __ATOMIC_ACQUIRE);
}

void poke(long *word, long value)
{
    __atomic_store_n(word, value, __ATOMIC_RELEASE);
}

long count_up(long *counter)
{
    return __atomic_add_fetch(counter, 1, __ATOMIC_ACQ_REL);
}

void fill_pattern(void *bytes, size_t size, unsigned seed)
{
    /* A prime period, so that a copy shifted by a power of two differs. */
    for (size_t i = 0; i < size; i++)
        ((unsigned char *)bytes)[i] = (unsigned char)((i * 7 + seed) % 251);
}

void unsafe_call(void)
{
}
