/* What the plugin knows of the C library, libstdc++, the runtime and GCC's built-in functions. */
#ifndef ITM_PLUGIN_LIBRARIES_H
#define ITM_PLUGIN_LIBRARIES_H

#include "symbols.h"

namespace itm
{

std::string clone_name(const std::string &name);

/* GCC expands it in line, or it touches no shared memory. */
bool is_harmless_builtin(tree function);
bool is_pure_in_library(tree function);

/* These return null if there is none. A replacement is called in the function's place. */
tree libc_replacement(tree function);
tree libstdcxx_replacement(tree function);

/* Forms of new and delete, and std::string's members: a library has their clones. */
bool has_clone_in_library(tree function);
bool is_new_or_delete(tree function);
bool is_string_member(tree function);

/* A function of <math.h>, which may be called once the memory that it writes has been saved. */
bool is_math_function(tree function);
void save_what_math_writes(gcall *call, tree function);

/* std::function and std::shared_ptr call these through pointers, perhaps from another file. */
bool is_type_erasure_helper(tree function);
bool disposes_of_shared_object(tree function);

/* libstdc++ has no table of clones, so a file that may call an exception's what() brings entries.
 */
bool may_call_what(tree target);
trees table_entries_for_what(tree type);

/* An external function that never reaches itm_retry. */
bool never_waits(tree function);

} // namespace itm

#endif
