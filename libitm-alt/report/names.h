/* Readable names for a site and for its hot address. */
#ifndef ITM_REPORT_NAMES_H
#define ITM_REPORT_NAMES_H

#include "report/sites.h"

struct itm_name {
    char text[2048];   /* empty if there is none */
    uint64_t distance; /* from the start of the function or variable */
};

/* Call once, before the others. */
void itm_names_init(const struct itm_sites *sites);

/* Each result is valid until the next call. */
const struct itm_name *itm_name_of_site(const struct itm_site *site);
const struct itm_name *itm_name_of_hot_address(const struct itm_site *site);

#endif
