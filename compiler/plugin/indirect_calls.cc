/* A function that is not declared safe gets an entry only if its clone never goes irrevocable. A
 * call that finds no entry goes irrevocable in the runtime, where a later cancel is caught. */
#include "indirect_calls.h"

#include "../support/replaced.h"
#include "libraries.h"
#include "routes.h"

namespace itm
{
namespace
{

bool is_virtual_call(tree target)
{
    return target && TREE_CODE(target) == OBJ_TYPE_REF;
}

/* Ignores attributes, and what pointers point to, since programs cast those away. */
bool have_same_signature(tree first, tree second)
{
    auto are_alike = [](tree a, tree b) {
        return (POINTER_TYPE_P(a) && POINTER_TYPE_P(b)) || types_compatible_p(a, b);
    };
    tree a = TYPE_ARG_TYPES(first), b = TYPE_ARG_TYPES(second);
    if (!a || !b)
        return are_alike(TREE_TYPE(first), TREE_TYPE(second));
    for (; a && b; a = TREE_CHAIN(a), b = TREE_CHAIN(b))
        if (!are_alike(TREE_VALUE(a), TREE_VALUE(b)))
            return false;
    return !a && !b && are_alike(TREE_TYPE(first), TREE_TYPE(second));
}

} // namespace

indirect_calls::indirect_calls(clone_maker &clones)
    : clones(clones), irrevocability(finds_irrevocability),
      unknown_code([this](gimple *statement, functions &callees) {
          return finds_unknown_code(statement, callees);
      })
{
    cgraph_node *node;
    FOR_EACH_FUNCTION (node)
        if (node->address_taken || (node->definition && TREE_PUBLIC(node->decl) &&
                                    !DECL_COMDAT(node->decl) && !DECL_EXTERNAL(node->decl)))
            reachable_by_pointer.push_back(node->decl);
    for (tree function : reachable_by_pointer)
        if (has_body(function) && (is_type_erasure_helper(function) || promises_clone(function) ||
                                   has_type_attribute(function, "transaction_pure")))
            expect(function);
}

trees indirect_calls::possible_targets(tree type, tree virtual_call) const
{
    std::set<cgraph_node *> overriders;
    if (virtual_call) {
        build_type_inheritance_graph();
        for (cgraph_node *node : possible_polymorphic_call_targets(
                 obj_type_ref_class(virtual_call), tree_to_shwi(OBJ_TYPE_REF_TOKEN(virtual_call)),
                 ipa_polymorphic_call_context()))
            overriders.insert(node->function_symbol());
    }
    trees targets;
    for (tree function : reachable_by_pointer) {
        cgraph_node *node = cgraph_node::get(function);
        if (node->address_taken &&
            (virtual_call ? overriders.count(node->function_symbol())
                          : have_same_signature(type, TREE_TYPE(function)) &&
                                (TREE_CODE(type) == METHOD_TYPE || !DECL_VIRTUAL_P(function))))
            targets.push_back(function);
    }
    return targets;
}

trees indirect_calls::possible_targets(const gcall *call) const
{
    tree target = gimple_call_fn(call);
    return possible_targets(gimple_call_fntype(call), is_virtual_call(target) ? target : NULL_TREE);
}

void indirect_calls::expect(tree function)
{
    if (!expected.insert(function).second)
        return;
    route found = route_to(function);
    if (found.kind == route::clone && has_body(found.target))
        clones.clone_of(found.target);
}

void indirect_calls::expect_call(gcall *call)
{
    for (tree target : possible_targets(call))
        expect(target);
    if (entries.empty() && may_call_what(gimple_call_fn(call)))
        entries = table_entries_for_what(gimple_call_fntype(call));
}

void indirect_calls::expect_callback(tree pointer)
{
    tree value = pointer;
    while (TREE_CODE(value) == SSA_NAME && gimple_assign_cast_p(SSA_NAME_DEF_STMT(value)))
        value = gimple_assign_rhs1(SSA_NAME_DEF_STMT(value));
    if (tree function = gimple_call_addr_fndecl(value))
        expect(function);
    else if (TREE_CODE(value) == SSA_NAME && POINTER_TYPE_P(TREE_TYPE(pointer)) &&
             FUNC_OR_METHOD_TYPE_P(TREE_TYPE(TREE_TYPE(pointer))))
        for (tree target : possible_targets(TREE_TYPE(TREE_TYPE(pointer)), NULL_TREE))
            expect(target);
}

void indirect_calls::look_up_clone(gcall *call)
{
    tree target = gimple_call_fn(call);
    bool is_safe = is_safe_pointer_call(call);
    gcall *look_up = build_runtime_call(
        is_safe ? "_ITM_getTMCloneSafe" : "_ITM_getTMCloneOrIrrevocable", ptr_type_node,
        {is_virtual_call(target) ? OBJ_TYPE_REF_EXPR(target) : target});
    if (!is_safe)
        targets_of_look_up[look_up] = possible_targets(call);
    gimple_call_set_lhs(look_up, make_ssa_name(ptr_type_node));
    insert_before(call, look_up);
    tree clone = make_ssa_name(TREE_TYPE(target));
    insert_before(call, gimple_build_assign(clone, NOP_EXPR, gimple_call_lhs(look_up)));
    gimple_call_set_fn(call, clone);
    update_stmt(call);
}

/* Like irrevocability, but it also follows pointers, as far as this file shows where they lead. */
bool indirect_calls::finds_unknown_code(gimple *statement, functions &callees)
{
    auto look_up = targets_of_look_up.find(statement);
    if (look_up == targets_of_look_up.end())
        return finds_irrevocability(statement, callees);
    for (tree target : look_up->second) {
        route found = route_to(target);
        if (found.kind == route::unsafe)
            return true;
        if (found.kind == route::clone && has_body(found.target))
            callees.push_back(cgraph_node::get(clones.clone_of(found.target)));
    }
    return look_up->second.empty();
}

tree indirect_calls::entry_for(tree function)
{
    if (!expected.count(function) && !(has_body(function) && clones.existing_clone_of(function)))
        return NULL_TREE;
    route found = route_to(function);
    if (found.kind == route::direct)
        return found.target;
    tree clone = found.kind == route::clone ? clones.clone_of(found.target) : NULL_TREE;
    /* The file that defines it has the entry, unless that is a library that predates the plugin. */
    if (clone && !has_body(clone))
        return has_clone_in_library(function) ? clone : NULL_TREE;
    if (disposes_of_shared_object(function))
        return clone && !unknown_code.find(body_of(clone))
                   ? clone
                   : declare_like(ITM_CXX_NO_CLONE, function);
    return clone && (promises_clone(found.target) || !irrevocability.find(body_of(clone)))
               ? clone
               : NULL_TREE;
}

void indirect_calls::emit_table()
{
    for (tree function : reachable_by_pointer)
        if (tree entry = entry_for(function))
            entries.insert(entries.end(), {function, entry});
    emit_clone_table(entries);
}

} // namespace itm
