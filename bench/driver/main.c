/* itm-bench compares transactional memory runtimes on the same program. See docs/benchmark.md. */
#include "driver/report.h"

int main(int argc, char **argv)
{
    static struct machine machine;
    static struct options options;
    discover_machine(&machine);
    parse_options(&options, argc, argv, machine.cores);
    return measure_and_report(&options, &machine);
}
