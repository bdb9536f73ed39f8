// std::shared_ptr and std::weak_ptr in transactions, while other threads use them outside any.
#include "outcomes.h"

#include <atomic>
#include <itm-alt/retry.h>
#include <memory>
#include <vector>

using std::make_shared;
using std::shared_ptr;

// Transactional.
static long alive;

struct Safe {
    shared_ptr<Safe> next;

    Safe()
    {
        alive++;
        watch_block(this);
    }
    ~Safe()
    {
        alive--;
    }
};

static shared_ptr<Safe> shared;

static void copy_and_drop()
{
    shared = make_shared<Safe>();
    shared_ptr<Safe> own;
    CANCELLED(own = shared; CHECK_EQ(own.use_count(), 2));
    CHECK(!own && shared.use_count() == 1);
    COMMITTED(own = shared; itm_retry_for(1000));
    CHECK_EQ(shared.use_count(), 2);
    CANCELLED(own.reset(); CHECK_EQ(shared.use_count(), 1));
    CHECK_EQ(shared.use_count(), 2);
    COMMITTED(own.reset());
    CHECK(shared.use_count() == 1 && alive == 1);
}

static void last_owner_destroys_at_once()
{
    shared = make_shared<Safe>();
    shared->next.reset(new Safe);
    CANCELLED(shared.reset(); CHECK_EQ(alive, 0));
    CHECK(alive == 2 && shared->next.use_count() == 1);
    COMMITTED(auto own = shared; shared.reset(); CANCELLED(own.reset()); CHECK_EQ(alive, 2);
              own.reset(); CHECK_EQ(alive, 0));
    CHECK_EQ(alive, 0);
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void born_in_transaction()
{
    CANCELLED(shared = make_shared<Safe>(); auto copy = shared; CHECK_EQ(copy.use_count(), 2));
    CHECK_EQ(watched_blocks_alive(), 0);
    shared_ptr<Safe> own;
    COMMITTED(shared = make_shared<Safe>(); CANCELLED(own = shared); own = shared);
    CHECK(shared.use_count() == 2 && alive == 1);
}

static void many_drops()
{
    std::vector<shared_ptr<long>> owners(300);
    for (long i = 0; i < 300; i++)
        owners[i] = i % 3 == 2 ? owners[i - 1] : make_shared<long>(i);
    shared_ptr<long> kept = owners[2];
    CANCELLED(owners.clear(); CHECK_EQ(kept.use_count(), 1));
    CHECK_EQ(kept.use_count(), 3);
    COMMITTED(owners.clear());
    CHECK_EQ(kept.use_count(), 1);
}

static void weak_pointers()
{
    static std::weak_ptr<Safe> weak;
    COMMITTED(shared = make_shared<Safe>(); weak = shared; CHECK(weak.lock() == shared));
    CANCELLED(auto locked = weak.lock(); CHECK_EQ(locked.use_count(), 2); weak.reset());
    CHECK_EQ(weak.use_count(), 1);
    COMMITTED(shared.reset(); CHECK(weak.expired() && !weak.lock()));
    CHECK(alive == 0 && watched_blocks_alive() == 1);
    COMMITTED(weak.reset());
    CHECK_EQ(watched_blocks_alive(), 0);
}

// Not transactional.
static std::atomic<long> unsafe_alive;

struct Base {
    virtual ~Base() = default;
};

struct Unsafe : Base {
    long value = 1;

    Unsafe()
    {
        unsafe_alive++;
    }
    ~Unsafe() override
    {
        value = 0;
        unsafe_alive--;
    }
};

static void unsafe_destructor_waits_for_commit()
{
    shared_ptr<Base> pointers[] = {make_shared<Unsafe>(),
                                   shared_ptr<Base>(static_cast<Base *>(new Unsafe))};
    CANCELLED(pointers[0].reset(); pointers[1].reset());
    CHECK_EQ(unsafe_alive, 2);
    COMMITTED(pointers[0].reset(); pointers[1].reset());
    CHECK_EQ(unsafe_alive, 0);
}

// Its destructor is safe, so it may run in the transaction that drops it.
struct Marked {
    long value = 1;

    ~Marked()
    {
        CHECK_EQ(value, 1);
        mark_dead(&value);
    }
    NOINLINE static void mark_dead(long *word)
    {
        *word = 0;
    }
};

template <typename T> static shared_ptr<T> slots[2];

template <typename T> static void trade(long thread)
{
    shared_ptr<T> own;
    for (long round = scaled(4000); round > 0; round--) {
        shared_ptr<T> &slot = slots<T>[round / 7 % 2];
        if ((round + thread) % 3) {
            CANCELLED_IF(round % 11 == 0, dawdle(); own = slot);
        } else {
            auto fresh = make_shared<T>();
            CANCELLED_IF(round % 11 == 0, slot = fresh; dawdle());
        }
        if (shared_ptr<T> copy = own)
            CHECK_EQ(copy->value, 1);
        if (round % 2)
            own.reset();
    }
}

static void threads_trade_pointers()
{
    run_threads(6, trade<Marked>);
    CHECK(slots<Marked>[0].use_count() == 1 && slots<Marked>[1].use_count() == 1);
    run_threads(6, trade<Unsafe>);
    CHECK_EQ(unsafe_alive, 2);
}

TEST_CASES(CASE(copy_and_drop), CASE(last_owner_destroys_at_once), CASE(born_in_transaction),
           CASE(many_drops), CASE(weak_pointers), CASE(unsafe_destructor_waits_for_commit),
           CASE(threads_trade_pointers));
