/*
 * Transfers among accounts. Money is conserved, and the threads tally amount * (to - from), which
 * must match the balances weighted by account number: a dropped or repeated transfer shows too.
 */
#include "common/compute.h"
#include "worker/transaction.h"
#include "worker/workload.h"

enum {
    ACCOUNTS = 16384,
    OPENING_BALANCE = 100,
    MAX_AMOUNT = 64,
    WORK_NS = 400,
    BANKS = 2,
    SETTLEMENT_BATCH = 4,
    /* A lone thread plays both roles of long-reader, and scans once in this many transactions. */
    LONE_SCAN_PERIOD = 4096,
};

static PADDED long balances[ACCOUNTS];
static struct {
    PADDED long value;
} bank_totals[BANKS];
static long work_steps;
static long scan_period;

struct payment {
    long from;
    long to;
    long amount;
};

static void open_accounts(const struct job *job)
{
    for (long i = 0; i < ACCOUNTS; i++) {
        balances[i] = OPENING_BALANCE;
        bank_totals[i % BANKS].value += OPENING_BALANCE;
    }
    work_steps = job->steps_per_us * WORK_NS / 1000;
    scan_period = job->threads == 1 ? LONE_SCAN_PERIOD : 1;
}

static INLINE struct payment random_payment(struct thread *self)
{
    long from = random_below(self, ACCOUNTS);
    long to = random_other(self, from, ACCOUNTS);
    return (struct payment){from, to, 1 + random_below(self, MAX_AMOUNT)};
}

static INLINE void tally_payment(struct thread *self, struct payment payment)
{
    self->tally += payment.amount * (payment.to - payment.from);
}

static inline SAFE long sum_balances(void)
{
    long sum = 0;
    for (long i = 0; i < ACCOUNTS; i++)
        sum += balances[i];
    return sum;
}

static const char *check_balances(const struct outcome *outcome)
{
    if (sum_balances() != ACCOUNTS * OPENING_BALANCE)
        return "money was created or lost";
    long weighted = 0;
    for (long i = 0; i < ACCOUNTS; i++)
        weighted += i * (balances[i] - OPENING_BALANCE);
    return weighted == outcome->total.tally ? NULL : "balances differ from the committed transfers";
}

static inline SAFE void move_money(long from, long to, long amount)
{
    balances[from] -= amount;
    balances[to] += amount;
}
DEFINE_TRANSACTION(transfer, (long from, long to, long amount), (move_money(from, to, amount), 0))

static INLINE void transfer_step(struct thread *self, struct probe *probe)
{
    struct payment payment = random_payment(self);
    tally_payment(self, payment);
    TRANSACT(probe, transfer, payment.from, payment.to, payment.amount);
}
DEFINE_LOOP(transfer_loop, transfer_step)

const struct workload bank_workload = {
    .set_up = open_accounts, .loops = {transfer_loop}, .check = check_balances};

/* The next payment depends on the work, so the processor cannot overlap the two. */
static INLINE void work_step(struct thread *self, struct probe *probe)
{
    self->random = compute(self->random, work_steps);
    transfer_step(self, probe);
}
DEFINE_LOOP(work_loop, work_step)

const struct workload bank_work_workload = {
    .set_up = open_accounts, .loops = {work_loop}, .check = check_balances};

static SAFE __attribute__((noinline)) bool try_transfer(long from, long to, long amount)
{
#if TRANSACTIONAL
    NESTED_TRANSACTION
    {
        move_money(from, to, amount);
        if (balances[from] < 0)
            __transaction_cancel;
        return true;
    }
#else
    if (balances[from] >= amount) {
        move_money(from, to, amount);
        return true;
    }
#endif
    return false;
}

/* Pays the amount, or failing that one coin. Returns what was paid. */
static inline SAFE long pay(long from, long to, long amount)
{
    return try_transfer(from, to, amount) ? amount : try_transfer(from, to, 1);
}
DEFINE_TRANSACTION(pay, (long from, long to, long amount), pay(from, to, amount))

static INLINE void cancel_step(struct thread *self, struct probe *probe)
{
    struct payment payment = random_payment(self);
    payment.amount = TRANSACT(probe, pay, payment.from, payment.to, payment.amount);
    tally_payment(self, payment);
}
DEFINE_LOOP(cancel_loop, cancel_step)

static const char *check_no_overdraft(const struct outcome *outcome)
{
    for (long i = 0; i < ACCOUNTS; i++)
        if (balances[i] < 0)
            return "a cancelled transfer was not undone";
    return check_balances(outcome);
}

const struct workload bank_cancel_workload = {
    .set_up = open_accounts, .loops = {cancel_loop}, .check = check_no_overdraft};

static SAFE __attribute__((noinline)) void book_payment(long from, long to, long amount)
{
    NESTED_TRANSACTION
    {
        move_money(from, to, amount);
        bank_totals[from % BANKS].value -= amount;
        bank_totals[to % BANKS].value += amount;
    }
}

static inline SAFE long settle(const struct payment *batch)
{
    for (int i = 0; i < SETTLEMENT_BATCH; i++)
        book_payment(batch[i].from, batch[i].to, batch[i].amount);
    return 0;
}
DEFINE_TRANSACTION(settle, (const struct payment *batch), settle(batch))

static INLINE void settlement_step(struct thread *self, struct probe *probe)
{
    struct payment batch[SETTLEMENT_BATCH];
    for (int i = 0; i < SETTLEMENT_BATCH; i++) {
        batch[i] = random_payment(self);
        tally_payment(self, batch[i]);
    }
    TRANSACT(probe, settle, batch);
}
DEFINE_LOOP(settlement_loop, settlement_step)

static const char *check_bank_totals(const struct outcome *outcome)
{
    for (long bank = 0; bank < BANKS; bank++) {
        long sum = 0;
        for (long i = bank; i < ACCOUNTS; i += BANKS)
            sum += balances[i];
        if (sum != bank_totals[bank].value)
            return "a bank's total differs from its accounts";
    }
    return check_balances(outcome);
}

const struct workload settlement_workload = {
    .set_up = open_accounts, .loops = {settlement_loop}, .check = check_bank_totals};

DEFINE_TRANSACTION(audit, (void), sum_balances())

static INLINE void long_reader_step(struct thread *self, struct probe *probe)
{
    if (self->index == 0 && (self->transactions & (scan_period - 1)) == 0) {
        self->wrong_results += TRANSACT(probe, audit) != ACCOUNTS * OPENING_BALANCE;
        self->scans++;
    } else {
        transfer_step(self, probe);
    }
}
DEFINE_LOOP(long_reader_loop, long_reader_step)

const struct workload long_reader_workload = {.set_up = open_accounts,
                                              .loops = {long_reader_loop},
                                              .check = check_balances,
                                              .has_reader = true};
