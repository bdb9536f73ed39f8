/*
 * A directory knows which cores hold each line. A line changes sides when a core reads what another
 * wrote, or writes what another holds. That takes the transfer time, halfway through which the old
 * holder loses the line; and a line is in only one such move at a time, so a hot one forms a queue.
 *
 * A core waits out every miss before it goes on, so that no effect can precede its cause. What a
 * real core would overlap is given back: an independent miss counts as requested when the misses
 * before it were, a prefetched one when it was prefetched, and the wait for a store pays for later
 * instructions.
 */
#include "sim/machine/caches.h"

#include "sim/guest/heap.h"
#include "sim/machine/cores.h"
#include "sim/machine/memory.h"
#include "sim/machine/traffic.h"

enum {
    PREFETCHES = 128
};

/* Each set of cores is a bit mask. */
struct line {
    uint64_t holders;
    uint64_t losers; /* would hold it, but for another's write */
    uint64_t third_level;
    picoseconds settled_at;
    uint32_t fill_number; /* of its latest entry to a third level, or 0 */
    bool is_dirty;        /* then it has one holder */
};

/* What a core has beside its first-level tags. The lower levels evict the oldest line. */
static struct cache {
    struct line *second_level[SECOND_LEVEL_LINES];
    struct line *third_level[THIRD_LEVEL_LINES];
    unsigned second_level_fills;
    unsigned third_level_fills;
    struct {
        int64_t first_instruction;
        picoseconds stalled;
        int misses;
        const uintptr_t *loaded[WINDOW_MISSES];
    } window;
    struct prefetch {
        const struct line *line;
        picoseconds time;
    } prefetches[PREFETCHES];
    unsigned prefetches_issued;
    unsigned prefetches_pending;
} * caches;

static struct line *directory;
static picoseconds transfer_cost;
static uint32_t fills;

void init_caches(picoseconds transfer)
{
    transfer_cost = transfer;
    directory = reserve(NULL, GUEST_END / LINE_SIZE * sizeof *directory);
    caches = reserve(NULL, (MAIN_CORE + 1) * sizeof *caches);
}

static picoseconds later(picoseconds a, picoseconds b)
{
    return a > b ? a : b;
}

static uintptr_t address_of(const struct line *line)
{
    return (uintptr_t)(line - directory) * LINE_SIZE;
}

/* FIRST_LEVEL_WAYS if the line is not there. */
static int find_way(const struct core *core, uintptr_t address)
{
    size_t set = address / LINE_SIZE % FIRST_LEVEL_SETS;
    int way = 0;
    while (way < FIRST_LEVEL_WAYS && (core->tags[way][set] ^ address) >= LINE_SIZE)
        way++;
    return way;
}

static void put_tag_first(uintptr_t tag, int way)
{
    size_t set = tag / LINE_SIZE % FIRST_LEVEL_SETS;
    for (way -= way == FIRST_LEVEL_WAYS; way > 0; way--)
        current->tags[way][set] = current->tags[way - 1][set];
    current->tags[0][set] = tag;
}

static void change_tags(uint64_t holders, uintptr_t address, uintptr_t tag)
{
    for (; holders; holders &= holders - 1) {
        struct core *core = &cores[__builtin_ctzll(holders)];
        int way = find_way(core, address);
        if (way < FIRST_LEVEL_WAYS)
            core->tags[way][address / LINE_SIZE % FIRST_LEVEL_SETS] = tag;
    }
}

static void make_room(struct cache *cache, struct line *line, uint64_t self)
{
    if (!((line->holders | line->losers) & self)) {
        struct line **slot = &cache->second_level[cache->second_level_fills++ % SECOND_LEVEL_LINES];
        struct line *victim = *slot;
        if (victim) {
            change_tags(self, address_of(victim), 0);
            victim->holders &= ~self;
            victim->losers &= ~self;
            victim->is_dirty &= victim->holders != 0;
        }
        *slot = line;
    }
    if (!(line->third_level & self)) {
        struct line **slot = &cache->third_level[cache->third_level_fills++ % THIRD_LEVEL_LINES];
        if (*slot)
            (*slot)->third_level &= ~self;
        *slot = line;
        line->third_level |= self;
        line->fill_number = ++fills;
    }
}

