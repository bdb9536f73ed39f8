/* A local variable that holds no value when a transaction begins needs nothing: no other thread can
 * know of it before the commit, and a rollback ends its life. Barriers may still reach it through
 * a pointer. That agrees with direct access, because every method writes to the stack in place. */
#include "memory.h"

namespace itm
{
namespace
{

const char private_attribute[] = "itm private";

bool ends_life(gimple *statement)
{
    if (!gimple_clobber_p(statement) || !VAR_P(gimple_assign_lhs(statement)))
        return false;
#ifdef CLOBBER_KIND
    if (gimple_clobber_p(statement, CLOBBER_EOL))
        return true;
#endif
    /* After a mere destructor, a pointer may bring it back to life unseen. */
    return !TREE_ADDRESSABLE(gimple_assign_lhs(statement));
}

void note_mentions(gimple *statement, bitmap alive)
{
    auto note = [](gimple *, tree operand, tree, void *variables) {
        tree base = get_base_address(operand);
        if (base && VAR_P(base) && !is_global_var(base))
            bitmap_set_bit(static_cast<bitmap>(variables), int(DECL_UID(base)));
        return false;
    };
    if (ends_life(statement))
        bitmap_clear_bit(alive, int(DECL_UID(gimple_assign_lhs(statement))));
    else if (!is_gimple_debug(statement) && !gimple_clobber_p(statement))
        walk_stmt_load_store_addr_ops(statement, alive, note, note, note);
}

/* Those that are mentioned on some path to a begin, and whose life has not ended since. */
void find_older_variables(function *fun, bitmap older)
{
    std::vector<auto_bitmap> at_end(last_basic_block_for_fn(fun));
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        basic_block block;
        FOR_EACH_BB_FN (block, fun) {
            auto_bitmap alive;
            edge in;
            edge_iterator edges;
            FOR_EACH_EDGE (in, edges, block->preds)
                bitmap_ior_into(alive, at_end[in->src->index]);
            for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at))
                note_mentions(at.phi(), alive);
            for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
                if (marker_of(gsi_stmt(at)) == marker::begin)
                    bitmap_ior_into(older, alive);
                note_mentions(gsi_stmt(at), alive);
            }
            has_changed |= bitmap_ior_into(at_end[block->index], alive);
        }
    }
}

/* The variable that a reference lies in, even if it is reached by arithmetic on its address. */
tree base_of(tree reference)
{
    tree base = get_base_address(reference);
    if (TREE_CODE(base) != MEM_REF)
        return base;
    tree pointer = TREE_OPERAND(base, 0);
    while (TREE_CODE(pointer) == SSA_NAME && POINTER_TYPE_P(TREE_TYPE(pointer))) {
        auto *source = dyn_cast<gassign *>(SSA_NAME_DEF_STMT(pointer));
        if (!source || !(gimple_assign_single_p(source) || gimple_assign_cast_p(source) ||
                         gimple_assign_rhs_code(source) == POINTER_PLUS_EXPR))
            break;
        pointer = gimple_assign_rhs1(source);
    }
    return TREE_CODE(pointer) == ADDR_EXPR ? base_of(TREE_OPERAND(pointer, 0)) : base;
}

} // namespace

memory_classifier::memory_classifier(function *fun)
    : fun(fun), has_transactions(!markers_in(fun, marker::begin).empty())
{
    if (has_transactions)
        find_older_variables(fun, older_variables);
}

bool memory_classifier::is_older_than_transaction(tree variable) const
{
    return VAR_P(variable)
               ? bitmap_bit_p(const_cast<auto_bitmap &>(older_variables), int(DECL_UID(variable)))
               : has_transactions;
}

memory memory_classifier::kind_of(tree reference) const
{
    if (TREE_CODE(reference) == WITH_SIZE_EXPR)
        reference = TREE_OPERAND(reference, 0);
    tree base = base_of(reference);
    if (TREE_CODE(base) == MEM_REF || TREE_CODE(base) == TARGET_MEM_REF)
        return memory::shared;
    if (!SSA_VAR_P(base) || TREE_CODE(base) == SSA_NAME)
        return memory::unguarded;
    if (is_global_var(base))
        return TREE_READONLY(base) || is_profile_counter(base) ? memory::unguarded : memory::shared;
    /* A caller that plain GCC compiled may have the result built in shared memory. */
    if (TREE_CODE(base) == RESULT_DECL && aggregate_value_p(base, fun->decl))
        return memory::shared;
    if (!is_older_than_transaction(base))
        return memory::unguarded;
    return TREE_ADDRESSABLE(base) && !lookup_attribute(private_attribute, DECL_ATTRIBUTES(base))
               ? memory::shared
               : memory::logged;
}

void lend_address(tree variable)
{
    if (TREE_ADDRESSABLE(variable))
        return;
    TREE_ADDRESSABLE(variable) = true;
    if (!is_global_var(variable))
        DECL_ATTRIBUTES(variable) =
            tree_cons(get_identifier(private_attribute), NULL_TREE, DECL_ATTRIBUTES(variable));
}

bool is_built_in_place(tree result)
{
    return TREE_ADDRESSABLE(TREE_TYPE(result)) || int_size_in_bytes(TREE_TYPE(result)) < 0;
}

bool initializes_new_variable(const gimple *statement)
{
    return is_gimple_call(statement) && gimple_call_internal_p(statement) &&
           !strcmp(internal_fn_name(gimple_call_internal_fn(statement)), "DEFERRED_INIT");
}

bool is_profile_counter(tree reference)
{
    tree base = get_base_address(reference);
    return base && VAR_P(base) && DECL_NAME(base) &&
           starts_with(IDENTIFIER_POINTER(DECL_NAME(base)), "__gcov");
}

} // namespace itm
