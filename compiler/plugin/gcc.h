/* GCC's headers, in the order that they need. They poison names that the others use. */
#ifndef ITM_PLUGIN_GCC_H
#define ITM_PLUGIN_GCC_H

#include "safe/libc_functions.h"

#include <libitm.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

/* The linter first preprocesses each file without them. */
#if __has_include(<gcc-plugin.h>)
// clang-format off
#include <gcc-plugin.h>
#include <backend.h>
#include <tree.h>
#include <gimple.h>
#include <ssa.h>
#include <cgraph.h>
#include <alloc-pool.h>
#include <symbol-summary.h>
#include <symtab-thunks.h>
#include <attribs.h>
#include <cfgloop.h>
#include <context.h>
#include <diagnostic-core.h>
#include <fold-const.h>
#include <gimple-iterator.h>
#include <gimple-low.h>
#include <gimple-walk.h>
#include <gimplify.h>
#include <gimplify-me.h>
#include <internal-fn.h>
#include <ipa-utils.h>
#include <langhooks.h>
#include <stor-layout.h>
#include <tree-cfg.h>
#include <tree-cfgcleanup.h>
#include <tree-eh.h>
#include <tree-inline.h>
#include <tree-into-ssa.h>
#include <tree-pass.h>
#include <tree-ssa-address.h>
#include <value-prof.h>
#include <asan.h>
// clang-format on
#endif

#endif
