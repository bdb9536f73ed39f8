/* The hash table of clones, and the list of modules that fills it. */
#include "base/clone_table.h"

#include "base/loader.h"
#include "base/log.h"
#include "base/pages.h"
#include "base/wait.h"

/* Open addressing, at most a quarter full. */
struct table {
    unsigned bits;
    struct slot {
        const void *_Atomic original;
        void *_Atomic clone;
    } slots[];
};

struct module {
    const struct itm_clone_pair *pairs;
    size_t count; /* 0 if the entry is vacant */
    size_t count_before_removal;
};

static ITM_OWN_LINE _Atomic unsigned sequence;
static struct table *_Atomic current;

static itm_mutex mutex;
static struct itm_log modules;
static struct module first_modules[32];
static size_t slots_used;

static size_t capacity(const struct table *table)
{
    return table ? (size_t)1 << table->bits : 0;
}

/* The function's slot, or the empty one where it belongs. */
ITM_INLINE struct slot *slot_for(struct table *table, const void *function)
{
    size_t at = (uintptr_t)function * UINT64_C(0x9e3779b97f4a7c15) >> (64 - table->bits);
    for (;; at = (at + 1) & (capacity(table) - 1)) {
        const void *found = atomic_load_explicit(&table->slots[at].original, memory_order_relaxed);
        if (likely(found == function) || !found)
            return &table->slots[at];
    }
}

ITM_INLINE bool try_to_find(const void *function, void **clone)
{
    /* The acquires pair with the releases in begin_change, end_change and make_room. */
    unsigned before = atomic_load_explicit(&sequence, memory_order_acquire);
    struct table *table = atomic_load_explicit(&current, memory_order_acquire);
    *clone = table ? atomic_load_explicit(&slot_for(table, function)->clone, memory_order_relaxed)
                   : NULL;
    atomic_thread_fence(memory_order_acquire);
    return atomic_load_explicit(&sequence, memory_order_relaxed) == (before & ~1U);
}

static ITM_COLD void *find_after_change(const void *function)
{
    struct itm_waiter waiter = {0};
    void *clone;
    while (!try_to_find(function, &clone))
        itm_wait(&waiter);
    return clone;
}

void *itm_find_clone(const void *function)
{
    void *clone;
    return likely(try_to_find(function, &clone)) ? clone : find_after_change(function);
}

static void begin_change(void)
{
    itm_mutex_lock(&mutex);
    atomic_fetch_add_explicit(&sequence, 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_release);
}

static void end_change(void)
{
    atomic_fetch_add_explicit(&sequence, 1, memory_order_release);
    itm_mutex_unlock(&mutex);
}

static void insert(struct table *table, const void *original, void *clone)
{
    if (!original)
        return;
    struct slot *slot = slot_for(table, original);
    if (atomic_load_explicit(&slot->original, memory_order_relaxed))
        return;
    slots_used++;
    atomic_store_explicit(&slot->clone, clone, memory_order_relaxed);
    atomic_store_explicit(&slot->original, original, memory_order_relaxed);
}

static void insert_module(const struct module *module)
{
    struct table *table = atomic_load_explicit(&current, memory_order_relaxed);
    for (size_t i = 0; i < module->count; i++)
        insert(table, module->pairs[i].original, module->pairs[i].clone);
}

static bool make_room(size_t count)
{
    if (!modules.base)
        itm_log_init(&modules, first_modules, sizeof first_modules, sizeof *first_modules);
    if (itm_log_is_full(&modules) && !itm_log_grow(&modules, sizeof(struct module)))
        return false;

    struct table *old = atomic_load_explicit(&current, memory_order_relaxed);
    size_t needed = 4 * (slots_used + count);
    if (needed <= capacity(old))
        return true;
    unsigned bits = 7;
    while ((size_t)1 << bits < needed)
        bits++;
    struct table *table = itm_pages_map(sizeof *table + (sizeof *table->slots << bits));
    if (!table)
        return false;
    table->bits = bits;
    slots_used = 0;
    for (size_t i = 0; i < capacity(old); i++)
        insert(table, atomic_load_explicit(&old->slots[i].original, memory_order_relaxed),
               atomic_load_explicit(&old->slots[i].clone, memory_order_relaxed));
    atomic_store_explicit(&current, table, memory_order_release);
    return true;
}

static struct module *vacant_module(void)
{
    struct module *module;
    ITM_FOR_EACH_ENTRY (module, &modules)
        if (!module->count)
            return module;
    module->count = module->count_before_removal = 0;
    itm_order_for_fork();
    return itm_log_push(&modules, sizeof *module);
}

bool itm_add_clones(const struct itm_clone_pair *pairs, size_t count)
{
    begin_change();
    bool has_room = make_room(count);
    if (has_room) {
        struct module *module = vacant_module();
        module->pairs = pairs;
        itm_order_for_fork();
        module->count = count;
        insert_module(module);
    }
    end_change();
    return has_room;
}

static void rebuild(void)
{
    struct table *table = atomic_load_explicit(&current, memory_order_relaxed);
    for (size_t i = 0; i < capacity(table); i++) {
        atomic_store_explicit(&table->slots[i].original, NULL, memory_order_relaxed);
        atomic_store_explicit(&table->slots[i].clone, NULL, memory_order_relaxed);
    }
    slots_used = 0;
    const struct module *module;
    ITM_FOR_EACH_ENTRY (module, &modules)
        insert_module(module);
}

void itm_remove_clones(const struct itm_clone_pair *pairs)
{
    begin_change();
    struct module *module;
    ITM_FOR_EACH_ENTRY (module, &modules) {
        if (module->pairs != pairs || !module->count)
            continue;
        module->count_before_removal = module->count;
        module->count = 0;
        rebuild();
        break;
    }
    end_change();
}

void *itm_find_removed_clone(const void *function)
{
    void *clone = NULL;
    itm_mutex_lock(&mutex);
    const struct module *module;
    ITM_FOR_EACH_ENTRY (module, &modules) {
        const struct itm_clone_pair *end = module->pairs + module->count_before_removal;
        struct dl_phdr_info loaded;
        if (module->count || !itm_find_module(module->pairs, &loaded) ||
            !itm_module_has(&loaded, module->pairs) || !itm_module_has(&loaded, (char *)end - 1))
            continue;
        for (const struct itm_clone_pair *pair = module->pairs; pair != end && !clone; pair++)
            clone = function && pair->original == function ? pair->clone : NULL;
    }
    itm_mutex_unlock(&mutex);
    return clone;
}

void itm_clone_table_reset_in_child(void)
{
    if (itm_mutex_reset_in_child(&mutex) != ITM_MUTEX_WAS_ABANDONED)
        return;
    rebuild();
    unsigned last = atomic_load_explicit(&sequence, memory_order_relaxed);
    atomic_store_explicit(&sequence, (last | 1) + 1, memory_order_relaxed);
}
