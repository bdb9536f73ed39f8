/* A hash trie. A slot holds a short chain of entries, or a branch of further slots that the next
 * bits of the hash choose among. A chain that gets too long becomes a branch, and an empty branch
 * is freed. So the map changes size one slot at a time, and has no word that every writer touches.
 * The hash is a bijection, which bounds the depth and the chains whatever the keys. */
#pragma GCC visibility push(default)
#include <itm-alt/map.h>
#pragma GCC visibility pop

#include <stdlib.h>

enum {
    ROOT_BITS = 10,
    ROOT_SLOTS = 1 << ROOT_BITS,
    ROOT_SHIFT = 64 - ROOT_BITS,
    BRANCH_BITS = 4,
    BRANCH_SLOTS = 1 << BRANCH_BITS,
    LONGEST_CHAIN = 4,
    BRANCH_TAG = 1
};

_Static_assert(1 << ROOT_SHIFT % BRANCH_BITS <= LONGEST_CHAIN, "the deepest chains never split");

/* NULL, an entry, or the slots of a branch plus BRANCH_TAG. */
typedef void *link;

struct entry {
    link next;
    uint64_t key;
    void *value;
};

struct itm_map {
    link slots[ROOT_SLOTS];
};

/* The finalizer of SplitMix64. */
static uint64_t hash_of(uint64_t key)
{
    key = (key ^ key >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    key = (key ^ key >> 27) * UINT64_C(0x94d049bb133111eb);
    return key ^ key >> 31;
}

/* A level of the trie is known by its shift: the number of hash bits that lie below it. */
static size_t slots_at(unsigned shift)
{
    return shift == ROOT_SHIFT ? ROOT_SLOTS : BRANCH_SLOTS;
}

static size_t index_at(unsigned shift, uint64_t hash)
{
    return hash >> shift & (slots_at(shift) - 1);
}

static bool is_branch(link node)
{
    return (uintptr_t)node & BRANCH_TAG;
}

static link *slots_of(link branch)
{
    return (link *)((char *)branch - BRANCH_TAG);
}

ITM_SAFE static const struct entry *find(const struct itm_map *map, uint64_t key)
{
    uint64_t hash = hash_of(key);
    link node = map->slots[index_at(ROOT_SHIFT, hash)];
    for (unsigned shift = ROOT_SHIFT - BRANCH_BITS; is_branch(node); shift -= BRANCH_BITS)
        node = slots_of(node)[index_at(shift, hash)];
    const struct entry *entry = node;
    while (entry && entry->key != key)
        entry = entry->next;
    return entry;
}

/* Without memory the chain stays as it is, and the next addition tries again. */
ITM_SAFE static void split(link *slot, unsigned shift)
{
    link *slots = calloc(BRANCH_SLOTS, sizeof *slots);
    if (!slots)
        return;
    for (struct entry *entry = *slot, *next; entry; entry = next) {
        link *home = &slots[index_at(shift - BRANCH_BITS, hash_of(entry->key))];
        next = entry->next;
        entry->next = *home;
        *home = entry;
    }
    *slot = (char *)slots + BRANCH_TAG;
}

ITM_SAFE static enum itm_map_result put_in(link *slots, unsigned shift, uint64_t key, void *value)
{
    link *slot = &slots[index_at(shift, hash_of(key))];
    if (is_branch(*slot))
        return put_in(slots_of(*slot), shift - BRANCH_BITS, key, value);

    /* Appending spares the slot, whose stripe the paths to many other keys go through. */
    link *end = slot;
    size_t length = 0;
    for (struct entry *entry; (entry = *end); end = &entry->next, length++) {
        if (entry->key == key) {
            entry->value = value;
            return ITM_MAP_REPLACED;
        }
    }
    struct entry *added = malloc(sizeof *added);
    if (!added)
        return ITM_MAP_NO_MEMORY;
    added->next = NULL;
    added->key = key;
    added->value = value;
    *end = added;
    if (length >= LONGEST_CHAIN)
        split(slot, shift);
    return ITM_MAP_ADDED;
}

ITM_SAFE static void prune_if_empty(link *slot)
{
    link *slots = slots_of(*slot);
    for (size_t i = 0; i < BRANCH_SLOTS; i++)
        if (slots[i])
            return;
    *slot = NULL;
    free(slots);
}

ITM_SAFE static bool remove_from(link *slots, unsigned shift, uint64_t key)
{
    uint64_t hash = hash_of(key);
    link *slot = &slots[index_at(shift, hash)];
    if (is_branch(*slot)) {
        link *below = slots_of(*slot);
        if (!remove_from(below, shift - BRANCH_BITS, key))
            return false;
        if (!below[index_at(shift - BRANCH_BITS, hash)])
            prune_if_empty(slot);
        return true;
    }
    for (struct entry *entry; (entry = *slot); slot = &entry->next) {
        if (entry->key == key) {
            *slot = entry->next;
            free(entry);
            return true;
        }
    }
    return false;
}

ITM_SAFE static size_t count_in(const link *slots, size_t slot_count)
{
    size_t count = 0;
    for (size_t i = 0; i < slot_count; i++) {
        if (is_branch(slots[i]))
            count += count_in(slots_of(slots[i]), BRANCH_SLOTS);
        else
            for (const struct entry *entry = slots[i]; entry; entry = entry->next)
                count++;
    }
    return count;
}

ITM_SAFE static void free_all(link *slots, size_t slot_count)
{
    for (size_t i = 0; i < slot_count; i++) {
        if (is_branch(slots[i])) {
            free_all(slots_of(slots[i]), BRANCH_SLOTS);
            continue;
        }
        for (struct entry *entry = slots[i], *next; entry; entry = next) {
            next = entry->next;
            free(entry);
        }
    }
    free(slots);
}

ITM_SAFE static const struct entry *first_in_chain(const struct entry *entry, uint64_t least_hash)
{
    const struct entry *first = NULL;
    for (; entry; entry = entry->next) {
        uint64_t hash = hash_of(entry->key);
        if (hash >= least_hash && (!first || hash < hash_of(first->key)))
            first = entry;
    }
    return first;
}

/* Cursors go in order of hash, which no split or removal disturbs. Not inlined, so that a restart
 * cannot find the caller's `least_hash` changed. */
ITM_SAFE __attribute__((noinline)) static const struct entry *
first_in(const link *slots, unsigned shift, uint64_t least_hash)
{
    const struct entry *first = NULL;
    for (size_t i = index_at(shift, least_hash); !first && i < slots_at(shift); i++) {
        first = is_branch(slots[i]) ? first_in(slots_of(slots[i]), shift - BRANCH_BITS, least_hash)
                                    : first_in_chain(slots[i], least_hash);
        least_hash = 0;
    }
    return first;
}

ITM_SAFE struct itm_map *itm_map_create(void)
{
    return calloc(1, sizeof(struct itm_map));
}

/* Nobody else can reach the map, so this needs no transaction of its own. */
ITM_SAFE void itm_map_destroy(struct itm_map *map)
{
    if (map)
        free_all(map->slots, ROOT_SLOTS);
}

ITM_SAFE enum itm_map_result itm_map_put(struct itm_map *map, uint64_t key, void *value)
{
    __transaction_atomic
    {
        return put_in(map->slots, ROOT_SHIFT, key, value);
    }
}

ITM_SAFE void *itm_map_get(const struct itm_map *map, uint64_t key)
{
    __transaction_atomic
    {
        const struct entry *entry = find(map, key);
        return entry ? entry->value : NULL;
    }
}

ITM_SAFE bool itm_map_contains(const struct itm_map *map, uint64_t key)
{
    __transaction_atomic
    {
        return find(map, key) != NULL;
    }
}

ITM_SAFE bool itm_map_remove(struct itm_map *map, uint64_t key)
{
    __transaction_atomic
    {
        return remove_from(map->slots, ROOT_SHIFT, key);
    }
}

ITM_SAFE size_t itm_map_size(const struct itm_map *map)
{
    __transaction_atomic
    {
        return count_in(map->slots, ROOT_SLOTS);
    }
}

/* The cursor is written afterwards, so that the transaction only reads. */
ITM_SAFE bool itm_map_next(const struct itm_map *map, struct itm_map_cursor *cursor)
{
    uint64_t least_hash = cursor->has_started ? hash_of(cursor->key) + 1 : 0;
    if (cursor->has_started && !least_hash)
        return false;
    uint64_t key;
    void *value;
    __transaction_atomic
    {
        const struct entry *entry = first_in(map->slots, ROOT_SHIFT, least_hash);
        if (!entry)
            return false;
        key = entry->key;
        value = entry->value;
    }
    *cursor = (struct itm_map_cursor){key, value, true};
    return true;
}
