/* The plugin's passes, in the order in which they run. Each is in the file of its name. */
#ifndef ITM_PLUGIN_PASSES_H
#define ITM_PLUGIN_PASSES_H

#include "gcc.h"

namespace itm
{

/* On each C++ function as it is parsed. */
void keep_cancels(tree function);

/* Before the optimizers. */
void check_placement(function *fun);
void lower_transactions(function *fun);
void redirect_calls();

/* After the early ones, which may have removed an unsafe call. */
void diagnose_unsafe_code();

/* After all of them. */
void insert_barriers(function *fun);
void verify_barriers(function *fun);
void finish_transactions(function *fun);

} // namespace itm

#endif
