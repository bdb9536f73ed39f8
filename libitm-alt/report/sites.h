/* All threads' records, merged into one entry for each site. */
#ifndef ITM_REPORT_SITES_H
#define ITM_REPORT_SITES_H

#include "report/counts.h"

struct itm_site {
    const struct itm_module *module;
    uintptr_t offset;
    struct itm_counts counts;
    uintptr_t hot_address;
    uint64_t hot_conflicts; /* 0 if there is no hot address */
};

struct itm_sites {
    const void **ranked; /* each a struct itm_site, worst first */
    size_t count;
};

/* False if memory has run out. The memory is never freed: this is for the end of the process. */
bool itm_collect_sites(struct itm_sites *sites);

#endif
