/* Turns the profiler on if the settings ask for it, and reports at exit. */
#ifndef ITM_REPORT_REPORT_H
#define ITM_REPORT_REPORT_H

/* After the options are loaded, and before the first method is set. */
void itm_report_init(void);

void itm_report_reset_in_child(void);

#endif
