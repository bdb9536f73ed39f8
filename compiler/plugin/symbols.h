/* The functions that the plugin makes code call, and the marks that it leaves for itself.
 *
 * Until the last pass, a transaction is ordinary code between calls of unknown functions, the
 * markers. So the optimizers treat it as they treat a critical section:
 *
 *     actions = begin(properties);
 *     if (actions & a_abortTransaction) goto over;
 *     if (actions & a_runUninstrumentedCode) { BODY; _ITM_commitTransaction(); }
 *     else { enter(is_atomic); BODY; leave(may_cancel); }
 *   over:
 */
#ifndef ITM_PLUGIN_SYMBOLS_H
#define ITM_PLUGIN_SYMBOLS_H

#include "gcc.h"

namespace itm
{

enum class marker {
    none,
    begin,
    enter,
    leave,
    leave_by_exception, /* (may_cancel, exception) */
    go_irrevocable,     /* (index of the cause) */
    may_go_irrevocable, /* the same, before a transaction_callable function */
    needs_plugin        /* keeps a link-time optimizer without the plugin from succeeding */
};

using trees = std::vector<tree>;

gcall *build_marker(marker kind, const trees &arguments);
marker marker_of(const gimple *statement);
bool has_markers(function *fun);
unsigned constant_argument(const gimple *call, unsigned index);

/* A call of an external function that does not throw, with the types of the arguments. */
gcall *build_runtime_call(const std::string &name, tree result_type, const trees &arguments);
tree declare_runtime_function(const std::string &name, tree type);
bool calls_function(const gimple *statement, const char *name);

/* An external function with the type of `model`, which throws and returns if that does. */
tree declare_like(const std::string &name, tree model);

/* Puts the call's target out of the optimizers' sight, so that they neither inline nor change it.
 */
void hide_callee(gcall *call);
bool hides_callee(const gimple *statement);

/* The function that is called, even if it is hidden. Null for a call through a pointer. */
tree callee_of(const gimple *call);

/* A clone is a function all of whose code is instrumented. The mark follows GCC's own copies. */
void mark_as_clone(tree function);
bool is_clone(tree function);

bool has_type_attribute(tree function_or_type, const char *name);
bool is_declared_safe(tree function_or_type);
std::string symbol_name(tree declaration);
bool starts_with(const std::string &text, const char *prefix);

void insert_before(gimple *statement, gimple *addition);
void remove_statement(gimple *statement);

/* Guards a tree that outlives a pass from the garbage collector. */
tree keep(tree node);
extern const ggc_root_tab kept_trees[];

} // namespace itm

#endif
