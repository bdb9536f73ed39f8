/* A thread's notes on the control blocks that its transaction has created or dropped. A hash table
 * that needs no destructor, since a thread's last transaction may run after all of those. */
#ifndef ITM_SUPPORT_NOTES_H
#define ITM_SUPPORT_NOTES_H

#include <libitm.h>

#include <cstdio>
#include <cstdlib>

namespace
{

struct note {
    void *block;
    int drops;                       /* of owners, which wait for the commit */
    _ITM_transactionId_t created_in; /* or 0 */
    size_t users;
    note *next;
};

class note_table
{
  public:
    note *find(const void *block)
    {
        note *each = bucket_of(block);
        while (each && each->block != block)
            each = each->next;
        return each;
    }

    /* Each call needs one of `release`. */
    note *acquire(void *block)
    {
        note *found = find(block);
        if (!found) {
            if (++count > capacity())
                grow();
            found = allocate<note>(1);
            found->block = block;
            link(found);
        }
        found->users++;
        return found;
    }

    void release(note *used)
    {
        if (--used->users)
            return;
        note **link = &bucket_of(used->block);
        while (*link != used)
            link = &(*link)->next;
        *link = used->next;
        free(used);
        if (!--count && large) {
            free(large);
            large = nullptr;
            doublings = 0;
        }
    }

  private:
    static constexpr unsigned small_bits = 3;

    /* The callers may not throw. */
    template <typename T> static T *allocate(size_t length)
    {
        void *block = calloc(length, sizeof(T)); // NOLINT(bugprone-sizeof-expression)
        if (!block) {
            fputs("libitm-alt: out of memory for a shared_ptr in a transaction\n", stderr);
            abort();
        }
        return static_cast<T *>(block);
    }

    size_t capacity() const
    {
        return size_t(1) << (small_bits + doublings);
    }

    note **buckets()
    {
        return large ? large : small;
    }

    note *&bucket_of(const void *block)
    {
        const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
        return buckets()[uintptr_t(block) * golden_ratio >> (64 - small_bits - doublings)];
    }

    void link(note *added)
    {
        added->next = bucket_of(added->block);
        bucket_of(added->block) = added;
    }

    void grow()
    {
        note **old = buckets();
        size_t old_capacity = capacity();
        large = allocate<note *>(2 * old_capacity);
        doublings++;
        for (size_t i = 0; i < old_capacity; i++)
            while (note *moved = old[i]) {
                old[i] = moved->next;
                link(moved);
            }
        if (old != small)
            free(old);
    }

    note *small[1 << small_bits];
    note **large;
    unsigned doublings;
    size_t count;
};

} // namespace

#endif
