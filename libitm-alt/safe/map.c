/* A hash trie. A slot holds a short chain of entries, or a branch of further slots that the next
 * bits of the hash choose among. A chain that gets too long becomes a branch, and an empty branch
 * is freed. So the map changes size one slot at a time, and has no word that every writer touches.
 * The hash is a bijection, which bounds the depth and the chains whatever the keys.
 *
 * Byte strings have a trie of their own, in which a string's digest stands for the integer key. The
 * functions below get the string itself as `bytes` and `size`, and NULL for an integer. */
#pragma GCC visibility push(default)
#include <itm-alt/map.h>
#pragma GCC visibility pop

#include "safe/digest.h"

#include <itm-alt/libc.h>
#include <itm-alt/tools.h>

enum {
    ROOT_BITS = 10,
    ROOT_SLOTS = 1 << ROOT_BITS,
    ROOT_SHIFT = 64 - ROOT_BITS,
    BRANCH_BITS = 4,
    BRANCH_SLOTS = 1 << BRANCH_BITS,
    LONGEST_CHAIN = 4,
    BRANCH_TAG = 1
};

_Static_assert(1 << ROOT_SHIFT % BRANCH_BITS <= LONGEST_CHAIN, "the deepest chains are short");

/* NULL, an entry, or the slots of a branch plus BRANCH_TAG. */
typedef void *link;

struct entry {
    link next;
    uint64_t key;
    void *value;
};

struct bytes_entry {
    struct entry entry;
    uint64_t rank; /* tells apart, for cursors, the keys that have one digest */
    size_t size;
    char bytes[];
};

