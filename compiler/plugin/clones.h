/* Making the transactional clones of functions, and the table that the runtime finds them in. */
#ifndef ITM_PLUGIN_CLONES_H
#define ITM_PLUGIN_CLONES_H

#include "symbols.h"

namespace itm
{

class clone_maker
{
  public:
    clone_maker();

    /* Makes it if need be: a copy, or a declaration if the function is defined elsewhere. */
    tree clone_of(tree function);
    tree existing_clone_of(tree function) const;

    /* Other files call its clone by name. */
    bool is_exported(tree function) const;

    /* A copy whose calls have not been redirected yet, or null. */
    function *next_copy();

  private:
    tree make(tree function);
    tree copy_declaration(tree function) const;
    void set_linkage(cgraph_node *clone, cgraph_node *original) const;

    bool exports_string_clones;
    std::map<tree, tree> clones;
    std::vector<function *> copies;
};

/* `entries` alternates between a function and what instrumented code calls in its place. */
void emit_clone_table(const trees &entries);

} // namespace itm

#endif
