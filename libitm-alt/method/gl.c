/* gl: one global lock.
 *
 * Every transaction holds the gate (gate/gate.h) from begin to end, so transactions run one after
 * another, and publication and privatization follow as they do for a mutex. Nothing speculates, so
 * the method has no operations: the transaction runs uninstrumented code, or keeps an undo log
 * where a cancel is possible, just as it does for the other methods' serial transactions. */
#include "method/methods.h"

const struct itm_method itm_gl = {.name = "gl", .kind = ITM_LOCK_ONLY};