struct itm_map {
    link slots[ROOT_SLOTS];
    link *bytes_slots; /* made for the first byte string */
    void (*destructor)(void *value);
    char padding[48]; /* keeps the next block out of the stripe of `bytes_slots` */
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

static const struct bytes_entry *with_bytes(const struct entry *entry)
{
    return (const struct bytes_entry *)entry;
}

/* An empty key may come as NULL. */
static const void *bytes_of(const void *key, size_t size)
{
    return size ? key : "";
}

ITM_SAFE static bool has_bytes(const struct entry *entry, const void *bytes, size_t size)
{
    return with_bytes(entry)->size == size && memcmp(with_bytes(entry)->bytes, bytes, size) == 0;
}

ITM_SAFE static inline const struct entry *chain_for(const link *slots, uint64_t key)
{
    uint64_t hash = hash_of(key);
    link node = slots[index_at(ROOT_SHIFT, hash)];
    for (unsigned shift = ROOT_SHIFT - BRANCH_BITS; is_branch(node); shift -= BRANCH_BITS)
        node = slots_of(node)[index_at(shift, hash)];
    return node;
}

ITM_SAFE static const struct entry *find(const struct itm_map *map, uint64_t key)
{
    const struct entry *entry = chain_for(map->slots, key);
    while (entry && entry->key != key)
        entry = entry->next;
    return entry;
}

ITM_SAFE static const struct entry *find_bytes(const struct itm_map *map, const void *key,
                                               size_t size)
{
    if (!map->bytes_slots)
        return NULL;
    const void *bytes = bytes_of(key, size);
    uint64_t digest = itm_digest(bytes, size);
    const struct entry *entry = chain_for(map->bytes_slots, digest);
    while (entry && (entry->key != digest || !has_bytes(entry, bytes, size)))
        entry = entry->next;
    return entry;
}

ITM_SAFE static struct entry *new_bytes_entry(const void *bytes, size_t size, uint64_t rank)
{
    struct bytes_entry *added = malloc(sizeof *added + size + 1);
    if (!added)
        return NULL;
    added->rank = rank;
    added->size = size;
    memcpy(added->bytes, bytes, size);
    added->bytes[size] = '\0';
    return &added->entry;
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

/* Inlined, like remove_from, so that integer keys pay nothing for the others. */
static inline __attribute__((always_inline)) enum itm_map_result
put_in(link *root, uint64_t key, const void *bytes, size_t size, void *value, void **old)
{
    uint64_t hash = hash_of(key);
    unsigned shift = ROOT_SHIFT;
    link *slot = &root[index_at(shift, hash)];
    while (is_branch(*slot)) {
        shift -= BRANCH_BITS;
        slot = &slots_of(*slot)[index_at(shift, hash)];
    }

    /* Appending spares the slot, whose stripe the paths to many other keys go through. */
    link *end = slot;
    size_t length = 0;
    uint64_t rank = 0;
    for (struct entry *entry; (entry = *end); end = &entry->next, length++) {
        if (entry->key != key)
            continue;
        if (!bytes || has_bytes(entry, bytes, size)) {
            if (old)
                *old = entry->value;
            entry->value = value;
            return ITM_MAP_REPLACED;
        }
        if (rank <= with_bytes(entry)->rank)
            rank = with_bytes(entry)->rank + 1;
    }
    struct entry *added = bytes ? new_bytes_entry(bytes, size, rank) : malloc(sizeof *added);
    if (!added)
        return ITM_MAP_NO_MEMORY;
    added->next = NULL;
    added->key = key;
    added->value = value;
    *end = added;
    if (length >= LONGEST_CHAIN && shift >= BRANCH_BITS)
        split(slot, shift);
    return ITM_MAP_ADDED;
}

/* Frees the branches on the way to `hash` that have become empty. */
ITM_SAFE static void prune(link *slot, unsigned shift, uint64_t hash)
{
    link *slots = slots_of(*slot);
    link *below = &slots[index_at(shift - BRANCH_BITS, hash)];
    if (is_branch(*below))
        prune(below, shift - BRANCH_BITS, hash);
    if (*below)
        return;
    for (size_t i = 0; i < BRANCH_SLOTS; i++)
        if (slots[i])
            return;
    *slot = NULL;
    free(slots);
}

static inline __attribute__((always_inline)) bool
remove_from(link *root, uint64_t key, const void *bytes, size_t size, void **old)
{
    uint64_t hash = hash_of(key);
    link *top = &root[index_at(ROOT_SHIFT, hash)], *slot = top;
    for (unsigned shift = ROOT_SHIFT - BRANCH_BITS; is_branch(*slot); shift -= BRANCH_BITS)
        slot = &slots_of(*slot)[index_at(shift, hash)];

    link *place = slot;
    for (struct entry *entry; (entry = *place); place = &entry->next) {
        if (entry->key == key && (!bytes || has_bytes(entry, bytes, size))) {
            if (old)
                *old = entry->value;
            *place = entry->next;
            free(entry);
            if (slot != top && !*slot)
                prune(top, ROOT_SHIFT, hash);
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

/* Runs outside any transaction. */
static void destroy_values(const link *slots, size_t slot_count, void (*destructor)(void *))
{
    for (size_t i = 0; i < slot_count; i++) {
        if (is_branch(slots[i]))
            destroy_values(slots_of(slots[i]), BRANCH_SLOTS, destructor);
        else
            for (const struct entry *entry = slots[i]; entry; entry = entry->next)
                destructor(entry->value);
    }
}

static void destroy_with_values(void *argument)
{
    struct itm_map *map = argument;
    destroy_values(map->slots, ROOT_SLOTS, map->destructor);
    if (map->bytes_slots)
        destroy_values(map->bytes_slots, ROOT_SLOTS, map->destructor);
    itm_map_destroy(map);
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

ITM_SAFE static const struct bytes_entry *first_with_digest(const link *slots, uint64_t digest,
                                                            uint64_t least_rank)
{
    const struct bytes_entry *first = NULL;
    for (const struct entry *entry = chain_for(slots, digest); entry; entry = entry->next) {
        const struct bytes_entry *other = with_bytes(entry);
        if (entry->key == digest && other->rank >= least_rank &&
            (!first || other->rank < first->rank))
            first = other;
    }
    return first;
}

/* `least_rank` is 0 only before the first entry. */
ITM_SAFE __attribute__((noinline)) static const struct bytes_entry *
next_with_bytes(const link *slots, uint64_t digest, uint64_t least_rank)
{
    uint64_t least_hash = 0;
    if (least_rank) {
        const struct bytes_entry *twin = first_with_digest(slots, digest, least_rank);
        least_hash = hash_of(digest) + 1;
        if (twin || !least_hash)
            return twin;
    }
    const struct entry *entry = first_in(slots, ROOT_SHIFT, least_hash);
    return entry ? first_with_digest(slots, entry->key, 0) : NULL;
}

ITM_SAFE struct itm_map *itm_map_create(void)
{
    return calloc(1, sizeof(struct itm_map));
}

/* Nobody else can reach the map, so this needs no transaction of its own. */
ITM_SAFE void itm_map_destroy(struct itm_map *map)
{
    if (!map)
        return;
    if (map->bytes_slots)
        free_all(map->bytes_slots, ROOT_SLOTS);
    free_all(map->slots, ROOT_SLOTS);
}

ITM_SAFE void itm_map_destroy_with(struct itm_map *map, void (*destructor)(void *value))
{
    if (map && destructor) {
        map->destructor = destructor;
        itm_on_commit(destroy_with_values, map);
    } else {
        itm_map_destroy(map);
    }
}

ITM_SAFE enum itm_map_result itm_map_exchange(struct itm_map *map, uint64_t key, void *value,
                                              void **old)
{
    __transaction_atomic
    {
        if (old)
            *old = NULL;
        return put_in(map->slots, key, NULL, 0, value, old);
    }
}

ITM_SAFE enum itm_map_result itm_map_put(struct itm_map *map, uint64_t key, void *value)
{
    return itm_map_exchange(map, key, value, NULL);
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

ITM_SAFE bool itm_map_take(struct itm_map *map, uint64_t key, void **old)
{
    __transaction_atomic
    {
        if (old)
            *old = NULL;
        return remove_from(map->slots, key, NULL, 0, old);
    }
}

ITM_SAFE bool itm_map_remove(struct itm_map *map, uint64_t key)
{
    return itm_map_take(map, key, NULL);
}

ITM_SAFE size_t itm_map_size(const struct itm_map *map)
{
    __transaction_atomic
    {
        return count_in(map->slots, ROOT_SLOTS) +
               (map->bytes_slots ? count_in(map->bytes_slots, ROOT_SLOTS) : 0);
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

ITM_SAFE enum itm_map_result itm_map_exchange_bytes(struct itm_map *map, const void *key,
                                                    size_t size, void *value, void **old)
{
    const void *bytes = bytes_of(key, size);
    __transaction_atomic
    {
        if (old)
            *old = NULL;
        if (!map->bytes_slots && !(map->bytes_slots = calloc(ROOT_SLOTS, sizeof(link))))
            return ITM_MAP_NO_MEMORY;
        return put_in(map->bytes_slots, itm_digest(bytes, size), bytes, size, value, old);
    }
}

ITM_SAFE enum itm_map_result itm_map_put_bytes(struct itm_map *map, const void *key, size_t size,
                                               void *value)
{
    return itm_map_exchange_bytes(map, key, size, value, NULL);
}

ITM_SAFE void *itm_map_get_bytes(const struct itm_map *map, const void *key, size_t size)
{
    __transaction_atomic
    {
        const struct entry *entry = find_bytes(map, key, size);
        return entry ? entry->value : NULL;
    }
}

ITM_SAFE bool itm_map_contains_bytes(const struct itm_map *map, const void *key, size_t size)
{
    __transaction_atomic
    {
        return find_bytes(map, key, size) != NULL;
    }
}

ITM_SAFE bool itm_map_take_bytes(struct itm_map *map, const void *key, size_t size, void **old)
{
    const void *bytes = bytes_of(key, size);
    __transaction_atomic
    {
        if (old)
            *old = NULL;
        return map->bytes_slots &&
               remove_from(map->bytes_slots, itm_digest(bytes, size), bytes, size, old);
    }
}

ITM_SAFE bool itm_map_remove_bytes(struct itm_map *map, const void *key, size_t size)
{
    return itm_map_take_bytes(map, key, size, NULL);
}

/* A cursor's position is the digest of its key, and the rank plus one. */
ITM_SAFE bool itm_map_next_bytes(const struct itm_map *map, struct itm_map_bytes_cursor *cursor)
{
    const uint64_t last_digest = cursor->position[0], least_rank = cursor->position[1];
    const struct bytes_entry *next;
    uint64_t digest, rank;
    size_t size;
    void *value;
    __transaction_atomic
    {
        next = map->bytes_slots ? next_with_bytes(map->bytes_slots, last_digest, least_rank) : NULL;
        if (!next)
            return false;
        digest = next->entry.key;
        rank = next->rank;
        size = next->size;
        value = next->entry.value;
    }
    *cursor = (struct itm_map_bytes_cursor){next->bytes, size, value, {digest, rank + 1}};
    return true;
}
