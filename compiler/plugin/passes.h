/* The plugin's passes, in the order in which they run. Each is in the file of its name. */
#ifndef ITM_PLUGIN_PASSES_H
#define ITM_PLUGIN_PASSES_H

#include "gcc.h"

namespace itm
{

/* Before GCC checks the transactions of a C++ function. These two are in front_end.cc. */
void keep_cancels(tree function);
void allow_calls_of_what(function *fun);

/* Before the optimizers. */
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
