/*
 * A travel agency keeps cars, flights, rooms and customers in balanced trees. Of its requests, 80%
 * book a trip, 10% close a customer's account and 10% change prices. The threads tally the
 * bookings.
 */
#include "worker/transaction.h"
#include "worker/workload.h"
#include "workloads/avl.h"

enum {
    KINDS = 3,
    OFFERS = 1024,
    CUSTOMERS = 1024,
    CAPACITY = 12,
    OFFERS_COMPARED = 2,
    OFFER_STRIDE = 389,
    PRICE_RANGE = 500,
};

/* A request is drawn from 0 to REQUEST_MIX - 1, and those not named here book a trip. */
enum {
    CLOSE_ACCOUNT,
    CHANGE_PRICES,
    REQUEST_MIX = 10,
};

struct offer {
    long price;
    long booked;
};

/* A customer's value is a list of these. */
struct booking {
    struct offer *offer;
    struct booking *next;
};

static PADDED struct avl_node *offers[KINDS];
static PADDED struct avl_node *customers;

static void publish_offers(const struct job *job)
{
    (void)job;
    for (long kind = 0; kind < KINDS; kind++) {
        for (long id = 0; id < OFFERS; id++) {
            struct offer *offer = allocate(sizeof *offer);
            *offer = (struct offer){.price = id * OFFER_STRIDE % PRICE_RANGE};
            avl_insert(&offers[kind], id, offer);
        }
    }
}

static inline SAFE struct offer *find_offer(long kind, long id)
{
    return avl_find(offers[kind], id & (OFFERS - 1))->value;
}

static SAFE struct offer *cheapest_free_offer(long kind, long first_id)
{
    struct offer *cheapest = NULL;
    for (long i = 0; i < OFFERS_COMPARED; i++) {
        struct offer *offer = find_offer(kind, first_id + i * OFFER_STRIDE);
        if (offer->booked < CAPACITY && (!cheapest || offer->price < cheapest->price))
            cheapest = offer;
    }
    return cheapest;
}

static SAFE long book_trip(long customer_id, long destination)
{
    if (!avl_find(customers, customer_id))
        avl_insert(&customers, customer_id, NULL);
    struct avl_node *customer = avl_find(customers, customer_id);
    long booked = 0;
    for (long kind = 0; kind < KINDS; kind++) {
        struct offer *offer = cheapest_free_offer(kind, destination);
        if (!offer)
            continue;
        struct booking *booking = allocate(sizeof *booking);
        booking->offer = offer;
        booking->next = customer->value;
        customer->value = booking;
        offer->booked++;
        booked++;
    }
    return booked;
}
DEFINE_TRANSACTION(book_trip, (long customer, long destination), book_trip(customer, destination))

static SAFE long close_account(long customer_id)
{
    const struct avl_node *customer = avl_find(customers, customer_id);
    if (!customer)
        return 0;
    long released = 0;
    for (struct booking *booking = customer->value, *next; booking; booking = next) {
        next = booking->next;
        booking->offer->booked--;
        free(booking);
        released++;
    }
    avl_remove(&customers, customer_id);
    return released;
}
DEFINE_TRANSACTION(close_account, (long customer), close_account(customer))

static SAFE long change_prices(long destination, long price)
{
    for (long kind = 0; kind < KINDS; kind++)
        find_offer(kind, destination)->price = price;
    return 0;
}
DEFINE_TRANSACTION(change_prices, (long destination, long price), change_prices(destination, price))

static INLINE void travel_step(struct thread *self, struct probe *probe)
{
    long request = random_below(self, REQUEST_MIX);
    long customer = random_below(self, CUSTOMERS);
    long destination = random_below(self, OFFERS);
    if (request == CLOSE_ACCOUNT)
        self->tally -= TRANSACT(probe, close_account, customer);
    else if (request == CHANGE_PRICES)
        TRANSACT(probe, change_prices, destination, random_below(self, PRICE_RANGE));
    else
        self->tally += TRANSACT(probe, book_trip, customer, destination);
}
DEFINE_LOOP(travel_loop, travel_step)

static bool bookings_within(long limit)
{
    for (long kind = 0; kind < KINDS; kind++) {
        for (long id = 0; id < OFFERS; id++) {
            long booked = find_offer(kind, id)->booked;
            if (booked < 0 || booked > limit)
                return false;
        }
    }
    return true;
}

/* Closing every account must release exactly what was booked. */
static const char *check_bookings(const struct outcome *outcome)
{
    if (avl_checked_size(customers, 0, CUSTOMERS) < 0)
        return "the customers' tree is out of order";
    if (!bookings_within(CAPACITY))
        return "an offer is overbooked";
    long released = 0;
    for (long customer = 0; customer < CUSTOMERS; customer++)
        released += close_account(customer);
    if (released != outcome->total.tally || !bookings_within(0))
        return "offers and customers disagree about the bookings";
    return NULL;
}

const struct workload travel_workload = {
    .set_up = publish_offers, .loops = {travel_loop}, .check = check_bookings};
