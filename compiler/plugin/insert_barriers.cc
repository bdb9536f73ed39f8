/* Gives every access to shared memory in instrumented code its barrier. No optimizer runs after
 * this, so what they made of the code, such as a memset from a loop, is covered too. */
#include "accesses.h"
#include "libraries.h"
#include "passes.h"

namespace itm
{
namespace
{

/* How many statements ahead a load looks for a store to the same place. */
const int store_window = 32;

class instrumentation
{
  public:
    explicit instrumentation(function *fun) : classifier(fun)
    {
    }

    void instrument(gimple *statement)
    {
        if (gimple_clobber_p(statement))
            keep_alive(statement);
        else if (gimple_assign_single_p(statement))
            instrument_assignment(as_a<gassign *>(statement));
        else if (auto *call = dyn_cast<gcall *>(statement))
            instrument_call(call);
        else if (auto *exit = dyn_cast<greturn *>(statement))
            instrument_return(exit);
    }

  private:
    bool is(memory kind, tree operand) const
    {
        return operand && classifier.kind_of(operand) == kind && can_have_barrier(operand);
    }

    /* A restart revives the variable, so no other may take its place on the stack. */
    void keep_alive(gimple *clobber)
    {
        if (DECL_P(gimple_assign_lhs(clobber)) &&
            classifier.kind_of(gimple_assign_lhs(clobber)) != memory::unguarded)
            remove_statement(clobber);
    }

    static bool is_stored_soon(gassign *load)
    {
        gimple_stmt_iterator at = gsi_for_stmt(load);
        for (int left = store_window; left && !gsi_end_p(at); left--, gsi_next_nondebug(&at))
            if (gsi_stmt(at) != load && gimple_assign_single_p(gsi_stmt(at)) &&
                !gimple_clobber_p(gsi_stmt(at)) &&
                operand_equal_p(gimple_assign_lhs(gsi_stmt(at)), gimple_assign_rhs1(load)))
                return true;
        return false;
    }

    void instrument_assignment(gassign *assignment)
    {
        tree target = gimple_assign_lhs(assignment), source = gimple_assign_rhs1(assignment);
        if (!can_have_barrier(target) || (REFERENCE_CLASS_P(source) && !can_have_barrier(source)))
            return;
        bool is_store_shared = is(memory::shared, target),
             is_load_shared = is(memory::shared, source);
        if (is(memory::logged, target))
            log_old_value(assignment, target);
        if (is_store_shared || is_load_shared)
            replace_with_barriers(assignment, is_store_shared, is_load_shared,
                                  is_load_shared && is_stored_soon(assignment));
    }

    static tree temporary_for(tree operand)
    {
        tree type = TYPE_MAIN_VARIANT(TREE_TYPE(operand));
        return is_gimple_reg_type(type) ? make_ssa_name(type) : create_tmp_var(type);
    }

    tree private_copy(gimple *user, tree operand)
    {
        tree copy = temporary_for(operand);
        if (!is_empty_type(TREE_TYPE(operand))) {
            gassign *load = gimple_build_assign(copy, operand);
            insert_before(user, load);
            instrument_assignment(load);
        }
        return copy;
    }

    /* The callee stores its result directly, so it gets a private place for that. */
    void return_through_copy(gcall *call)
    {
        tree target = gimple_call_lhs(call), copy = temporary_for(target);
        gimple_call_set_lhs(call, copy);
        gimple_call_set_tail(call, false);
        edge onward = stmt_ends_bb_p(call) ? find_fallthru_edge(gimple_bb(call)->succs) : nullptr;
        if (is_empty_type(TREE_TYPE(target)) || (stmt_ends_bb_p(call) && !onward))
            return;
        gassign *store = gimple_build_assign(target, copy);
        gimple_set_location(store, gimple_location(call));
        if (onward) {
            gsi_insert_on_edge_immediate(onward, store);
        } else {
            gimple_stmt_iterator at = gsi_for_stmt(call);
            gsi_insert_after(&at, store, GSI_SAME_STMT);
        }
        instrument_assignment(store);
    }

    void instrument_call(gcall *call)
    {
        if (initializes_new_variable(call))
            return;
        for (unsigned i = 0; i < gimple_call_num_args(call); i++)
            if (tree argument = gimple_call_arg(call, i);
                is(memory::shared, argument) && !TREE_ADDRESSABLE(TREE_TYPE(argument))) {
                gimple_call_set_arg(call, i, private_copy(call, argument));
                gimple_call_set_tail(call, false);
            }
        tree result = gimple_call_lhs(call);
        if (is(memory::logged, result))
            log_old_value(call, result);
        else if (is(memory::shared, result) && !is_built_in_place(result))
            return_through_copy(call);

        if (tree callee = gimple_call_fndecl(call); callee && fndecl_built_in_p(callee)) {
            if (tree replacement = libc_replacement(callee))
                gimple_call_set_fndecl(call, replacement);
            else if (is_math_function(callee))
                save_what_math_writes(call, callee);
        }
        update_stmt(call);
    }

    void instrument_return(greturn *exit)
    {
        tree value = gimple_return_retval(exit);
        if (is(memory::shared, value) && TREE_CODE(value) != RESULT_DECL) {
            gimple_return_set_retval(exit, private_copy(exit, value));
            update_stmt(exit);
        }
    }

    memory_classifier classifier;
};

} // namespace

void insert_barriers(function *fun)
{
    statements code = instrumented_code(fun).code;
    if (code.empty())
        return;
    instrumentation barriers(fun);
    for (gimple *statement : code)
        barriers.instrument(statement);
    mark_virtual_operands_for_renaming(fun);
    update_ssa(TODO_update_ssa_only_virtuals);
}

} // namespace itm
