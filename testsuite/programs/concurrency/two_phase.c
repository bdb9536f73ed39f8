/* What 2pl promises beyond the other methods. Its transactions wait only for those that use the
 * same data, so here they can meet inside one another. A needless wait shows as a hang. */
#include "resources/memory.h"

#include <itm-alt/retry.h>
#include <itm-alt/tools.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    TEAM = 4,
    CROWD = 300,
    /* A thread reuses its marks after a round, and skips fences after a few undisturbed ones. */
    ROUND = 256,
    WARM_UP = 40 * ROUND,
    /* For a rival that wrongly does not wait to show it. */
    LINGER_MS = 20
};

struct cell {
    _Alignas(64) long value;
};

/* Side by side, so that no two share a word or a mark by chance. */
static struct {
    struct cell own, common, cells[CROWD];
} data;

static long arrivals, rival_has_begun;
static pthread_barrier_t meeting;

/* As calls, so that the compiler neither moves an access nor makes a read part of a write. */
ITM_SAFE NOINLINE static long get(const struct cell *cell)
{
    return cell->value;
}

ITM_SAFE NOINLINE static void add(struct cell *cell, long amount)
{
    cell->value += amount;
}

ITM_PURE OPAQUE static void keep(long value)
{
    (void)value;
}

ITM_PURE OPAQUE static void meet(void)
{
    pthread_barrier_wait(&meeting);
}

NOINLINE static void read_cells(const struct cell *cells, long count, long transactions)
{
    while (transactions--) {
        __transaction_atomic
        {
            for (long i = 0; i < count; i++)
                keep(get(&cells[i]));
        }
    }
}

NOINLINE static void increment(struct cell *cell)
{
    __transaction_atomic
    {
        add(cell, 1);
    }
}

/* Disjoint data */

static void update_own_cell(long thread)
{
    for (int i = 0; i < 10; i++) {
        __transaction_atomic
        {
            add(&data.cells[thread], 1 + get(&data.common));
            CHECK_EQ(itm_attempt(), 1);
        }
    }
}

ITM_PURE OPAQUE static void run_team(void)
{
    long before = peek(&data.cells[0].value);
    run_threads(TEAM, update_own_cell);
    for (int i = 0; i < TEAM; i++)
        CHECK_EQ(peek(&data.cells[i].value), before + 10);
}

NOINLINE static void others_finish_while_one_sits_in_a_transaction(void)
{
    __transaction_atomic
    {
        add(&data.own, 1 + get(&data.common));
        run_team();
        CHECK_EQ(itm_attempt(), 1);
    }
}

static void others_finish_with_data_that_it_wrote_before(void)
{
    for (int i = 0; i < TEAM; i++)
        increment(&data.cells[i]);
    others_finish_while_one_sits_in_a_transaction();
}

static void others_finish_with_data_that_it_owns(void)
{
    for (int i = 0; i < WARM_UP; i++)
        increment(&data.cells[i % TEAM]);
    others_finish_while_one_sits_in_a_transaction();
}

static void others_finish_with_data_that_it_read_without_fences(void)
{
    read_cells(data.cells, TEAM, WARM_UP);
    others_finish_while_one_sits_in_a_transaction();
}

static void others_finish_with_data_that_it_read_a_round_ago(void)
{
    for (long between = ROUND - 4; between <= ROUND; between++) {
        read_cells(data.cells, TEAM, 1);
        read_cells(&data.common, 1, between);
        others_finish_while_one_sits_in_a_transaction();
    }
}

static void others_finish_with_data_that_it_has_peeked_at(void)
{
    __transaction_atomic
    {
        for (int i = 0; i < TEAM; i++)
            keep(itm_peek(&data.cells[i].value));
        run_team();
    }
}

/* Real conflicts */

static pthread_t rival;

static void write_common(void)
{
    __transaction_atomic
    {
        count_up(&rival_has_begun);
        add(&data.common, 1);
    }
}

static void read_common(void)
{
    __transaction_atomic
    {
        count_up(&rival_has_begun);
        CHECK_EQ(get(&data.common), 0);
    }
}

ITM_PURE OPAQUE static void let_rival_try(void (*body)(void))
{
    long before = peek(&data.common.value);
    poke(&rival_has_begun, 0);
    rival = start_thread(body);
    await_count(&rival_has_begun, 1);
    sleep_ms(LINGER_MS);
    CHECK_EQ(peek(&data.common.value), before);
}

/* It has waited, and not restarted. */
static void check_rival_leaves(long value)
{
    join_thread(rival);
    CHECK_EQ(data.common.value, value);
    CHECK_EQ(rival_has_begun, 1);
}

