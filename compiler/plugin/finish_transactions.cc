/* Turns the markers into calls of the runtime, and lets begin return twice.
 *
 * After a restart or a cancel, every value that was live at begin must be intact. GCC keeps what
 * lives across such a call on the stack, in a slot of its own. But it may let a later value take
 * over a variable, as `i + 1` does in a loop. So a value that could share its variable with another
 * is stored before the call and loaded after it. Variables in memory are the runtime's to restore.
 */
#include "passes.h"
#include "regions.h"

namespace itm
{
namespace
{

bool joins_variables(gimple *statement)
{
    return is_a<gphi *>(statement) || is_a<gasm *>(statement) || is_a<greturn *>(statement) ||
           gimple_assign_ssa_name_copy_p(statement);
}

bool may_share_variable(tree name)
{
    /* Without optimization, all values of a user's variable have the same home. */
    if (joins_variables(SSA_NAME_DEF_STMT(name)) ||
        (SSA_NAME_VAR(name) && !flag_tree_coalesce_vars))
        return true;
    use_operand_p use;
    imm_use_iterator uses;
    FOR_EACH_IMM_USE_FAST (use, uses, name)
        if (joins_variables(USE_STMT(use)))
            return true;
    return false;
}

/* GCC may put off computing a value until after begin, from operands that are dead by then. */
bool is_at_risk(tree name, std::set<tree> &seen)
{
    if (!seen.insert(name).second)
        return false;
    if (may_share_variable(name))
        return true;
    if (!is_gimple_assign(SSA_NAME_DEF_STMT(name)))
        return false;
    tree operand;
    ssa_op_iter operands;
    FOR_EACH_SSA_TREE_OPERAND (operand, SSA_NAME_DEF_STMT(name), operands, SSA_OP_USE)
        if (is_at_risk(operand, seen))
            return true;
    return false;
}

/* Walks back from each use to the definition. */
void find_blocks_live_at_end(tree name, bitmap live)
{
    basic_block home = gimple_bb(SSA_NAME_DEF_STMT(name));
    std::vector<basic_block> live_at_start;
    auto reach_end = [&](basic_block block) {
        if (bitmap_set_bit(live, block->index) && block != home)
            live_at_start.push_back(block);
    };
    use_operand_p use;
    imm_use_iterator uses;
    FOR_EACH_IMM_USE_FAST (use, uses, name) {
        gimple *user = USE_STMT(use);
        if (auto *merge = dyn_cast<gphi *>(user))
            reach_end(gimple_phi_arg_edge(merge, PHI_ARG_INDEX_FROM_USE(use))->src);
        else if (!is_gimple_debug(user) && gimple_bb(user) != home)
            live_at_start.push_back(gimple_bb(user));
    }
    while (!live_at_start.empty()) {
        basic_block block = live_at_start.back();
        live_at_start.pop_back();
        edge in;
        edge_iterator edges;
        FOR_EACH_EDGE (in, edges, block->preds)
            reach_end(in->src);
    }
}

/* Not an undefined value, nor the address of the result, which GCC lets nothing assign to. */
bool can_be_saved(tree name)
{
    return !SSA_NAME_IS_DEFAULT_DEF(name) || TREE_CODE(SSA_NAME_VAR(name)) == PARM_DECL;
}

void carry_across(gimple *begin, tree name)
{
    tree slot = create_tmp_var(TYPE_MAIN_VARIANT(TREE_TYPE(name)), "itm_saved");
    TREE_ADDRESSABLE(slot) = true;
    insert_before(begin, gimple_build_assign(slot, name));
    gassign *load = gimple_build_assign(copy_ssa_name(name), slot);
    create_new_def_for(name, load, gimple_assign_lhs_ptr(load));
    gimple_stmt_iterator at = gsi_after_labels(find_fallthru_edge(gimple_bb(begin)->succs)->dest);
    gsi_insert_before(&at, load, GSI_SAME_STMT);
}

void save_live_values(function *fun, const statements &begins)
{
    for (gimple *begin : begins) {
        if (stmt_ends_bb_p(begin))
            split_edge(find_fallthru_edge(gimple_bb(begin)->succs));
        else
            split_block(gimple_bb(begin), begin);
    }
    std::vector<std::pair<gimple *, tree>> carried;
    unsigned i;
    tree name;
    FOR_EACH_SSA_NAME (i, name, fun) {
        if (virtual_operand_p(name) || !can_be_saved(name))
            continue;
        auto_bitmap live;
        find_blocks_live_at_end(name, live);
        for (gimple *begin : begins)
            if (std::set<tree> seen; bitmap_bit_p(live, gimple_bb(begin)->index) &&
                                     name != gimple_call_lhs(begin) && is_at_risk(name, seen))
                carried.emplace_back(begin, name);
    }
    for (auto [begin, value] : carried)
        carry_across(begin, value);
}

gcall *replace_call(gimple *old, const char *name, const trees &arguments)
{
    tree result = gimple_call_lhs(old);
    gcall *call = build_runtime_call(name, gimple_call_return_type(as_a<gcall *>(old)), arguments);
    gimple_call_set_lhs(call, result);
    gimple_call_set_ctrl_altering(call, gimple_call_ctrl_altering_p(old));
    gimple_move_vops(call, old);
    gimple_stmt_iterator at = gsi_for_stmt(old);
    gsi_replace(&at, call, false);
    return call;
}

/* A function without a clone runs irrevocably, but the runtime lets an atomic transaction cancel
 * even then. If one does, the undo action stops the program, unless the function was pure. */
void guard_against_cancel(gcall *look_up)
{
    tree target = gimple_call_arg(look_up, 0), clone = gimple_call_lhs(look_up);
    if (!clone)
        return;
    gimple *anchor = gimple_build_nop();
    gimple_stmt_iterator at = gsi_for_stmt(look_up);
    if (stmt_ends_bb_p(look_up))
        gsi_insert_on_edge_immediate(find_fallthru_edge(gimple_bb(look_up)->succs), anchor);
    else
        gsi_insert_after(&at, anchor, GSI_SAME_STMT);
    at = gsi_for_stmt(anchor);
    basic_block without_clone, onward;
    at = create_cond_insert_point(&at, false, false, true, &without_clone, &onward);
    gsi_insert_after(&at,
                     gimple_build_cond(EQ_EXPR, clone, unshare_expr(target), NULL_TREE, NULL_TREE),
                     GSI_NEW_STMT);
    tree check = declare_runtime_function("_ITM_getTMCloneSafe", gimple_call_fntype(look_up));
    at = gsi_start_bb(without_clone);
    gsi_insert_after(&at,
                     build_runtime_call("_ITM_addUserUndoAction", void_type_node,
                                        {build_fold_addr_expr(check), unshare_expr(target)}),
                     GSI_NEW_STMT);
}

void reveal_callee(gcall *call)
{
    tree callee = callee_of(call), pointer = gimple_call_fn(call);
    /* GCC may since have found that the callee never throws, which the call's edges deny. */
    if (!callee || gimple_call_fndecl(call) || (TREE_NOTHROW(callee) && lookup_stmt_eh_lp(call)))
        return;
    gimple_call_set_fndecl(call, callee);
    update_stmt(call);
    if (has_zero_uses(pointer))
        remove_statement(SSA_NAME_DEF_STMT(pointer));
}

void finish_call(gcall *call, statements &begins)
{
    switch (marker_of(call)) {
    case marker::begin:
        begins.push_back(replace_call(call, "_ITM_beginTransaction", {gimple_call_arg(call, 0)}));
        DECL_IS_RETURNS_TWICE(gimple_call_fndecl(begins.back())) = true;
        cfun->calls_setjmp = true;
        break;
    case marker::leave:
        replace_call(call, "_ITM_commitTransaction", {});
        break;
    case marker::leave_by_exception:
        replace_call(call, "_ITM_commitTransactionEH", {gimple_call_arg(call, 1)});
        break;
    case marker::go_irrevocable:
        replace_call(call, "_ITM_changeTransactionMode", {integer_zero_node});
        break;
    case marker::enter:
    case marker::may_go_irrevocable:
    case marker::needs_plugin:
        remove_statement(call);
        break;
    case marker::none:
        if (calls_function(call, "_ITM_getTMCloneOrIrrevocable") &&
            DECL_ARTIFICIAL(gimple_call_fndecl(call)))
            guard_against_cancel(call);
        else
            reveal_callee(call);
    }
}

} // namespace

void finish_transactions(function *fun)
{
    if (!is_clone(fun->decl) && !has_markers(fun))
        return;
    free_dominance_info(CDI_DOMINATORS);
    statements begins;
    for (gimple *statement : all_statements(fun))
        if (is_gimple_call(statement) && gimple_bb(statement))
            finish_call(as_a<gcall *>(statement), begins);
    save_live_values(fun, begins);
    mark_virtual_operands_for_renaming(fun);
    update_ssa(TODO_update_ssa);
}

} // namespace itm
