/* Clones have GCC's names and calling convention, so they mix with code from plain GCC.
 *
 * Only a promised clone is exported. Any other may go irrevocable in one file and not in another,
 * depending on the definitions that each sees, so the linker must not merge them. */
#include "clones.h"

#include "../support/replaced.h"
#include "libraries.h"
#include "routes.h"

namespace itm
{
namespace
{

cgraph_node *copy_body(cgraph_node *original, tree declaration)
{
    cgraph_node *clone = original->create_version_clone(declaration, vNULL, nullptr);
    clone->lowered = true;
    tree_function_versioning(original->decl, declaration, nullptr, nullptr, false, nullptr,
                             nullptr);
    DECL_ARTIFICIAL(declaration) = DECL_ARTIFICIAL(original->decl); /* or gcov would leave it out */
    return clone;
}

cgraph_node *copy_thunk(cgraph_node *original, tree declaration, tree target)
{
    tree *link = &DECL_ARGUMENTS(declaration);
    for (tree parameter = DECL_ARGUMENTS(original->decl); parameter;
         parameter = DECL_CHAIN(parameter)) {
        *link = copy_node(parameter);
        DECL_CONTEXT(*link) = declaration;
        link = &DECL_CHAIN(*link);
    }
    DECL_IGNORED_P(declaration) = true;
    cgraph_node *clone = cgraph_node::create(declaration);
    clone->definition = clone->analyzed = clone->thunk = true;
    thunk_info adjustment = *thunk_info::get(original);
    adjustment.alias = target;
    *thunk_info::get_create(clone) = adjustment;
    clone->create_edge(cgraph_node::get_create(target), nullptr, clone->count);
    expand_thunk(clone, false, true);
    clone->remove_callees();
    return clone;
}

} // namespace

clone_maker::clone_maker()
    : exports_string_clones(symtab_node::get_for_asmname(get_identifier(ITM_CXX_STRING_CLONES)))
{
    /* libstdc++ has the originals, and programs should go on using those. */
    symtab_node *node;
    FOR_EACH_DEFINED_SYMBOL (node)
        if (exports_string_clones && is_string_member(node->decl))
            node->forced_by_abi = node->force_output = false;
}

bool clone_maker::is_exported(tree function) const
{
    return TREE_PUBLIC(function) && !DECL_EXTERNAL(function) && !is_unsafe_allocator(function) &&
           (promises_clone(function) || (exports_string_clones && is_string_member(function)));
}

tree clone_maker::existing_clone_of(tree function) const
{
    auto found = clones.find(function);
    return found == clones.end() ? NULL_TREE : found->second;
}

tree clone_maker::clone_of(tree function)
{
    if (tree clone = existing_clone_of(function))
        return clone;
    push_cfun(nullptr);
    tree clone = make(function);
    pop_cfun();
    return clones[function] = clone;
}

function *clone_maker::next_copy()
{
    if (copies.empty())
        return nullptr;
    function *copy = copies.back();
    copies.pop_back();
    return copy;
}

tree clone_maker::copy_declaration(tree function) const
{
    tree clone = copy_node(function);
    SET_DECL_ASSEMBLER_NAME(clone, get_identifier(clone_name(symbol_name(function)).c_str()));
    SET_DECL_RTL(clone, nullptr);
    set_decl_built_in_function(clone, NOT_BUILT_IN, 0);
    DECL_STRUCT_FUNCTION(clone) = nullptr;
    DECL_INITIAL(clone) = DECL_RESULT(clone) = DECL_VINDEX(clone) = NULL_TREE;
    DECL_STATIC_CONSTRUCTOR(clone) = DECL_STATIC_DESTRUCTOR(clone) = DECL_VIRTUAL_P(clone) = false;
    DECL_PRESERVE_P(clone) = DECL_FUNCTION_VERSIONED(clone) = false;
    FUNCTION_DECL_DECL_TYPE(clone) = NONE;
    DECL_IS_REPLACEABLE_OPERATOR(clone) = false;
    DECL_ATTRIBUTES(clone) = copy_list(DECL_ATTRIBUTES(function));
    for (const char *attribute :
         {"alias", "weakref", "symver", "target_clones", "used", "gnu_inline"})
        DECL_ATTRIBUTES(clone) = remove_attribute(attribute, DECL_ATTRIBUTES(clone));
    mark_as_clone(clone);
    return clone;
}

void clone_maker::set_linkage(cgraph_node *clone, cgraph_node *original) const
{
    /* Its address may be taken later. GCC will find out again if it is local. */
    clone->local = false;
    if (!is_exported(original->decl)) {
        clone->make_decl_local();
        clone->externally_visible = false;
        return;
    }
    clone->externally_visible = original->externally_visible;
    clone->forced_by_abi = original->forced_by_abi || !promises_clone(original->decl);
    clone->force_output = original->force_output;
    if (original->get_comdat_group() && !clone->alias)
        clone->set_comdat_group(DECL_ASSEMBLER_NAME(clone->decl));
}

tree clone_maker::make(tree function)
{
    if (!has_body(function)) {
        tree declaration = copy_declaration(function);
        DECL_EXTERNAL(declaration) = true;
        return declaration;
    }
    cgraph_node *original = cgraph_node::get(function), *clone;
    if (original->alias) {
        tree target = clone_of(original->get_alias_target()->decl);
        if (!is_exported(function))
            return target;
        clone = cgraph_node::create_alias(copy_declaration(function), target);
        clone->resolve_alias(cgraph_node::get(target));
    } else {
        clone = original->thunk ? copy_thunk(original, copy_declaration(function),
                                             original->callees->callee->function_symbol()->decl)
                                : copy_body(original, copy_declaration(function));
        copies.push_back(DECL_STRUCT_FUNCTION(clone->decl));
    }
    set_linkage(clone, original);
    return clone->decl;
}

/* GCC's start-up files register the section. Unlike GCC's own table, this is an ordinary variable,
 * which link-time optimization keeps, and it is marked to survive --gc-sections. */
void emit_clone_table(const trees &entries)
{
    if (entries.empty())
        return;
    vec<constructor_elt, va_gc> *addresses = nullptr;
    for (tree function : entries) {
        TREE_ADDRESSABLE(function) = true;
        cgraph_node::get_create(function);
        CONSTRUCTOR_APPEND_ELT(addresses, size_int(vec_safe_length(addresses)),
                               fold_convert(ptr_type_node, build_fold_addr_expr(function)));
    }
    tree type = build_array_type_nelts(ptr_type_node, entries.size());
    tree table = build_decl(UNKNOWN_LOCATION, VAR_DECL, get_identifier("__itm_clone_table"), type);
    SET_DECL_ASSEMBLER_NAME(table, DECL_NAME(table));
    TREE_STATIC(table) = TREE_USED(table) = TREE_ADDRESSABLE(table) = true;
    DECL_PRESERVE_P(table) = DECL_ARTIFICIAL(table) = DECL_IGNORED_P(table) = true;
    /* Padding between two files' tables would be taken for entries. */
    SET_DECL_ALIGN(table, TYPE_ALIGN(ptr_type_node));
    DECL_USER_ALIGN(table) = true;
    for (const char *attribute : {"used", "retain"})
        DECL_ATTRIBUTES(table) =
            tree_cons(get_identifier(attribute), NULL_TREE, DECL_ATTRIBUTES(table));
    DECL_INITIAL(table) = build_constructor(type, addresses);
    TREE_STATIC(DECL_INITIAL(table)) = TREE_CONSTANT(DECL_INITIAL(table)) = true;
    set_decl_section_name(table, ".tm_clone_table");
    varpool_node::add(table);
    varpool_node::get(table)->analyze();
}

} // namespace itm
