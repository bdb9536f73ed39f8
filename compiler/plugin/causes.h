/* Why a transaction goes irrevocable, kept from the insertion of the marker to its diagnosis. */
#ifndef ITM_PLUGIN_CAUSES_H
#define ITM_PLUGIN_CAUSES_H

#include "gcc.h"

namespace itm
{

/* Returns the argument for the marker. */
tree record_cause(gimple *unsafe_statement);

} // namespace itm

#endif
