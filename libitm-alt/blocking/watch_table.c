/* A chained hash table, in which stripes that share a bit of the filter share a chain. */
#include "blocking/watch_table.h"

#include <string.h>

_Atomic uint64_t itm_watch_filter[ITM_WATCH_FILTER_BITS / 64];
static struct itm_watched *buckets[1 << 14];

static struct itm_watched **bucket_of(uintptr_t stripe)
{
    return &buckets[stripe % ITM_COUNT_OF(buckets)];
}

struct itm_watched *itm_watches_near(uintptr_t stripe)
{
    return *bucket_of(stripe);
}

/* Relaxed: the sleeper fences once, after all its bits. */
static void set_filter(uintptr_t stripe, bool is_watched)
{
    _Atomic uint64_t *word = &itm_watch_filter[stripe % ITM_WATCH_FILTER_BITS / 64];
    uint64_t bits = atomic_load_explicit(word, memory_order_relaxed);
    if (itm_filter_has(bits, stripe) != is_watched)
        atomic_store_explicit(word, bits ^ itm_filter_bit(stripe), memory_order_relaxed);
}

void itm_enter_watch(struct itm_watch *watch)
{
    for (struct itm_watched *entry = watch->stripes; entry != watch->stripes + watch->count;
         entry++) {
        entry->next_in_bucket = *bucket_of(entry->note.stripe);
        *bucket_of(entry->note.stripe) = entry;
        set_filter(entry->note.stripe, true);
    }
}

static bool bit_is_needed(uintptr_t stripe)
{
    for (const struct itm_watched *entry = *bucket_of(stripe); entry; entry = entry->next_in_bucket)
        if ((entry->note.stripe - stripe) % ITM_WATCH_FILTER_BITS == 0)
            return true;
    return false;
}

void itm_remove_watch(struct itm_watch *watch)
{
    for (struct itm_watched *entry = watch->stripes + watch->count; entry-- != watch->stripes;) {
        struct itm_watched **link = bucket_of(entry->note.stripe);
        while (*link && *link != entry)
            link = &(*link)->next_in_bucket;
        if (*link) /* or else a fork has emptied the table */
            *link = entry->next_in_bucket;
    }
    /* Only now, when the chains no longer hold the watch's own entries. */
    for (const struct itm_watched *entry = watch->stripes; entry != watch->stripes + watch->count;
         entry++)
        set_filter(entry->note.stripe, bit_is_needed(entry->note.stripe));
}

void itm_forget_watches(void)
{
    memset(buckets, 0, sizeof buckets);
}
