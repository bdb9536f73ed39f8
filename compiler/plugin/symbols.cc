/* Declaring and recognizing the markers and the runtime's functions. */
#include "symbols.h"

namespace itm
{
namespace
{

/* A linker that meets one of these prints its name, so the names give the remedy. */
const char *const marker_names[] = {
    nullptr,
    "__itm_link_with_itm_gcc_to_begin",
    "__itm_link_with_itm_gcc_to_enter",
    "__itm_link_with_itm_gcc_to_leave",
    "__itm_link_with_itm_gcc_to_unwind",
    "__itm_link_with_itm_gcc_to_go_irrevocable",
    "__itm_link_with_itm_gcc_to_risk_irrevocability",
    "__itm_link_with_itm_gcc_to_instrument",
};

/* The blank keeps programs from spelling it. */
const char clone_attribute[] = "itm clone";

tree kept;

/* One declaration for each name and type. */
tree declare(const std::string &name, tree type, bool is_nothrow, bool is_noreturn)
{
    static std::map<std::pair<std::string, tree>, tree> declared;
    tree &function = declared[{name, type}];
    if (!function) {
        function = keep(build_fn_decl(name.c_str(), type));
        SET_DECL_ASSEMBLER_NAME(function, DECL_NAME(function));
        TREE_NOTHROW(function) = is_nothrow;
        TREE_THIS_VOLATILE(function) = is_noreturn;
        DECL_VISIBILITY(function) = VISIBILITY_DEFAULT;
        DECL_VISIBILITY_SPECIFIED(function) = true;
    }
    return function;
}

const char *name_of_callee(const gimple *statement)
{
    tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
    return callee && DECL_NAME(callee) ? IDENTIFIER_POINTER(DECL_NAME(callee)) : "";
}

} // namespace

const ggc_root_tab kept_trees[] = {
    {&kept, 1, sizeof(tree), gt_ggc_mx_tree_node, gt_pch_nx_tree_node}, LAST_GGC_ROOT_TAB};

tree keep(tree node)
{
    kept = tree_cons(NULL_TREE, node, kept);
    return node;
}

tree declare_runtime_function(const std::string &name, tree type)
{
    return declare(name, type, true, false);
}

tree declare_like(const std::string &name, tree model)
{
    return declare(name, TREE_TYPE(model), TREE_NOTHROW(model), TREE_THIS_VOLATILE(model));
}

gcall *build_runtime_call(const std::string &name, tree result_type, const trees &arguments)
{
    trees types;
    auto_vec<tree> values;
    for (tree argument : arguments) {
        types.push_back(POINTER_TYPE_P(TREE_TYPE(argument)) ? ptr_type_node : TREE_TYPE(argument));
        values.safe_push(argument);
    }
    tree type = build_function_type_array(result_type, int(types.size()), types.data());
    return gimple_build_call_vec(declare_runtime_function(name, type), values);
}

bool calls_function(const gimple *statement, const char *name)
{
    return !strcmp(name_of_callee(statement), name);
}

gcall *build_marker(marker kind, const trees &arguments)
{
    return build_runtime_call(marker_names[int(kind)],
                              kind == marker::begin ? unsigned_type_node : void_type_node,
                              arguments);
}

marker marker_of(const gimple *statement)
{
    const char *name = name_of_callee(statement);
    if (name[0] == '_' && name[1] == '_')
        for (unsigned i = 1; i < ARRAY_SIZE(marker_names); i++)
            if (!strcmp(name, marker_names[i]))
                return marker(i);
    return marker::none;
}

bool has_markers(function *fun)
{
    basic_block block;
    FOR_EACH_BB_FN (block, fun)
        for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
            if (marker_of(gsi_stmt(at)) != marker::none)
                return true;
    return false;
}

unsigned constant_argument(const gimple *call, unsigned index)
{
    return unsigned(tree_to_uhwi(gimple_call_arg(call, index)));
}

void hide_callee(gcall *call)
{
    tree target = gimple_call_fn(call);
    if (tree callee = gimple_call_fndecl(call)) {
        cgraph_node *node = cgraph_node::get_create(callee);
        node->local = node->ultimate_alias_target()->local = false;
        TREE_ADDRESSABLE(callee) = true;
        /* The call must keep what its block's edges rest on. */
        gimple_call_set_nothrow(call, gimple_call_nothrow_p(call));
        if (gimple_call_noreturn_p(call))
            gimple_call_set_fntype(
                call, build_qualified_type(gimple_call_fntype(call), TYPE_QUAL_VOLATILE));
    } else if (TREE_CODE(target) == OBJ_TYPE_REF) {
        target = OBJ_TYPE_REF_EXPR(target);
    }
    gcall *hiding = gimple_build_call_internal(IFN_LAUNDER, 1, target);
    gimple_call_set_lhs(hiding, make_ssa_name(TREE_TYPE(target)));
    gimple_call_set_nothrow(hiding, true);
    insert_before(call, hiding);
    gimple_call_set_fn(call, gimple_call_lhs(hiding));
    update_stmt(call);
}

bool hides_callee(const gimple *statement)
{
    return gimple_call_internal_p(statement, IFN_LAUNDER);
}

tree callee_of(const gimple *call)
{
    tree target = gimple_call_fn(call);
    if (target && TREE_CODE(target) == SSA_NAME && hides_callee(SSA_NAME_DEF_STMT(target)))
        target = gimple_call_arg(SSA_NAME_DEF_STMT(target), 0);
    return gimple_call_addr_fndecl(target);
}

void mark_as_clone(tree function)
{
    DECL_ATTRIBUTES(function) =
        tree_cons(get_identifier(clone_attribute), NULL_TREE, DECL_ATTRIBUTES(function));
}

bool is_clone(tree function)
{
    return lookup_attribute(clone_attribute, DECL_ATTRIBUTES(function));
}

bool has_type_attribute(tree function_or_type, const char *name)
{
    tree type = TYPE_P(function_or_type) ? function_or_type : TREE_TYPE(function_or_type);
    if (POINTER_TYPE_P(type))
        type = TREE_TYPE(type);
    return lookup_attribute(name, TYPE_ATTRIBUTES(type));
}

bool is_declared_safe(tree function_or_type)
{
    return has_type_attribute(function_or_type, "transaction_safe") ||
           has_type_attribute(function_or_type, "transaction_may_cancel_outer");
}

std::string symbol_name(tree declaration)
{
    const char *name = IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME(declaration));
    return name + (name[0] == '*');
}

bool starts_with(const std::string &text, const char *prefix)
{
    return !text.compare(0, strlen(prefix), prefix);
}

void insert_before(gimple *statement, gimple *addition)
{
    gimple_stmt_iterator at = gsi_for_stmt(statement);
    gimple_set_location(addition, gimple_location(statement));
    gsi_insert_before(&at, addition, GSI_SAME_STMT);
}

void remove_statement(gimple *statement)
{
    gimple_stmt_iterator at = gsi_for_stmt(statement);
    basic_block block = gimple_bb(statement);
    unlink_stmt_vdef(statement);
    gsi_remove(&at, true);
    release_defs(statement);
    if (is_gimple_call(statement) && gimple_call_ctrl_altering_p(statement))
        gimple_purge_dead_abnormal_call_edges(block);
}

} // namespace itm
