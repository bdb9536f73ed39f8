/* The profiler's records: making them and finding them. */
#include "core/profile.h"

#include "core/pages.h"

#include <link.h>
#include <string.h>

enum {
    ARENA_SIZE = 32 << 10
};

struct itm_site_record *_Atomic itm_site_records;
ITM_OWN_LINE _Atomic uint32_t itm_profile_generation;

/* Zeroed memory that is never freed, or NULL. */
static void *allocate(struct itm_tx *tx, size_t size)
{
    struct itm_range *arena = &tx->profile.arena;
    size = (size + 15) & ~(size_t)15;
    if (size > arena->size) {
        void *pages = size <= ARENA_SIZE ? itm_pages_map(ARENA_SIZE) : NULL;
        if (!pages)
            return NULL;
        *arena = (struct itm_range){(uintptr_t)pages, ARENA_SIZE};
    }
    void *block = (void *)arena->start;
    arena->start += size;
    arena->size -= size;
    return block;
}

static int find_module(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    struct itm_site_record *record = argument;
    uintptr_t offset = (uintptr_t)record->site - module->dlpi_addr;
    for (int i = 0; i < module->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && offset - segment->p_vaddr < segment->p_memsz) {
            record->module = module->dlpi_name;
            record->offset = offset;
            return 1;
        }
    }
    return 0;
}

/* The path is copied now, because the module may be unloaded before the report. */
static struct itm_site_record *make_record(struct itm_tx *tx, const void *site)
{
    struct itm_site_record place = {.site = site, .module = "?", .offset = (uintptr_t)site};
    dl_iterate_phdr(find_module, &place);
    size_t path_size = strlen(place.module) + 1;
    struct itm_site_record *record = allocate(tx, sizeof *record + path_size);
    if (!record)
        return NULL;
    record->site = site;
    record->module = memcpy(record + 1, place.module, path_size);
    record->offset = place.offset;

    record->next = atomic_load_explicit(&itm_site_records, memory_order_relaxed);
    while (!atomic_compare_exchange_weak_explicit(&itm_site_records, &record->next, record,
                                                  memory_order_release, memory_order_relaxed))
        continue;
    return record;
}

static void reset(struct itm_site_record *record, uint32_t generation)
{
    for (size_t i = 0; i < ITM_COUNTERS; i++)
        atomic_store_explicit(&record->counts[i], 0, memory_order_relaxed);
    for (size_t i = 0; i < ITM_COUNT_OF(record->hot); i++)
        atomic_store_explicit(&record->hot[i].conflicts, 0, memory_order_relaxed);
    record->until_sample = 0;
    /* Release, so that a reader who acquires the generation sees no older count. */
    atomic_store_explicit(&record->generation, generation, memory_order_release);
}

struct itm_site_record *itm_profile_find_site(struct itm_tx *tx, const void *site)
{
    if (!tx->profile.buckets)
        tx->profile.buckets = allocate(tx, ITM_SITE_BUCKETS * sizeof(void *));
    if (!tx->profile.buckets)
        return NULL;

    struct itm_site_record **bucket = itm_profile_bucket(tx, site);
    struct itm_site_record *record = *bucket;
    while (record && record->site != site)
        record = record->next_in_bucket;
    if (!record) {
        record = make_record(tx, site);
        if (!record)
            return NULL;
        record->next_in_bucket = *bucket;
        *bucket = record;
    }
    uint32_t generation = atomic_load_explicit(&itm_profile_generation, memory_order_relaxed);
    if (atomic_load_explicit(&record->generation, memory_order_relaxed) != generation)
        reset(record, generation);
    return record;
}
