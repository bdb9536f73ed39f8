/* The rules for calls. They rest on the source alone, so they are the same at every -O level. */
#include "routes.h"

#include "libraries.h"
#include "regions.h"

/* GCC has no accessor for its table of transaction_wrap attributes, but exports it as a root. */
extern const ggc_root_tab gt_ggc_r_gt_trans_mem_h[];

namespace itm
{
namespace
{

struct wrapper_hasher : ggc_cache_ptr_hash<tree_map> {
    static hashval_t hash(tree_map *entry)
    {
        return entry->hash;
    }
};

/* The front ends put malloc's family and the __cxa functions in the same table. */
tree wrapper_of(tree function)
{
    static const std::map<tree, tree> wrappers = [] {
        std::map<tree, tree> all;
        if (auto *table =
                *static_cast<hash_table<wrapper_hasher> **>(gt_ggc_r_gt_trans_mem_h->base))
            for (tree_map *entry : *table)
                all[entry->base.from] = entry->to;
        return all;
    }();
    auto found = wrappers.find(function);
    return found == wrappers.end() ? NULL_TREE : found->second;
}

bool is_pure(tree function_or_type)
{
    return has_type_attribute(function_or_type, "transaction_pure");
}

bool can_be_copied(cgraph_node *node)
{
    if (node->ultimate_alias_target()->thunk && stdarg_p(TREE_TYPE(node->decl)))
        return false;
    return !copy_forbidden(DECL_STRUCT_FUNCTION(node->function_symbol()->decl));
}

bool may_be_overridden(cgraph_node *node)
{
    return DECL_WEAK(node->decl) && !DECL_COMDAT(node->decl) && !node->get_comdat_group() &&
           !DECL_EXTERNAL(node->decl);
}

/* If every path through the function goes irrevocable, a statement that does so. A clone would be
 * of no use then. A cycle of calls counts as safe, which costs at most a needless clone. */
gimple *inevitable_unsafe_statement(tree function)
{
    static std::map<cgraph_node *, gimple *> known;
    cgraph_node *node = cgraph_node::get(function)->function_symbol();
    auto [entry, is_new] = known.emplace(node, nullptr);
    if (is_new) {
        region whole = code_if_cloned(DECL_STRUCT_FUNCTION(node->decl), is_unsafe);
        auto first = std::find_if(whole.code.begin(), whole.code.end(), is_unsafe);
        if (!whole.can_end_revocably && first != whole.code.end())
            entry->second = root_cause(*first);
    }
    return entry->second;
}

bool is_cloned_when_useful(tree function)
{
    return has_body(function) && !has_type_attribute(function, "transaction_unsafe") &&
           can_be_copied(cgraph_node::get(function)) &&
           !may_be_overridden(cgraph_node::get(function));
}

route route_to_definition(tree function)
{
    bool is_useful = promises_clone(function) ? can_be_copied(cgraph_node::get(function))
                                              : is_cloned_when_useful(function) &&
                                                    !inevitable_unsafe_statement(function);
    return {is_useful ? route::clone : route::unsafe, function};
}

route route_to_declaration(tree function)
{
    if (promises_clone(function) || has_clone_in_library(function))
        return {route::clone, function};
    if (tree replacement = libc_replacement(function))
        return {route::direct, replacement};
    if (is_math_function(function))
        return {route::math, function};
    return {is_pure_in_library(function) ? route::direct : route::unsafe, function};
}

bool is_volatile_access(gimple *statement)
{
    auto visit = [](gimple *, tree, tree access, void *) {
        return bool(TREE_THIS_VOLATILE(access));
    };
    return gimple_has_volatile_ops(statement) && !gimple_clobber_p(statement) &&
           walk_stmt_load_store_ops(statement, nullptr, visit, visit);
}

} // namespace

bool has_body(tree function)
{
    cgraph_node *node = cgraph_node::get(function);
    return node && node->definition && !node->ifunc_resolver &&
           node->function_symbol()->has_gimple_body_p() &&
           DECL_STRUCT_FUNCTION(node->function_symbol()->decl);
}

bool promises_clone(tree function)
{
    return is_declared_safe(function) || has_type_attribute(function, "transaction_callable");
}

bool is_unsafe_allocator(tree function)
{
    if (!is_new_or_delete(function) || !has_body(function))
        return false;
    /* An operator counts as safe while it is being examined. */
    static std::map<tree, bool> known;
    auto [entry, is_new] = known.emplace(function, false);
    code_search search([](gimple *statement, functions &callees) {
        if (!is_gimple_call(statement))
            return is_unsafe(statement);
        route found = route_of(as_a<gcall *>(statement));
        if (found.kind == route::clone && has_body(found.target))
            callees.push_back(cgraph_node::get(found.target));
        return found.kind == route::look_up || is_unsafe(statement);
    });
    if (is_new)
        entry->second = search.find(body_of(function));
    return entry->second;
}

route route_to(tree function)
{
    if (tree wrapper = wrapper_of(function)) {
        if (fndecl_built_in_p(wrapper) && libc_replacement(function))
            return {route::direct, libc_replacement(function)};
        return {has_body(wrapper) && promises_clone(wrapper) ? route::clone : route::direct,
                wrapper};
    }
    if (is_pure(function))
        return {route::direct, function};
    if (has_type_attribute(function, "transaction_unsafe"))
        return {route::unsafe, function};
    if (tree replacement = libstdcxx_replacement(function))
        return {route::direct, replacement};
    if (is_unsafe_allocator(function))
        return {route::direct, declare_like(clone_name(symbol_name(function)), function)};

    route found =
        has_body(function) ? route_to_definition(function) : route_to_declaration(function);
    /* A `const` function touches no shared memory, whatever else it does. */
    if (TREE_READONLY(function) && found.kind != route::math &&
        !(found.kind == route::clone && DECL_DISREGARD_INLINE_LIMITS(function)))
        return {route::direct, function};
    return found;
}

route route_of(const gcall *call)
{
    if (gimple_call_internal_p(call) || marker_of(call) != marker::none)
        return {route::unchanged, NULL_TREE};
    tree function = gimple_call_fndecl(call);
    if (function &&
        (is_harmless_builtin(function) || calls_function(call, "_ITM_commitTransaction") ||
         calls_function(call, "_ITM_commitTransactionEH")))
        return {route::unchanged, function};
    if (is_pure(gimple_call_fntype(call)) && !(function && wrapper_of(function)))
        return {route::direct, function};
    if (!function)
        return {has_type_attribute(gimple_call_fntype(call), "transaction_unsafe") ? route::unsafe
                                                                                   : route::look_up,
                NULL_TREE};

    /* The optimizers know the built-in ones, and turn them into each other or into plain code. */
    route found = route_to(function);
    if (fndecl_built_in_p(function) && !has_body(function) &&
        (found.kind == route::math ||
         (found.kind == route::direct &&
          (found.target == libc_replacement(function) ||
           (found.target == function && is_pure_in_library(function))))))
        return {route::unchanged, function};
    return found;
}

bool is_safe_pointer_call(const gcall *call)
{
    return is_declared_safe(gimple_call_fntype(call)) ||
           is_declared_safe(TREE_TYPE(gimple_call_fn(call)));
}

bool is_unsafe(gimple *statement)
{
    if (is_a<gasm *>(statement) || is_volatile_access(statement))
        return true;
    auto *call = dyn_cast<gcall *>(statement);
    return call && route_of(call).kind == route::unsafe;
}

gimple *root_cause(gimple *statement)
{
    tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
    gimple *inner = callee && !is_volatile_access(statement) && is_cloned_when_useful(callee)
                        ? inevitable_unsafe_statement(callee)
                        : nullptr;
    return inner ? inner : statement;
}

} // namespace itm
