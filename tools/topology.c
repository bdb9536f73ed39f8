#include "topology.h"

#include "text.h"

#ifdef HAVE_HWLOC
#include <hwloc.h>

static const char *describe_counts(hwloc_topology_t topology)
{
    static const struct {
        hwloc_obj_type_t type;
        const char *noun;
    } levels[] = {{HWLOC_OBJ_PACKAGE, "package"},
                  {HWLOC_OBJ_NUMANODE, "NUMA node"},
                  {HWLOC_OBJ_CORE, "core"},
                  {HWLOC_OBJ_PU, "hardware thread"}};
    const char *text = "";
    for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
        int count = hwloc_get_nbobjs_by_type(topology, levels[i].type);
        if (count > 0)
            text = text_of("%s%s%d %s%s", text, *text ? ", " : "", count, levels[i].noun,
                           count == 1 ? "" : "s");
    }
    return text;
}

static const char *describe_caches(hwloc_topology_t topology)
{
    const char *text = "";
    for (hwloc_obj_t above = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0); above;
         above = above->parent)
        if (hwloc_obj_type_is_dcache(above->type))
            text = text_of("%s%sL%u %llu KiB", text, *text ? ", " : "; ", above->attr->cache.depth,
                           (unsigned long long)above->attr->cache.size / 1024);
    return text;
}

const char *describe_topology(void)
{
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0)
        return "unknown: hwloc cannot start";
    const char *text = hwloc_topology_load(topology) == 0
                           ? text_of("%s%s", describe_counts(topology), describe_caches(topology))
                           : "unknown: hwloc cannot read it";
    hwloc_topology_destroy(topology);
    return text;
}

#else
#include <unistd.h>

const char *describe_topology(void)
{
    return text_of("%ld online CPUs (built without hwloc)", sysconf(_SC_NPROCESSORS_ONLN));
}

#endif
