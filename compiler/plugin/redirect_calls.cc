/* Makes instrumented code call clones and replacements, and go irrevocable before unsafe code.
 *
 * This runs before any inlining. From here on, whatever GCC can inline into instrumented code is a
 * clone, and so should get barriers; every other callee is hidden from it. */
#include "causes.h"
#include "indirect_calls.h"
#include "libraries.h"
#include "passes.h"
#include "routes.h"

namespace itm
{
namespace
{

void set_properties(gimple *begin, unsigned properties)
{
    gimple_call_set_arg(begin, 0, build_int_cst(unsigned_type_node, properties));
}

/* Until the optimizers run, one chain of blocks leads from begin to enter. */
gimple *find_before(gimple *enter, bool (*is_wanted)(gimple *))
{
    for (gimple_stmt_iterator at = gsi_for_stmt(enter);; gsi_prev(&at)) {
        while (gsi_end_p(at))
            at = gsi_last_bb(single_pred(gsi_bb(at)));
        if (is_wanted(gsi_stmt(at)))
            return gsi_stmt(at);
    }
}

gimple *begin_of(gimple *enter)
{
    return find_before(enter, [](gimple *each) { return marker_of(each) == marker::begin; });
}

/* Leaves the other path unreachable. */
void choose_path(gimple *enter, bool is_plain)
{
    if (!(constant_argument(begin_of(enter), 0) & pr_uninstrumentedCode))
        return;
    auto *test =
        as_a<gcond *>(find_before(enter, [](gimple *each) { return is_a<gcond *>(each); }));
    (is_plain ? gimple_cond_make_true : gimple_cond_make_false)(test);
    update_stmt(test);
}

void update_function()
{
    free_dominance_info(CDI_DOMINATORS);
    mark_virtual_operands_for_renaming(cfun);
    cleanup_tree_cfg(TODO_update_ssa_only_virtuals);
    if (need_ssa_update_p(cfun))
        update_ssa(TODO_update_ssa_only_virtuals);
    free_dominance_info(CDI_DOMINATORS);
    cgraph_edge::rebuild_edges();
}

/* A clone's transactions are nested, so only those that may cancel remain, with one path. */
void nest_transactions()
{
    if (!has_markers(cfun))
        return;
    for (gimple *enter : markers_in(cfun, marker::enter)) {
        gimple *begin = begin_of(enter);
        unsigned properties = constant_argument(begin, 0);
        choose_path(enter, false);
        set_properties(begin, properties & ~pr_uninstrumentedCode);
        if (properties & pr_hasNoAbort) {
            remove_statement(enter);
            tree actions = gimple_call_lhs(begin);
            gimple_call_set_lhs(begin, NULL_TREE);
            insert_before(begin,
                          gimple_build_assign(
                              actions, build_int_cst(unsigned_type_node, a_runInstrumentedCode)));
            remove_statement(begin);
        }
    }
    for (marker kind : {marker::leave, marker::leave_by_exception})
        for (gimple *leave : markers_in(cfun, kind))
            if (!constant_argument(leave, 0))
                remove_statement(leave);
    update_function();
}

/* A relaxed transaction that is bound to go irrevocable had better start that way. */
void drop_useless_paths()
{
    for (gimple *enter : markers_in(cfun, marker::enter)) {
        gimple *begin = begin_of(enter);
        bool is_atomic = constant_argument(enter, 0);
        if (is_atomic || constant_argument(begin, 0) !=
                             (pr_instrumentedCode | pr_uninstrumentedCode | pr_hasNoAbort))
            continue;
        region path = code_of_transaction(cfun, enter, is_unsafe);
        if (!path.can_end_revocably && std::any_of(path.code.begin(), path.code.end(), is_unsafe)) {
            choose_path(enter, true);
            set_properties(begin, pr_uninstrumentedCode | pr_hasNoAbort | pr_doesGoIrrevocable);
        }
    }
    update_function();
}

bool may_go_irrevocable(gimple *statement, functions &callees)
{
    return finds_irrevocability(statement, callees) ||
           calls_function(statement, "_ITM_getTMCloneOrIrrevocable");
}

/* Pure functions count too: they can begin a nested transaction. */
bool may_retry(gimple *call, functions &callees)
{
    if (!is_gimple_call(call) || gimple_call_internal_p(call) || marker_of(call) != marker::none)
        return false;
    tree callee = callee_of(call);
    if (!callee)
        return true;
    if (!has_body(callee))
        return !never_waits(callee);
    cgraph_node *node = cgraph_node::get(callee);
    callees.push_back(node);
    return TREE_PUBLIC(callee) && !DECL_COMDAT(callee) && !DECL_EXTERNAL(callee) &&
           node->get_availability() == AVAIL_INTERPOSABLE;
}

class redirection
{
  public:
    redirection() : pointers(clones)
    {
    }

