/* The methods, and the choice among them at start-up. */
#ifndef ITM_METHOD_METHODS_H
#define ITM_METHOD_METHODS_H

#include "base/compiler.h"
#include "gate/method.h"

extern ITM_HIDDEN const struct itm_method itm_gl, itm_tl2, itm_ml_wt, itm_gl_wt, itm_rtm;

/* Starts the method that the options name. */
void itm_methods_init(void);

/* NULL if hardware transactions work here, otherwise why they do not. */
const char *itm_rtm_obstacle(void);

/* `auto`: see itm_phase.tuner. */
void itm_auto_tick(struct itm_tx *tx, uint64_t now);
void itm_auto_reset_in_child(void);

#endif
