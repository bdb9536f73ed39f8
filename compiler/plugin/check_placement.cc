/* The rules on what may be written where, which need no look at other functions. GCC's own check
 * crashes on va_arg and other calls that it expands itself. */
#include "libraries.h"
#include "passes.h"
#include "routes.h"

namespace itm
{
namespace
{

struct context {
    bool is_in_transaction;
    bool may_cancel_outer;
    const char *safe_place; /* what forbids unsafe code here, or null */
};

void check(gimple_seq body, context where);

void check_call(const gcall *call, const context &where)
{
    tree type = gimple_call_fntype(call), target = gimple_call_fn(call);
    if (!where.may_cancel_outer && has_type_attribute(type, "transaction_may_cancel_outer"))
        error_at(gimple_location(call), "%<transaction_may_cancel_outer%> function call not within "
                                        "outer transaction or %<transaction_may_cancel_outer%>");
    /* libstdc++ declares what() safe in std::exception, but not in std::bad_alloc and its like. */
    if (where.safe_place && !gimple_call_fndecl(call) && !is_safe_pointer_call(call) &&
        !has_type_attribute(type, "transaction_pure") && !may_call_what(target))
        error_at(gimple_location(call), "unsafe indirect function call within %s",
                 where.safe_place);
}

void check_transaction(gtransaction *transaction, context where)
{
    location_t location = gimple_location(transaction);
    unsigned kind = gimple_transaction_subcode(transaction);
    if ((kind & GTMA_IS_RELAXED) && where.safe_place)
        error_at(location, "relaxed transaction in %s", where.safe_place);
    if ((kind & GTMA_IS_OUTER) && (where.is_in_transaction || where.safe_place))
        error_at(location, "outer transaction in %s",
                 where.is_in_transaction ? "transaction" : where.safe_place);
    where.is_in_transaction = true;
    where.may_cancel_outer |= bool(kind & GTMA_IS_OUTER);
    if (!(kind & GTMA_IS_RELAXED))
        where.safe_place = "atomic transaction";
    check(gimple_transaction_body(transaction), where);
}

void check(gimple_seq body, context where)
{
    auto visit = [](gimple_stmt_iterator *at, bool *is_handled, walk_stmt_info *walk) {
        const context &here = *static_cast<context *>(walk->info);
        if (auto *call = dyn_cast<gcall *>(gsi_stmt(*at)); call && !gimple_call_internal_p(call)) {
            check_call(call, here);
        } else if (auto *transaction = dyn_cast<gtransaction *>(gsi_stmt(*at))) {
            check_transaction(transaction, here);
            *is_handled = true;
        }
        return NULL_TREE;
    };
    walk_stmt_info walk = {};
    walk.info = &where;
    walk_gimple_seq(body, visit, nullptr, &walk);
}

} // namespace

void check_placement(function *fun)
{
    /* GCC takes a program's own operator new to be declared safe, though it need not be. */
    bool is_safe = is_declared_safe(fun->decl) && !is_new_or_delete(fun->decl);
    check(gimple_body(fun->decl),
          {false, has_type_attribute(fun->decl, "transaction_may_cancel_outer"),
           is_safe ? "transaction_safe function" : nullptr});
}

} // namespace itm
