/* The profiler's records: making them and finding them. */
#include "profile/profile.h"

#include "base/pages.h"

#include <limits.h>
#include <string.h>

enum {
    ARENA_SIZE = 32 << 10
};

struct itm_site_record *_Atomic itm_site_records;
__attribute__((used)) ITM_OWN_LINE _Atomic uint32_t itm_profile_generation;

/* Zeroed memory that is never freed, or NULL. */
static void *allocate(struct itm_tx *tx, size_t size)
{
    struct itm_range *arena = &itm_profile(tx)->arena;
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

/* Now, because the module may be unloaded, or the directory changed, before the report. */
static const char *copy_path(struct itm_tx *tx, const struct itm_module *module)
{
    if (module->path == itm_program_module()->path || !module->fingerprint)
        return module->path;
    /* The directory goes straight into the arena, since the thread's stack may be small. */
    size_t room = strlen(module->path) + 1 + (*module->path == '/' ? 0 : PATH_MAX);
    char *path = allocate(tx, room);
    if (!path)
        return NULL;
    itm_directory_for(module->path, path, PATH_MAX);
    size_t used = (size_t)(stpcpy(path + strlen(path), module->path) - path) + 1;
    size_t spare = (room - used) & ~(size_t)15;
    itm_profile(tx)->arena.start -= spare;
    itm_profile(tx)->arena.size += spare;
    return path;
}

static struct itm_site_record *make_record(struct itm_tx *tx, const void *site)
{
    struct itm_module module = itm_module_of(site);
    module.path = copy_path(tx, &module);
    struct itm_site_record *record = module.path ? allocate(tx, sizeof *record) : NULL;
    if (!record)
        return NULL;
    record->site = site;
    record->module = module;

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
    if (!itm_profile(tx)->buckets)
        itm_profile(tx)->buckets = allocate(tx, ITM_SITE_BUCKETS * sizeof(void *));
    if (!itm_profile(tx)->buckets)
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

void itm_profile_reset(void)
{
    atomic_fetch_add_explicit(&itm_profile_generation, 1, memory_order_relaxed);
    itm_profile_reset_method_times();
}
