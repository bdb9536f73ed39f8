/* Which functions calls through pointers may reach, and so which need entries in the table. */
#ifndef ITM_PLUGIN_INDIRECT_CALLS_H
#define ITM_PLUGIN_INDIRECT_CALLS_H

#include "clones.h"
#include "regions.h"

namespace itm
{

class indirect_calls
{
  public:
    explicit indirect_calls(clone_maker &clones);

    /* Makes the call ask the runtime for its target's clone. */
    void look_up_clone(gcall *call);

    /* Clones what the call may reach. */
    void expect_call(gcall *call);

    /* The same for a function pointer that a library is given to call. */
    void expect_callback(tree pointer);

    /* Once every clone's calls have been redirected. */
    void emit_table();

  private:
    trees possible_targets(tree type, tree virtual_call) const;
    trees possible_targets(const gcall *call) const;
    void expect(tree function);
    bool finds_unknown_code(gimple *statement, functions &callees);
    tree entry_for(tree function);

    clone_maker &clones;
    trees reachable_by_pointer, entries;
    std::set<tree> expected;
    std::map<gimple *, trees> targets_of_look_up;
    code_search irrevocability, unknown_code;
};

} // namespace itm

#endif
