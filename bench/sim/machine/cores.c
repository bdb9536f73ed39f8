/*
 * One core runs at a time, so the guest sees sequentially consistent memory. The next to run is the
 * one whose clock is furthest behind, with ties going to the lower number, so a run is repeatable.
 */
#include "sim/machine/cores.h"

#include <errno.h>
#include <link.h>
#include <string.h>

#include "common/system.h"
#include "sim/machine/memory.h"

enum {
    LEAVES = 2 * MAX_SIMULATED_CORES,
    SAVED_REGISTERS = 6,
    LONGEST_RUN = 1 << 20, /* instructions */
};

struct core cores[MAX_SIMULATED_CORES + 1];
struct core *current = &cores[MAIN_CORE];
int started_cores;
int64_t sim_budget;
uintptr_t *sim_tags = cores[MAIN_CORE].tags[0];
bool sim_has_caches;

static bool is_set_up;
static picoseconds allowed_lead;
static uint64_t chance;

/* A tournament among the cores that are not running. An entry is time * LEAVES + number. */
static int64_t tournament[2 * LEAVES];

/* The guest's thread-local variables are exchanged at each switch. */
static uint64_t *tls;
static size_t tls_words;
static uint64_t first_tls[COUNT_OF(cores[0].tls)];

static void set_due(const struct core *core, picoseconds time)
{
    int node = LEAVES + core->number;
    int64_t least = tournament[node] = time * LEAVES + core->number;
    for (; node > 1; node /= 2) {
        least = tournament[node ^ 1] < least ? tournament[node ^ 1] : least;
        tournament[node / 2] = least;
    }
}

static picoseconds due_at(int node)
{
    return tournament[node] / LEAVES;
}

static struct core *next_core(void)
{
    return &cores[tournament[1] % LEAVES];
}

/* The first object is the program itself. */
static int find_tls(struct dl_phdr_info *program, size_t size, void *unused)
{
    (void)size;
    (void)unused;
    tls = program->dlpi_tls_data;
    for (int i = 0; i < program->dlpi_phnum; i++)
        if (program->dlpi_phdr[i].p_type == PT_TLS)
            tls_words = (program->dlpi_phdr[i].p_memsz + sizeof *tls - 1) / sizeof *tls;
    return 1;
}

void init_cores(picoseconds lookahead, uint64_t seed)
{
    chance = seed;
    allowed_lead = lookahead;
    for (int i = 0; i < COUNT_OF(cores); i++)
        cores[i].number = i;
    for (int i = 0; i < COUNT_OF(tournament); i++)
        tournament[i] = NEVER * LEAVES;
    /* To the guest, a time of zero may mean that there is none. */
    current->now = NS_PER_S * NS;

    dl_iterate_phdr(find_tls, NULL);
    if (tls_words > COUNT_OF(first_tls))
        die("the simulated code has more than %zu bytes of TLS", sizeof first_tls);
    memcpy(first_tls, tls, tls_words * sizeof *tls);
}

void end_set_up(void)
{
    is_set_up = true;
    sim_has_caches = current->number != MAIN_CORE;
}

struct core *start_core(void (*function)(void))
{
    if (started_cores == MAX_SIMULATED_CORES)
        die("cannot simulate more than %d cores", MAX_SIMULATED_CORES);
    struct core *core = &cores[started_cores++];
    core->stack = map_region(STACK_SIZE, STACK_SIZE, "stack");
    void **return_address = (void **)(core->stack + STACK_SIZE) - 2;
    *return_address = (void *)function;
    core->stack_pointer = return_address - SAVED_REGISTERS;
    memcpy(core->tls, first_tls, sizeof core->tls);
    core->now = core->asleep = current->now;
    set_due(core, core->now);
    return core;
}

static void run_others_until(picoseconds time)
{
    struct core *self = current;
    set_due(self, time);
    if (due_at(1) == NEVER)
        die("every simulated thread sleeps for ever");
    current = next_core();
    if (current->now < due_at(1))
        current->now = due_at(1);
    set_due(current, NEVER);
    if (current == self)
        return;

    for (size_t i = 0; i < tls_words; i++) {
        self->tls[i] = tls[i];
        tls[i] = current->tls[i];
    }
    sim_tags = current->tags[0];
    sim_has_caches = is_set_up && current->number != MAIN_CORE;
    int saved_errno = errno;
    sim_switch_stack(&self->stack_pointer, current->stack_pointer);
    errno = saved_errno;
}

picoseconds about(picoseconds cost)
{
    chance = chance * 0xd1342543de82ef95U + 1;
    return cost * (768 + (int64_t)(chance >> 55)) / 1024;
}

void await_turn(void)
{
    if (due_at(1) < current->now)
        run_others_until(current->now);
}

void leave_guest(void)
{
    int64_t instructions = current->budget - sim_budget;
    picoseconds time = instructions * INSTRUCTION_COST;
    picoseconds hidden = time < current->hidden ? time : current->hidden;
    current->instructions += instructions;
    current->hidden -= hidden;
    current->now += time - hidden;
    current->budget = sim_budget;
}

static picoseconds time_left(void)
{
    if (!is_set_up)
        return due_at(1) + 1000 * US - current->now;
    return due_at(1) + (next_core()->is_taking_line ? 0 : allowed_lead) - current->now;
}

void catch_up_others(void)
{
    if (time_left() < 0)
        await_turn();
}

void enter_guest(void)
{
    catch_up_others();
    enter_guest_at_once();
}

void enter_guest_at_once(void)
{
    int64_t instructions = time_left() / INSTRUCTION_COST;
    current->budget = sim_budget = instructions < LONGEST_RUN ? instructions : LONGEST_RUN;
}

bool sleep_on(const void *object, picoseconds deadline)
{
    struct core *self = current;
    self->awaited = object;
    self->awaited_since = self->now;
    run_others_until(deadline > self->now ? deadline : self->now);
    self->asleep += self->now - self->awaited_since;
    bool woken = !self->awaited;
    self->awaited = NULL;
    return woken;
}

static struct core *longest_sleeper(const void *object)
{
    struct core *longest = NULL;
    for (struct core *core = cores; core <= &cores[MAIN_CORE]; core++)
        if (core->awaited == object && (!longest || core->awaited_since < longest->awaited_since))
            longest = core;
    return longest;
}

int wake_sleepers(const void *object, int most, picoseconds latency)
{
    int woken = 0;
    for (struct core *core; woken < most && (core = longest_sleeper(object)); woken++) {
        core->awaited = NULL;
        if (current->now + latency < due_at(LEAVES + core->number))
            set_due(core, current->now + latency);
    }
    return woken;
}