static void take_line(struct cache *cache, struct line *line, uint64_t self, bool writes)
{
    make_room(cache, line, self);
    uint64_t others = line->holders & ~self;
    if (writes) {
        change_tags(others, address_of(line), 0);
        line->losers |= others;
        line->holders = 0;
        line->is_dirty = true;
    } else if (others && line->is_dirty) {
        change_tags(others, address_of(line), address_of(line) | TAG_READABLE);
        line->is_dirty = false;
    }
    line->holders |= self;
    line->losers &= ~self;
}

static bool follows_pointer(const struct cache *cache, uintptr_t address)
{
    for (int miss = 0; miss < cache->window.misses; miss++) {
        const uintptr_t *words = cache->window.loaded[miss];
        for (size_t i = 0; words && i < LINE_SIZE / sizeof *words; i++)
            if ((address | (LINE_SIZE - 1)) - words[i] < OBJECT_SIZE)
                return true;
    }
    return false;
}

/* When a real core would have asked for the line. */
static picoseconds request_time(struct cache *cache, const struct line *line)
{
    if (cache->window.misses == 0 || cache->window.misses == WINDOW_MISSES ||
        current->instructions - cache->window.first_instruction > WINDOW_INSTRUCTIONS ||
        follows_pointer(cache, address_of(line))) {
        cache->window.first_instruction = current->instructions;
        cache->window.stalled = 0;
        cache->window.misses = 0;
    }
    picoseconds time = current->now - cache->window.stalled;
    for (unsigned age = 1; age <= cache->prefetches_pending; age++) {
        struct prefetch *prefetch =
            &cache->prefetches[(cache->prefetches_issued - age) % PREFETCHES];
        if (current->now - prefetch->time > PREFETCH_LIFETIME) {
            cache->prefetches_pending = age - 1;
        } else if (prefetch->line == line) {
            prefetch->line = NULL;
            return prefetch->time < time ? prefetch->time : time;
        }
    }
    return time;
}

static bool changes_sides(const struct line *line, uint64_t self, bool writes)
{
    return (line->losers & self) || ((line->holders & ~self) && (writes || line->is_dirty));
}

/* Runs the clock to the moment at which the old holder loses the line. Returns its arrival. */
static picoseconds move_line(struct line *line, picoseconds requested, bool writes)
{
    await_turn();
    picoseconds arrival =
        later(later(requested, line->settled_at) + about(transfer_cost), current->now);
    /* Once a line is clean, any number of readers can be served at once. */
    if (writes || (line->is_dirty && line->settled_at <= current->now))
        line->settled_at = arrival;
    current->now = later(current->now, arrival - transfer_cost / 2);
    current->is_taking_line = true;
    await_turn();
    current->is_taking_line = false;
    return arrival;
}

/* A core has room of its own there, and shares the latest lines that any core has fetched. */
static bool is_in_third_level(const struct line *line, uint64_t self)
{
    /* The start of each heap stands for what the set-up left behind. */
    if (!line->fill_number)
        return address_of(line) % HEAP_SIZE / LINE_SIZE < THIRD_LEVEL_LINES;
    return (line->third_level & self) || fills - line->fill_number < THIRD_LEVEL_LINES;
}