NOINLINE static void a_writer_waits_for_a_reader(void)
{
    long before = data.common.value;
    __transaction_atomic
    {
        keep(get(&data.common));
        keep(itm_peek(&data.common.value)); /* which must leave the read's mark */
        let_rival_try(write_common);
    }
    check_rival_leaves(before + 1);
}

static void a_writer_waits_for_a_reader_that_skips_fences(void)
{
    read_cells(&data.common, 1, WARM_UP);
    a_writer_waits_for_a_reader();
}

static void a_writer_waits_for_a_cancelled_nested_reader(void)
{
    __transaction_atomic
    {
        add(&data.own, 1);
        __transaction_atomic
        {
            keep(get(&data.common));
            if (always)
                __transaction_cancel;
        }
        let_rival_try(write_common);
    }
    check_rival_leaves(1);
}

static void a_reader_waits_for_a_writer(void)
{
    __transaction_atomic
    {
        add(&data.common, 1);
        let_rival_try(read_common);
        if (always)
            __transaction_cancel;
    }
    check_rival_leaves(0);
}

static void a_reader_waits_for_an_owner(void)
{
    for (int i = 0; i < WARM_UP; i++)
        increment(&data.common);
    data.common.value = 0;
    a_reader_waits_for_a_writer();
}

/* Deadlocks */

static long team_size, attempts[TEAM];

ITM_PURE OPAQUE static void meet_in_first_attempt(long thread)
{
    if (count_up(&attempts[thread]) == 1)
        meet();
}

static void write_own_then_next(long thread)
{
    long size = team_size;
    __transaction_atomic
    {
        add(&data.cells[thread], 1);
        meet_in_first_attempt(thread);
        add(&data.cells[(thread + 1) % size], 1);
    }
}

static void read_own_then_write_next(long thread)
{
    long size = team_size;
    __transaction_atomic
    {
        keep(get(&data.cells[thread]));
        meet_in_first_attempt(thread);
        add(&data.cells[(thread + 1) % size], 2);
    }
}

static void read_then_write_the_same(long thread)
{
    __transaction_atomic
    {
        long before = get(&data.cells[0]);
        meet_in_first_attempt(thread);
        add(&data.cells[0], 2);
        CHECK_EQ(get(&data.cells[0]), before + 2);
    }
}

static int compare_longs(const void *a, const void *b)
{
    return (int)(*(const long *)a - *(const long *)b);
}

/* A transaction loses at most once to each attempt of an older one. Each adds two to the cells. */
static void resolve_deadlocks(void (*body)(long thread))
{
    for (team_size = 2; team_size <= TEAM; team_size++) {
        memset(attempts, 0, sizeof attempts);
        memset(&data, 0, sizeof data);
        pthread_barrier_init(&meeting, NULL, (unsigned)team_size);
        run_threads(team_size, body);
        pthread_barrier_destroy(&meeting);

        qsort(attempts, team_size, sizeof *attempts, compare_longs);
        long sum = 0;
        for (long i = 0; i < team_size; i++) {
            CHECK_BELOW(attempts[i], (1 << i) + 1);
            sum += data.cells[i].value;
        }
        CHECK(attempts[team_size - 1] > 1);
        CHECK_EQ(sum, 2 * team_size);
    }
}

static void a_ring_of_writers_resolves(void)
{
    resolve_deadlocks(write_own_then_next);
}

static void a_ring_of_readers_resolves(void)
{
    resolve_deadlocks(read_own_then_write_next);
}

static void readers_that_all_go_on_to_write_resolve(void)
{
    resolve_deadlocks(read_then_write_the_same);
}

static long step, may_commit, may_resume;

static void hold_up(int signal_number)
{
    (void)signal_number;
    count_up(&step);
    await_count(&may_resume, 1);
}

/* Only a running thread takes the numbers of idle ones. */
static void let_numbers_lapse(void)
{
    for (long end = now_ms() + 2 * LINGER_MS; now_ms() < end;)
        increment(&data.own);
}

/* It waits once, and so is the oldest, and then sleeps. */
static void be_heir(void)
{
    __transaction_atomic
    {
        count_up(&rival_has_begun);
        if (get(&data.common) < 2)
            itm_retry();
        add(&data.cells[0], 1);
        count_up(&step);
        add(&data.cells[1], 1);
    }
}

static void be_first_owner(void)
{
    __transaction_atomic
    {
        add(&data.cells[0], 1);
        count_up(&step);
        await_count(&may_commit, 1);
    }
}

static void be_waiter(void)
{
    __transaction_atomic
    {
        add(&data.cells[1], 1);
        count_up(&step);
        add(&data.cells[0], 1);
    }
}

