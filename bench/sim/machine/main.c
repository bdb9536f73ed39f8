/* A simulated worker: takes one sample for itm-sim, as the real ones do for itm-bench. */
#include <stdio.h>

#include "common/system.h"
#include "sim/machine/caches.h"
#include "sim/machine/cores.h"
#include "sim/machine/memory.h"
#include "sim/machine/supplied.h"
#include "sim/machine/traffic.h"
#include "worker/sample.h"

const struct job *simulated_job;
static struct exchange *exchange;

/* In place of the library's own, which would ask the real CPU. */
const char *itm_htm_obstacle(void);
const char *itm_htm_obstacle(void)
{
    return "the simulated CPU has no RTM";
}

static void build_machine(void)
{
    exchange = map_exchange();
    simulated_job = &exchange->job;
    picoseconds transfer = exchange->job.simulation.transfer_ns * NS;
    init_memory();
    init_cores(transfer / 2, exchange->job.seed);
    init_caches(transfer);
    init_traffic();
    enter_guest();
}

/* Before every constructor, whatever its priority: the library's already call the machine. */
__attribute__((used,
               section(".preinit_array"))) static void (*const at_start)(void) = build_machine;

int main(void)
{
    struct report *report = &exchange->report;
    struct totals totals = take_sample(exchange);
    report->metrics[TRANSFERS] = (double)total_transfers() / (double)totals.transactions;
    int rows = exchange->job.simulation.hot_lines;
    if (rows == 0)
        return 0;
    FILE *notes = fmemopen(report->notes, sizeof report->notes - 1, "w");
    if (!notes)
        die("out of memory");
    describe_traffic(notes, rows, totals.transactions,
                     (picoseconds)(totals.seconds * NS_PER_S) * NS * started_cores);
    fclose(notes);
    return 0;
}
