/* The two forms of the report. */
#ifndef ITM_REPORT_FORMATS_H
#define ITM_REPORT_FORMATS_H

#include "report/output.h"
#include "report/sites.h"

struct itm_report {
    const char *method; /* as the user chose it */
    struct itm_method_time times[ITM_TIMED_METHODS];
    struct itm_sites sites;
};

void itm_write_table(struct itm_output *out, const struct itm_report *report);
void itm_write_json(struct itm_output *out, const struct itm_report *report);

#endif
