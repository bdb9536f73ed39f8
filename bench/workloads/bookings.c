/*
 * A booking service keeps its offers in one tree that is far larger than a core's caches. A request
 * compares eight offers and books the emptiest. The threads tally the keys that they booked.
 */
#include "worker/transaction.h"
#include "worker/workload.h"
#include "workloads/avl.h"

enum {
    OFFERS = 1 << 19, /* 24 MiB, with malloc's headers */
    OFFERS_COMPARED = 8,
};

static PADDED struct avl_node *offers;

static void publish_offers(const struct job *job)
{
    (void)job;
    offers = avl_build(OFFERS, 1);
}

static inline SAFE long book_emptiest(const long *keys)
{
    struct avl_node *emptiest = avl_find(offers, keys[0]);
    for (int i = 1; i < OFFERS_COMPARED; i++) {
        struct avl_node *offer = avl_find(offers, keys[i]);
        if (offer->amount < emptiest->amount)
            emptiest = offer;
    }
    emptiest->amount++;
    return emptiest->key;
}
DEFINE_TRANSACTION(book_emptiest, (const long *keys), book_emptiest(keys))

static INLINE void booking_step(struct thread *self, struct probe *probe)
{
    long keys[OFFERS_COMPARED];
    for (int i = 0; i < OFFERS_COMPARED; i++)
        keys[i] = random_below(self, OFFERS);
    self->tally += TRANSACT(probe, book_emptiest, keys);
}
DEFINE_LOOP(booking_loop, booking_step)

struct sums {
    long bookings;
    long booked_keys;
};

static void add_bookings(const struct avl_node *offer, void *argument)
{
    struct sums *totals = argument;
    totals->bookings += offer->amount;
    totals->booked_keys += offer->amount * offer->key;
}

static const char *check_offers(const struct outcome *outcome)
{
    struct sums totals = {0};
    avl_visit(offers, add_bookings, &totals);
    if (totals.bookings != outcome->total.transactions ||
        totals.booked_keys != outcome->total.tally)
        return "the offers differ from the committed bookings";
    return NULL;
}

const struct workload bookings_workload = {
    .set_up = publish_offers, .loops = {booking_loop}, .check = check_offers};