    /* Clones are copies of the originals as written, so those are changed last. */
    void run()
    {
        std::vector<function *> with_transactions;
        trees exported;
        cgraph_node *node;
        FOR_EACH_DEFINED_FUNCTION (node) {
            if (is_clone(node->decl))
                continue;
            if (node->has_gimple_body_p() && has_markers(DECL_STRUCT_FUNCTION(node->decl)))
                with_transactions.push_back(DECL_STRUCT_FUNCTION(node->decl));
            if (has_body(node->decl) && clones.is_exported(node->decl))
                exported.push_back(node->decl);
        }
        for (tree each : exported)
            export_clone(each);
        for (function *fun : with_transactions)
            prepare(fun);

        std::vector<function *> all;
        while (function *copy = clones.next_copy()) {
            push_cfun(copy);
            nest_transactions();
            pop_cfun();
            prepare(copy);
            all.push_back(copy);
        }
        for (function *fun : with_transactions) {
            push_cfun(fun);
            drop_useless_paths();
            pop_cfun();
            all.push_back(fun);
        }
        for (function *fun : all)
            rewrite(fun);
        for (function *fun : all)
            announce_properties(fun);
        pointers.emit_table();
    }

  private:
    void export_clone(tree function)
    {
        if (route_to(function).kind == route::unsafe && is_declared_safe(function))
            error_at(DECL_SOURCE_LOCATION(function),
                     "%<transaction_safe%> function %qD cannot be cloned", function);
        else if (route_to(function).kind != route::unsafe)
            clones.clone_of(function);
    }

    /* Asks for every clone that `rewrite` will need. */
    void prepare(function *fun)
    {
        for (gimple *statement : instrumented_code(fun, is_unsafe).code) {
            if (is_unsafe(statement)) {
                causes[statement] = record_cause(root_cause(statement));
                continue;
            }
            auto *call = dyn_cast<gcall *>(statement);
            if (!call)
                continue;
            route found = route_of(call);
            if (found.kind == route::clone)
                clones.clone_of(found.target);
            else if (found.kind == route::look_up)
                pointers.expect_call(call);
            else if (found.kind == route::direct && found.target != gimple_call_fndecl(call))
                for (unsigned i = 0; i < gimple_call_num_args(call); i++)
                    pointers.expect_callback(gimple_call_arg(call, i));
        }
    }

    void redirect(gcall *call)
    {
        route found = route_of(call);
        if (found.kind == route::unchanged)
            return;
        if (found.kind == route::look_up) {
            pointers.look_up_clone(call);
            return;
        }
        if (found.kind == route::math)
            save_what_math_writes(call, found.target);
        bool is_cloned = found.kind == route::clone;
        if (is_cloned && has_type_attribute(found.target, "transaction_callable"))
            insert_before(call, build_marker(marker::may_go_irrevocable, {record_cause(call)}));
        if (found.target) {
            gimple_call_set_nothrow(call, gimple_call_nothrow_p(call));
            gimple_call_set_fndecl(call, is_cloned ? clones.clone_of(found.target) : found.target);
            update_stmt(call);
        }
        /* At link time GCC may see a clone that was written by hand, like the runtime's. */
        if (!is_cloned || (flag_generate_lto && !has_body(found.target)))
            hide_callee(call);
    }

    void rewrite(function *fun)
    {
        push_cfun(fun);
        auto was_found_unsafe = [this](gimple *statement) { return causes.count(statement); };
        for (gimple *statement : instrumented_code(fun, was_found_unsafe).code) {
            if (was_found_unsafe(statement))
                insert_before(statement, build_marker(marker::go_irrevocable, {causes[statement]}));
            else if (auto *call = dyn_cast<gcall *>(statement))
                redirect(call);
        }
        if (flag_generate_lto && is_clone(fun->decl) && promises_clone(fun->decl))
            gsi_insert_on_edge_immediate(single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(fun)),
                                         build_marker(marker::needs_plugin, {}));
        drop_dead_exception_edges();
        update_function();
        pop_cfun();
    }

    static void drop_dead_exception_edges()
    {
        for (gimple *statement : all_statements(cfun))
            if (is_gimple_call(statement))
                maybe_clean_eh_stmt(statement);
        basic_block block;
        FOR_EACH_BB_FN (block, cfun)
            gimple_purge_dead_eh_edges(block);
    }

    void announce_properties(function *fun)
    {
        for (gimple *enter : markers_in(fun, marker::enter)) {
            region path = code_of_transaction(fun, enter, [](gimple *) { return false; });
            path.code.insert(path.code.end(), path.ambiguous.begin(), path.ambiguous.end());
            unsigned properties = constant_argument(begin_of(enter), 0);
            if (!irrevocability.find(path.code))
                properties |= pr_hasNoIrrevocable;
            if (!retries.find(path.code))
                properties |= pr_neverRetries;
            set_properties(begin_of(enter), properties);
        }
    }

    clone_maker clones;
    indirect_calls pointers;
    std::map<gimple *, tree> causes;
    code_search irrevocability{may_go_irrevocable}, retries{may_retry};
};

} // namespace

void redirect_calls()
{
    redirection().run();
}

} // namespace itm
