/* Rewriting one assignment as calls of barriers. */
#ifndef ITM_PLUGIN_ACCESSES_H
#define ITM_PLUGIN_ACCESSES_H

#include "memory.h"

namespace itm
{

/* Whether the reference has a fixed size and an address. The verifier reports any other. */
bool can_have_barrier(tree reference);

/* Has the runtime remember the reference's value, before the statement. */
void log_old_value(gimple *statement, tree reference);

/* At least one side is shared. With `is_for_write`, the load announces a store to the same place.
 */
void replace_with_barriers(gassign *assignment, bool is_store_shared, bool is_load_shared,
                           bool is_for_write);

} // namespace itm

#endif
