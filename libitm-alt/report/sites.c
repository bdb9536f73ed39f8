/* Merges and ranks the records. */
#include "report/sites.h"

#include "base/pages.h"

#include <string.h>

typedef int comparison(const void *, const void *);

/* A Shell sort, because qsort calls malloc. */
static void sort(const void **items, size_t count, comparison *compare)
{
    for (size_t gap = count; gap > 1;) {
        gap = gap / 3 + 1;
        for (size_t i = gap; i < count; i++) {
            const void *item = items[i];
            size_t hole = i;
            for (; hole >= gap && compare(items[hole - gap], item) > 0; hole -= gap)
                items[hole] = items[hole - gap];
            items[hole] = item;
        }
    }
}

static int compare_numbers(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

static uintptr_t offset_of(const struct itm_site_record *record)
{
    return (uintptr_t)record->site - record->module.base;
}

/* Not by address: a plugin that is loaded twice may land in two places. */
static int by_place(const void *first, const void *second)
{
    const struct itm_site_record *left = first, *right = second;
    int order = compare_numbers(offset_of(left), offset_of(right));
    if (!order)
        order = compare_numbers(left->module.fingerprint, right->module.fingerprint);
    return order ? order : strcmp(left->module.path, right->module.path);
}

static int worst_first(const void *first, const void *second)
{
    const struct itm_site *left = first, *right = second;
    int order = compare_numbers(itm_time_lost(&right->counts), itm_time_lost(&left->counts));
    if (!order)
        order = compare_numbers(right->counts.of[ITM_COUNT_COMMITS],
                                left->counts.of[ITM_COUNT_COMMITS]);
    return order ? order : compare_numbers(left->offset, right->offset);
}

static uint64_t conflicts_at(uintptr_t address, const void **records, size_t count)
{
    uint64_t conflicts = 0;
    for (size_t i = 0; i < count; i++) {
        const struct itm_site_record *record = records[i];
        for (size_t slot = 0; slot < ITM_COUNT_OF(record->hot); slot++)
            if (atomic_load_explicit(&record->hot[slot].address, memory_order_relaxed) == address)
                conflicts +=
                    atomic_load_explicit(&record->hot[slot].conflicts, memory_order_relaxed);
    }
    return conflicts;
}

static void merge(struct itm_site *site, const void **records, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct itm_site_record *record = records[i];
        itm_counts_add(&site->counts, record);
        for (size_t slot = 0; slot < ITM_COUNT_OF(record->hot); slot++) {
            uintptr_t address =
                atomic_load_explicit(&record->hot[slot].address, memory_order_relaxed);
            uint64_t conflicts = address ? conflicts_at(address, records, count) : 0;
            if (conflicts > site->hot_conflicts) {
                site->hot_address = address;
                site->hot_conflicts = conflicts;
                site->module = &record->module; /* the load that the address belongs to */
            }
        }
    }
}

bool itm_collect_sites(struct itm_sites *sites)
{
    /* Threads may go on adding records, but only in front of this one. */
    const struct itm_site_record *first = itm_first_record();
    size_t room = 1;
    for (const struct itm_site_record *record = first; record; record = record->next)
        room++;
    struct itm_site *entries = itm_pages_map(room * (sizeof *entries + 2 * sizeof(void *)));
    if (!entries)
        return false;
    const void **records = (const void **)(entries + room);
    *sites = (struct itm_sites){.ranked = records + room};

    size_t count = 0;
    for (const struct itm_site_record *record = first; record; record = record->next)
        if (itm_record_is_current(record))
            records[count++] = record;
    sort(records, count, by_place);

    for (size_t start = 0, end = 0; start < count; start = end) {
        const struct itm_site_record *record = records[start];
        while (end < count && !by_place(record, records[end]))
            end++;
        struct itm_site *site = &entries[sites->count];
        site->module = &record->module;
        site->offset = offset_of(record);
        merge(site, records + start, end - start);
        sites->ranked[sites->count++] = site;
    }
    sort(sites->ranked, sites->count, worst_first);
    return true;
}
