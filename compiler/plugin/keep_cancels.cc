/* GCC's C++ parser records __transaction_cancel as a bare expression, which the instantiation of a
 * template evaluates and throws away. This makes it a statement. */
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

} // namespace

void keep_cancels(tree function)
{
    if (function && TREE_CODE(function) == FUNCTION_DECL && DECL_SAVED_TREE(function))
        walk_tree_without_duplicates(&DECL_SAVED_TREE(function), make_statement, nullptr);
}

} // namespace itm
