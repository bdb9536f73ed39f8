/* The profiler's totals, over all threads and sites. Recording is on if the process started with
 * ITM_STATS=1 or with ITM_STATS_FILE set; ITM_STATS_FILE=/dev/null records and reports nothing.
 *
 * Any thread may call these functions at any time, and they never wait. */
#ifndef ITM_ALT_STATS_H
#define ITM_ALT_STATS_H

#include <libitm.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Later versions only add fields at the end. */
struct itm_stats {
    uint64_t commits; /* of outermost transactions */
    uint64_t cancels;
    uint64_t nested_cancels;
    uint64_t retries; /* sleeps in itm_retry and itm_retry_for */

    uint64_t restarts;  /* for any cause */
    uint64_t conflicts; /* the restarts that another transaction caused */

    uint64_t serial_after_conflicts;
    uint64_t irrevocable;

    uint64_t hardware_commits;
    uint64_t hardware_aborts;
    uint64_t hardware_fallbacks;

    uint64_t wasted_ns;  /* in attempts that restarted, and backing off; an estimate */
    uint64_t waiting_ns; /* for the global lock */
};

/* Fills `stats` with the totals since start-up, fork or the last reset. Pass sizeof *stats: no more
 * is written, and fields that this library does not know become zero. When recording is off, it
 * returns false and every field is zero. */
ITM_PURE bool itm_stats_read(struct itm_stats *stats, size_t size);

/* Starts every figure from zero, those of the report at exit too. A transaction that is running
 * meanwhile may go uncounted. When recording is off, it does nothing. */
ITM_PURE void itm_stats_reset(void);

#ifdef __cplusplus
}
#endif

#endif
