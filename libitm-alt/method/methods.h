/* The methods, and the choice among them at start-up. */
#ifndef ITM_METHOD_METHODS_H
#define ITM_METHOD_METHODS_H

#include "base/compiler.h"
#include "gate/method.h"

extern ITM_HIDDEN const struct itm_method itm_gl, itm_tl2, itm_ml_wt, itm_gl_wt, itm_2pl, itm_rtm;

/* Starts the method that the options name. */
void itm_methods_init(void);

/* NULL if hardware transactions work here, otherwise why they do not. */
const char *itm_rtm_obstacle(void);

/* `auto`: see itm_phase.tuner. */
void itm_auto_tick(struct itm_tx *tx, uint64_t now);
void itm_auto_reset_in_child(void);

/* In a forked child, for a thread that did not come along. A commit that had begun to write back is
 * finished through `write`, which may fail. The locks go last. */
bool itm_is_writing_back(const struct itm_tx *thread);
bool itm_finish_write_back(const struct itm_tx *thread,
                           bool (*write)(void *to, const void *from, size_t size));
void itm_release_lost_locks(const struct itm_tx *thread, const struct itm_tx *survivor);

#endif