/* While the waiter is held up, the word comes to look the same but to mean another thread. */
static void a_deadlock_with_the_heir_to_a_number_resolves(void)
{
    signal(SIGUSR1, hold_up);
    __transaction_atomic
    {
        add(&data.common, 1);
        let_rival_try(be_heir);
    }
    let_numbers_lapse();
    pthread_t first_owner = start_thread(be_first_owner);
    await_count(&step, 1);
    pthread_t waiter = start_thread(be_waiter);
    await_count(&step, 2);
    sleep_ms(LINGER_MS);
    pthread_kill(waiter, SIGUSR1);
    await_count(&step, 3);
    poke(&may_commit, 1);
    join_thread(first_owner);
    let_numbers_lapse();
    increment(&data.common);
    await_count(&step, 4);
    poke(&may_resume, 1);
    join_thread(waiter);
    join_thread(rival);
    CHECK_EQ(data.cells[0].value, 3);
    CHECK_EQ(data.cells[1].value, 2);
}

/* Many threads */

/* The last to arrive stays. It has one of the highest numbers, and shares its bit in the word. */
static void read_with_the_crowd(long thread)
{
    __transaction_atomic
    {
        add(&data.cells[thread], 1 + get(&data.common));
        bool is_last = count_up(&arrivals) == CROWD;
        meet();
        if (is_last)
            let_rival_try(write_common);
    }
}

static void hundreds_are_inside_at_once_and_a_writer_waits_for_the_last(void)
{
    pthread_barrier_init(&meeting, NULL, CROWD);
    run_threads(CROWD, read_with_the_crowd);
    check_rival_leaves(1);
    for (int i = 0; i < CROWD; i++)
        CHECK_EQ(data.cells[i].value, 1);
}

static void pass_on_through_common(long thread)
{
    for (long i = scaled(20); i > 0; i--) {
        __transaction_atomic
        {
            long before = get(&data.common);
            add(&data.cells[(thread + i) % CROWD], 1);
            dawdle();
            add(&data.common, 1);
            CHECK_EQ(get(&data.common), before + 1);
        }
    }
}

static void hundreds_in_conflict_lose_no_update(void)
{
    run_threads(CROWD, pass_on_through_common);
    CHECK_EQ(data.common.value, CROWD * scaled(20));
    for (int i = 0; i < CROWD; i++)
        CHECK_EQ(data.cells[i].value, scaled(20));
}

/* Little address space */

enum {
    ADDRESS_SPACE = 128 * MIB,
    MOST_OF_IT = 96 * MIB,
    /* More stripes than the small directory has words. */
    WORDS_EACH = 2 * MIB / sizeof(long)
};

static long *words;

static void increment_own_words(long thread)
{
    long *own = words + thread * WORDS_EACH;
    for (long done = 0; done < WORDS_EACH; done += 4096) {
        __transaction_atomic
        {
            increment_words(own + done, 4096);
            CHECK_EQ(sum_words(own + done, 4096), 4096);
        }
    }
}

/* The limit has to be there when the runtime starts, so the case runs the program again. */
static void a_limit_on_address_space_is_left_to_the_program(void)
{
    skip_if_emulated("the limit would hit the emulator");
    struct rlimit limit;
    CHECK_EQ(getrlimit(RLIMIT_AS, &limit), 0);
    if (limit.rlim_cur != ADDRESS_SPACE) {
        CHECK_EQ(setrlimit(RLIMIT_AS, &(struct rlimit){ADDRESS_SPACE, ADDRESS_SPACE}), 0);
        CHECK_EQ(execl("/proc/self/exe", "two_phase", __func__, NULL), 0);
    }
    others_finish_with_data_that_it_read_without_fences();
    a_writer_waits_for_a_reader();

    words = mmap(NULL, MOST_OF_IT, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(words != MAP_FAILED);
    run_threads(TEAM, increment_own_words);
    check_words(words, TEAM * WORDS_EACH, 1);
}

TEST_CASES(CASE(others_finish_while_one_sits_in_a_transaction),
           CASE(others_finish_with_data_that_it_wrote_before),
           CASE(others_finish_with_data_that_it_owns),
           CASE(others_finish_with_data_that_it_read_without_fences),
           CASE(others_finish_with_data_that_it_read_a_round_ago),
           CASE(others_finish_with_data_that_it_has_peeked_at), CASE(a_writer_waits_for_a_reader),
           CASE(a_writer_waits_for_a_reader_that_skips_fences),
           CASE(a_writer_waits_for_a_cancelled_nested_reader), CASE(a_reader_waits_for_a_writer),
           CASE(a_reader_waits_for_an_owner), CASE(a_ring_of_writers_resolves),
           CASE(a_ring_of_readers_resolves), CASE(readers_that_all_go_on_to_write_resolve),
           CASE(a_deadlock_with_the_heir_to_a_number_resolves),
           CASE(hundreds_are_inside_at_once_and_a_writer_waits_for_the_last),
           CASE(hundreds_in_conflict_lose_no_update),
           CASE(a_limit_on_address_space_is_left_to_the_program));
