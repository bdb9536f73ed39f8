/* The last word: an error for anything in instrumented code that touches shared memory without a
 * barrier, or calls code that might. It asks GCC for each statement's loads and stores, and so does
 * not share the barriers' pass's list of the forms that statements take. */
#include "libraries.h"
#include "memory.h"
#include "passes.h"

namespace itm
{
namespace
{

bool is_from_runtime_or_hidden(tree pointer, std::set<tree> &seen)
{
    if (TREE_CODE(pointer) != SSA_NAME)
        return false;
    if (!seen.insert(pointer).second)
        return true;
    gimple *source = SSA_NAME_DEF_STMT(pointer);
    if (auto *merge = dyn_cast<gphi *>(source)) {
        for (unsigned i = 0; i < gimple_phi_num_args(merge); i++)
            if (!is_from_runtime_or_hidden(gimple_phi_arg_def(merge, i), seen))
                return false;
        return true;
    }
    if (gimple_assign_cast_p(source) || gimple_assign_ssa_name_copy_p(source))
        return is_from_runtime_or_hidden(gimple_assign_rhs1(source), seen);
    return hides_callee(source) || calls_function(source, "_ITM_getTMCloneSafe") ||
           calls_function(source, "_ITM_getTMCloneOrIrrevocable");
}

bool counts_for_profile(const gcall *call, const std::string &name)
{
    tree first = gimple_call_num_args(call) ? gimple_call_arg(call, 0) : NULL_TREE;
    return starts_with(name, "__gcov") ||
           (first && TREE_CODE(first) == ADDR_EXPR && is_profile_counter(TREE_OPERAND(first, 0)) &&
            starts_with(name, "__atomic"));
}

bool is_safe_call(const gcall *call)
{
    if (gimple_call_internal_p(call))
        return !internal_load_fn_p(gimple_call_internal_fn(call)) &&
               !internal_store_fn_p(gimple_call_internal_fn(call));
    tree callee = gimple_call_fndecl(call);
    if (!callee) {
        std::set<tree> seen;
        return is_from_runtime_or_hidden(gimple_call_fn(call), seen);
    }
    std::string name = symbol_name(callee);
    return is_clone(callee) || marker_of(call) != marker::none || is_harmless_builtin(callee) ||
           is_pure_in_library(callee) || is_math_function(callee) || starts_with(name, "_ITM_") ||
           starts_with(name, "itm_libc_") || counts_for_profile(call, name);
}

struct audit {
    memory_classifier classifier;

    bool touches_shared_memory(gimple *statement)
    {
        auto visit = [](gimple *user, tree, tree access, void *self) {
            bool is_passed_on = (is_a<greturn *>(user) && TREE_CODE(access) == RESULT_DECL) ||
                                (is_gimple_call(user) && access == gimple_call_lhs(user) &&
                                 is_built_in_place(access));
            return !is_passed_on &&
                   static_cast<audit *>(self)->classifier.kind_of(access) == memory::shared;
        };
        return !gimple_clobber_p(statement) && !initializes_new_variable(statement) &&
               walk_stmt_load_store_ops(statement, this, visit, visit);
    }

    void check(gimple *statement)
    {
        location_t location = gimple_location(statement);
        if (LOCATION_LOCUS(location) == UNKNOWN_LOCATION)
            location = DECL_SOURCE_LOCATION(current_function_decl);
        auto *call = dyn_cast<gcall *>(statement);
        if (is_a<gasm *>(statement) || touches_shared_memory(statement))
            error_at(location, "access to shared memory in a transaction has no barrier");
        else if (call && !is_safe_call(call) && gimple_call_fndecl(call))
            error_at(location, "call of %qD in a transaction has no barriers",
                     gimple_call_fndecl(call));
        else if (call && !is_safe_call(call))
            error_at(location, "call in a transaction has no barriers");
    }
};

/* Its own passes are switched off, so nothing would instrument these. */
void refuse_code_from_plain_gcc(function *fun)
{
    statements code = all_statements(fun);
    auto is_foreign = [](gimple *statement) { return is_a<gtransaction *>(statement); };
    if (decl_is_tm_clone(fun->decl) || std::any_of(code.begin(), code.end(), is_foreign))
        error_at(
            DECL_SOURCE_LOCATION(fun->decl),
            "%qD was compiled with %<-flto%> but not by %<itm-gcc%>, and has transactional code",
            fun->decl);
}

} // namespace

void verify_barriers(function *fun)
{
    if (in_lto_p)
        refuse_code_from_plain_gcc(fun);
    region instrumented = instrumented_code(fun);
    if (instrumented.code.empty() && instrumented.ambiguous.empty())
        return;
    audit auditor{memory_classifier(fun)};
    for (const statements *part : {&instrumented.code, &instrumented.ambiguous})
        for (gimple *statement : *part)
            auditor.check(statement);
    for (gimple *statement : instrumented.ambiguous)
        if (marker_of(statement) == marker::leave)
            error_at(gimple_location(statement), "jump into a transaction");
}

} // namespace itm
