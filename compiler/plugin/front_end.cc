/* Repairs to what GCC's C++ front end hands on. */
#include "libraries.h"
#include "passes.h"

namespace itm
{
namespace
{

bool is_cancel(tree node)
{
    tree callee = node && TREE_CODE(node) == CALL_EXPR ? CALL_EXPR_FN(node) : NULL_TREE;
    return callee && TREE_CODE(callee) == ADDR_EXPR &&
           TREE_OPERAND(callee, 0) == builtin_decl_explicit(BUILT_IN_TM_ABORT);
}

tree make_statement(tree *node, int *goes_deeper, void *)
{
    if (is_cancel(*node)) {
        *node = build1_loc(EXPR_LOCATION(*node), EXPR_STMT, void_type_node, *node);
        TREE_SIDE_EFFECTS(*node) = true;
        TREE_LANG_FLAG_1(*node) = true; /* a full expression */
    }
    if (TYPE_P(*node) || TREE_CODE(*node) == DECL_EXPR ||
        (TREE_CODE(*node) == EXPR_STMT && is_cancel(TREE_OPERAND(*node, 0))))
        *goes_deeper = false;
    return NULL_TREE;
}

tree allow_what(gimple_stmt_iterator *at, bool *, walk_stmt_info *)
{
    tree target = is_gimple_call(gsi_stmt(*at)) ? gimple_call_fn(gsi_stmt(*at)) : NULL_TREE;
    tree name = may_call_what(target) ? TYPE_IDENTIFIER(obj_type_ref_class(target)) : NULL_TREE;
    if (name && starts_with(IDENTIFIER_POINTER(name), "bad_")) {
        tree type = TREE_TYPE(TREE_TYPE(target));
        tree safe = tree_cons(get_identifier("transaction_safe"), NULL_TREE, TYPE_ATTRIBUTES(type));
        TREE_TYPE(target) = build_pointer_type(build_type_attribute_variant(type, safe));
    }
    return NULL_TREE;
}

} // namespace

/* The parser records __transaction_cancel as a bare expression, which the instantiation of a
 * template evaluates and throws away. */
void keep_cancels(tree function)
{
    if (function && TREE_CODE(function) == FUNCTION_DECL && DECL_SAVED_TREE(function))
        walk_tree_without_duplicates(&DECL_SAVED_TREE(function), make_statement, nullptr);
}

/* libstdc++ declares what() safe in std::exception, but not in std::bad_alloc and its like. */
void allow_calls_of_what(function *fun)
{
    walk_stmt_info walk = {};
    walk_gimple_seq(gimple_body(fun->decl), allow_what, nullptr, &walk);
}

} // namespace itm
