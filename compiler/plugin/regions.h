/* Which statements are instrumented code: those of a clone or between the markers `enter` and
 * `leave`, up to the point where the transaction is certain to be irrevocable. */
#ifndef ITM_PLUGIN_REGIONS_H
#define ITM_PLUGIN_REGIONS_H

#include "symbols.h"

namespace itm
{

using statements = std::vector<gimple *>;
using statement_test = std::function<bool(gimple *)>;

struct region {
    statements code;
    /* Also reached from outside, so it can have no barriers. Not part of `code`. */
    statements ambiguous;
    /* Some path gets to the end without going irrevocable. */
    bool can_end_revocably = false;
};

bool is_irrevocability_marker(gimple *statement);

/* `goes_irrevocable` picks the statements after which no barriers are needed. */
region instrumented_code(function *fun,
                         const statement_test &goes_irrevocable = is_irrevocability_marker);
region code_of_transaction(function *fun, gimple *enter,
                           const statement_test &goes_irrevocable = is_irrevocability_marker);
region code_if_cloned(function *fun, const statement_test &goes_irrevocable);

statements all_statements(function *fun);
statements body_of(tree function);
statements markers_in(function *fun, marker kind);

using functions = std::vector<cgraph_node *>;

/* Looks for a kind of statement in some code and in everything that it calls. */
class code_search
{
  public:
    /* Whether the statement is of the kind. If not, it may add functions to look into. */
    using test = std::function<bool(gimple *, functions &)>;

    explicit code_search(test is_sought) : is_sought(std::move(is_sought))
    {
    }

    gimple *find(const statements &code);

  private:
    test is_sought;
    std::set<cgraph_node *> without_any;
};

/* The test for the markers of irrevocability. It trusts the clones that are declared safe. */
bool finds_irrevocability(gimple *statement, functions &callees);

} // namespace itm

#endif
