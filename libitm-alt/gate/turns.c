/* The tickets, and how their holders wait. */
#include "gate/turns.h"

/* An owner that begins nothing for this long has other work. */
#define IDLE_TIME (1 * ITM_MICROSECOND)
/* Each look costs the owner a cache miss, and one that has kept busy will probably go on. */
#define WATCH_TIME (ITM_TURN / 16)
#define NAP (ITM_TURN / 4)

enum {
    BELLS = 64
};

static struct {
    ITM_OWN_LINE _Atomic uint32_t last_drawn;
    _Atomic uint32_t last_served;
    const struct itm_tx *_Atomic owner;
    _Atomic uint64_t start;
    ITM_OWN_LINE _Atomic uint32_t bells[BELLS];
} turns;

/* Acquire pairs with the release of a new owner, whose descriptor may be new too. */
static const struct itm_tx *owner(void)
{
    return atomic_load_explicit(&turns.owner, memory_order_acquire);
}

static uint32_t last_served(void)
{
    return atomic_load_explicit(&turns.last_served, memory_order_relaxed);
}

static uint64_t turn_start(void)
{
    return atomic_load_explicit(&turns.start, memory_order_relaxed);
}

bool itm_owns_turn(const struct itm_tx *tx)
{
    return owner() == tx;
}

int32_t itm_tickets_waiting(void)
{
    return (int32_t)(atomic_load_explicit(&turns.last_drawn, memory_order_relaxed) - last_served());
}

bool itm_turn_goes_on(const struct itm_tx *tx, uint64_t now)
{
    return itm_owns_turn(tx) && (!itm_anyone_awaits_turn() || now < turn_start() + ITM_TURN);
}

bool itm_turn_is_overdue(uint64_t now)
{
    return itm_anyone_awaits_turn() && now >= turn_start() + ITM_TURN + NAP;
}

void itm_start_turn_at(uint64_t time)
{
    atomic_store_explicit(&turns.start, time, memory_order_relaxed);
}

/* Release pairs with the acquire in itm_await_turn: who hears the bell sees why it rang. */
static void ring(uint32_t ticket)
{
    atomic_fetch_add_explicit(&turns.bells[ticket % BELLS], 1, memory_order_release);
    itm_futex_wake(&turns.bells[ticket % BELLS], ITM_EVERYONE);
}

void itm_end_turn(const struct itm_tx *tx)
{
    if (!itm_owns_turn(tx))
        return;
    atomic_store_explicit(&turns.owner, NULL, memory_order_relaxed);
    if (itm_anyone_awaits_turn())
        ring(last_served() + 1);
}

/* Serves every ticket up to this one, and tells the holders that it passes. */
static void serve(uint32_t ticket)
{
    uint32_t served = last_served();
    while ((int32_t)(ticket - served) > 0 &&
           !atomic_compare_exchange_weak_explicit(&turns.last_served, &served, ticket,
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
    for (int rung = 0; rung < BELLS && (int32_t)(ticket - ++served) > 0; rung++)
        ring(served);
}

void itm_turns_dismiss(void)
{
    atomic_store_explicit(&turns.owner, NULL, memory_order_relaxed);
    if (!itm_anyone_awaits_turn())
        return;
    uint32_t last = atomic_load_explicit(&turns.last_drawn, memory_order_relaxed);
    serve(last);
    ring(last);
    if (itm_anyone_awaits_turn())
        ring(last + 1);
}

/* What the next in line last saw of the owner. */
struct sighting {
    const struct itm_tx *owner;
    uint64_t started;
    uint64_t time;
};

static bool owner_has_left(struct sighting *last, const struct itm_tx *tx, uint64_t now)
{
    const struct itm_tx *present = owner();
    if (!present)
        return true;
    struct sighting before = *last;
    *last = (struct sighting){present, itm_started(present), now};
    return present == tx ||
           (present == before.owner && last->started == before.started && !itm_state(present));
}

uint64_t itm_await_turn(struct itm_tx *tx)
{
    uint32_t ticket = atomic_fetch_add_explicit(&turns.last_drawn, 1, memory_order_relaxed) + 1;
    _Atomic uint32_t *bell = &turns.bells[ticket % BELLS];
    struct sighting sighting = {0};
    uint64_t now, first_look = 0;
    bool has_just_woken = false;
    for (;;) {
        uint32_t rings = atomic_load_explicit(bell, memory_order_acquire);
        int32_t place = (int32_t)(ticket - last_served());
        now = itm_now();
        uint64_t deadline = turn_start() + (2 * (uint64_t)place - 1) * ITM_TURN;
        if (place <= 0 || now >= deadline || (place == 1 && owner_has_left(&sighting, tx, now)))
            break;
        uint64_t sleep = deadline - now;
        if (place == 1) {
            first_look = first_look ? first_look : now;
            bool is_early = now - first_look < WATCH_TIME;
            if (is_early || has_just_woken) {
                itm_spin_for(IDLE_TIME + (is_early ? (now - first_look) / 2 : 0));
                has_just_woken = false;
                continue;
            }
            /* While the owner itself is still waiting, its turn lies in the future. */
            sleep = sleep > ITM_TURN ? sleep - ITM_TURN + NAP : sleep < NAP ? sleep : NAP;
        }
        itm_futex_wait(bell, rings, sleep);
        has_just_woken = true;
    }
    atomic_store_explicit(&turns.owner, tx, memory_order_release);
    itm_start_turn_at(now);
    itm_race_window();
    serve(ticket);
    if (last_served() == ticket && itm_anyone_awaits_turn())
        ring(ticket + 1);
    return now;
}
