#include "driver/help.h"

#include <stdio.h>

#include "driver/options.h"

void print_help(void)
{
    puts("Usage: itm-bench [OPTION]...\n"
         "Runs one -fgnu-tm program on libitm-alt, stock libitm and other baselines, and\n"
         "compares them. A LIST is separated by commas.\n"
         "\n"
         "What to run:\n"
         "  -w, --workloads LIST   names from --list, or the groups tiny, application, library\n"
         "                         and waiting; default: tiny,application\n"
         "  -r, --runtimes LIST    default: alt:auto,stock:default,mutex\n"
         "        alt:METHOD       auto gl 2pl tl2 ml_wt gl_wt rtm, or all\n"
         "        stock:METHOD     default serial serialirr serialirr_onwrite gl_wt ml_wt\n"
         "                         htm, or all\n"
         "        mutex            one pthread mutex in place of the transactions\n"
         "        nosync           no synchronisation, at one thread only\n"
         "        PATH[:METHOD]    any other runtime; the path must hold a slash\n"
         "        NAME=PATH[:METHOD]  the same, under a short name\n"
         "  -a, --all              add every method of both runtimes, mutex and nosync\n"
         "  -t, --threads LIST     default: 1, the number of cores, and four times that\n"
         "      --library PATH     the libitm-alt to use; default: the one built with this\n"
         "\n"
         "How to measure:\n"
         "  -d, --duration MS      timed part of a sample; default 100, the least for fairness,\n"
         "                         and 500 for a waiting workload\n"
         "  -n, --rounds N         samples of each combination; default 3\n"
         "      --warmup MS        untimed start of a sample; default 15\n"
         "      --timeout MS       a sample that overruns by this much has hung; default 5000\n"
         "  -p, --placement HOW    compact, scatter (default) or none\n"
         "  -b, --baseline NAME    take ratios against this runtime; default: stock:default,\n"
         "                         else the first stock method, else the last runtime\n"
         "\n"
         "Output:\n"
         "      --csv FILE         also write CSV; - writes it in place of the table\n"
         "      --json FILE        also write JSON; - writes it in place of the table\n"
         "      --svg DIRECTORY    also draw charts there\n"
         "  -q, --quiet            show no progress\n"
         "  -v, --verbose          show each sample, its CPUs and what its runtime prints\n"
         "  -l, --list             list the workloads\n"
         "  -h, --help             show this text\n"
         "      --version          show the version\n"
         "\n"
         "Exit status: 0 if the run completed, even though a baseline failed; 1 if libitm-alt\n"
         "failed or a sample ran on the wrong runtime; 2 on a bad option or another error.\n"
         "\n"
         "Example: itm-bench -w bank,tree -r alt:tl2,stock:ml_wt -t 2 -n 5");
}

void print_workloads(void)
{
#define PRINT_WORKLOAD(id, name, description) \
    printf("%-16s %s (%s)\n", name, description, group_names[workload_groups[WORKLOAD_##id]]);
    FOR_EACH_WORKLOAD(PRINT_WORKLOAD)
}
