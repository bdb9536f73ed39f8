#include "driver/machine.h"

#include <limits.h>

#include "common/system.h"

const char *const placement_names[PLACEMENT_COUNT] = {"compact", "scatter", "none"};

/* Respects taskset and the like. */
static void keep_allowed_cpus(hwloc_topology_t topology)
{
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (allowed && hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_PROCESS) == 0)
        hwloc_topology_restrict(topology, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
    hwloc_bitmap_free(allowed);
}

void discover_machine(struct machine *machine)
{
    if (hwloc_topology_init(&machine->topology) != 0 || hwloc_topology_load(machine->topology) != 0)
        die("hwloc cannot read this machine's topology");
    keep_allowed_cpus(machine->topology);

    machine->hardware_threads = hwloc_get_nbobjs_by_type(machine->topology, HWLOC_OBJ_PU);
    machine->cores = hwloc_get_nbobjs_by_type(machine->topology, HWLOC_OBJ_CORE);
    if (machine->cores < 1)
        machine->cores = machine->hardware_threads;
    hwloc_obj_t package = hwloc_get_obj_by_type(machine->topology, HWLOC_OBJ_PACKAGE, 0);
    const char *model = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL;
    machine->model = model ? model : "unknown processor";
}

static void scatter(hwloc_topology_t topology, int count, int *cpus)
{
    hwloc_obj_t root = hwloc_get_root_obj(topology);
    hwloc_cpuset_t *sets = allocate_zeroed(count, sizeof(hwloc_cpuset_t));
    if (hwloc_distrib(topology, &root, 1, sets, (unsigned)count, INT_MAX, 0) != 0)
        die("hwloc cannot distribute %d threads", count);
    for (int i = 0; i < count; i++) {
        cpus[i] = hwloc_bitmap_first(sets[i]);
        hwloc_bitmap_free(sets[i]);
    }
    free(sets);
}

static void compact(hwloc_topology_t topology, int count, int *cpus)
{
    for (int i = 0; i < count; i++)
        cpus[i] = (int)hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, (unsigned)i)->os_index;
}

void place_threads(const struct machine *machine, enum placement placement, int threads, int *cpus)
{
    int distinct = threads < machine->hardware_threads ? threads : machine->hardware_threads;
    if (placement == PLACE_SCATTER)
        scatter(machine->topology, distinct, cpus);
    else if (placement == PLACE_COMPACT)
        compact(machine->topology, distinct, cpus);
    for (int i = 0; i < threads; i++)
        cpus[i] = placement == PLACE_NONE ? ANY_CPU : cpus[i % distinct];
}