static void fetch(struct line *line, bool writes, uintptr_t code)
{
    struct cache *cache = &caches[current->number];
    uint64_t self = UINT64_C(1) << current->number;
    bool moves = changes_sides(line, self, writes);
    if (!moves && (line->holders & self) &&
        find_way(current, address_of(line)) < FIRST_LEVEL_WAYS) {
        take_line(cache, line, self, writes);
        return;
    }

    picoseconds start = current->now;
    picoseconds requested = request_time(cache, line);
    picoseconds arrival = moves                           ? move_line(line, requested, writes)
                          : line->holders & self          ? requested + SECOND_LEVEL_COST
                          : is_in_third_level(line, self) ? requested + THIRD_LEVEL_COST
                                                          : requested + MEMORY_COST;
    take_line(cache, line, self, writes);
    picoseconds stall = later(arrival - start, 0);
    current->now = later(current->now, start + stall);
    current->hidden = writes ? stall : 0;
    cache->window.stalled += stall;
    cache->window.loaded[cache->window.misses++] = writes ? NULL : (void *)address_of(line);
    if (moves)
        record_transfer(address_of(line), code, writes, stall);
}

static bool is_modelled(uintptr_t address)
{
    return sim_has_caches && address < GUEST_END;
}

static void touch(uintptr_t address, bool writes, uintptr_t code)
{
    if (!is_modelled(address))
        return;
    address -= address % LINE_SIZE;
    int way = find_way(current, address);
    uintptr_t tag =
        way < FIRST_LEVEL_WAYS ? current->tags[way][address / LINE_SIZE % FIRST_LEVEL_SETS] : 0;
    if (!tag || (writes && tag % LINE_SIZE != TAG_WRITABLE)) {
        struct line *line = &directory[address / LINE_SIZE];
        fetch(line, writes, code);
        tag = address | (line->is_dirty ? TAG_WRITABLE : TAG_READABLE);
        way = find_way(current, address);
    }
    put_tag_first(tag, way);
}

void touch_block(const void *start, size_t size, bool writes, uintptr_t code)
{
    uintptr_t end = (uintptr_t)start + size;
    for (uintptr_t at = (uintptr_t)start; at < end; at = (at | (LINE_SIZE - 1)) + 1)
        touch(at, writes, code);
}

void drain_misses(void)
{
    current->hidden = 0;
    caches[current->number].window.misses = 0;
}

/*
 * The access itself follows at once, while this core has the line, so the others run only before.
 * A core that is ahead afterwards has no budget, and gives way at its next hook.
 */
static void serve_access(uintptr_t address, bool writes, uintptr_t code)
{
    leave_guest();
    catch_up_others();
    touch(address, writes, code);
    enter_guest_at_once();
}

void sim_read(uintptr_t address, uintptr_t code)
{
    serve_access(address, false, code);
}

void sim_write(uintptr_t address, uintptr_t code)
{
    serve_access(address, true, code);
}

void sim_update(uintptr_t address, uintptr_t code)
{
    leave_guest();
    drain_misses();
    catch_up_others();
    touch(address, true, code);
    current->now += FENCE_COST;
    drain_misses();
    enter_guest_at_once();
}

void sim_prefetch(uintptr_t address)
{
    if (!is_modelled(address) || find_way(current, address) < FIRST_LEVEL_WAYS)
        return;
    leave_guest();
    struct cache *cache = &caches[current->number];
    unsigned number = cache->prefetches_issued++;
    picoseconds room_at =
        cache->prefetches[(number - PREFETCHES_IN_FLIGHT) % PREFETCHES].time + transfer_cost;
    /* One that finds no room holds the core up. */
    current->now = later(current->now, room_at);
    cache->prefetches[number % PREFETCHES] =
        (struct prefetch){&directory[address / LINE_SIZE], current->now};
    cache->prefetches_pending += cache->prefetches_pending < PREFETCHES;
    enter_guest();
}

static void stall_for(picoseconds time)
{
    leave_guest();
    drain_misses();
    current->now += time;
    enter_guest();
}

void sim_fence(void)
{
    stall_for(FENCE_COST);
}

void sim_pause(void)
{
    stall_for(PAUSE_COST);
}

void sim_mispredict(void)
{
    stall_for(MISPREDICTION_COST);
}
