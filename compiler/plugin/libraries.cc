/* Tables of library functions, by assembler name. */
#include "libraries.h"

#include "../support/replaced.h"

namespace itm
{
namespace
{

struct replacement {
    const char *name, *replacement;
};

struct math_function {
    const char *name;
    unsigned written[2]; /* bytes, through the second and the third argument */
    bool writes_signgam;
};

#define QUOTED(name) #name,
#define LISTED(name) name,
#define BOTH_QUOTED(name, replacement) {#name, #replacement},
#define SECOND_QUOTED(name, replacement) {name, #replacement},
#define MATH(name, second, third) {#name, {second, third}, false},
#define GAMMA(name) {#name, {0, 0}, true},

/* The first entry for a name counts. */
const replacement libc_replacements[] = {{"malloc", "_ITM_malloc"},
                                         {"calloc", "_ITM_calloc"},
                                         {"free", "_ITM_free"},
                                         {"memcpy", "_ITM_memcpyRtWt"},
                                         {"memmove", "_ITM_memmoveRtWt"},
                                         {"memset", "_ITM_memsetW"},
                                         {"__builtin_memcmp_eq", "itm_libc_memcmp"},
                                         {"__builtin_strcmp_eq", "itm_libc_strcmp"},
                                         {"__builtin_strncmp_eq", "itm_libc_strncmp"},
                                         ITM_LIBC_REPLACED(BOTH_QUOTED)};
const replacement cloned_for_libstdcxx[] = {ITM_CXX_CLONED(SECOND_QUOTED)};
const replacement replaced_in_libstdcxx[] = {ITM_CXX_REPLACED(SECOND_QUOTED)};
const math_function math_functions[] = {ITM_LIBC_MATH(MATH) ITM_LIBC_MATH_WITH_SIGNGAM(GAMMA)};

template <const auto &table> auto find_in(tree function)
{
    using entry = decltype(&table[0]);
    static const std::map<std::string, entry> index = [] {
        std::map<std::string, entry> entries;
        for (const auto &each : table)
            entries.emplace(each.name, &each);
        return entries;
    }();
    auto found = index.find(symbol_name(function));
    return found == index.end() ? nullptr : found->second;
}

bool starts_with_any(const std::string &name, std::initializer_list<const char *> prefixes)
{
    return std::any_of(prefixes.begin(), prefixes.end(),
                       [&](const char *prefix) { return starts_with(name, prefix); });
}

bool contains(const std::string &name, const char *part)
{
    return name.find(part) != std::string::npos;
}

bool is_string_member(const std::string &name)
{
    return starts_with_any(name, {"_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE",
                                  "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE",
                                  "_ZNSaIcE", "_ZNKSaIcE"});
}

/* The replaceable forms, as opposed to a program's own placement forms. */
bool is_new_or_delete(const std::string &name)
{
    static const std::set<std::string> forms = [] {
        std::set<std::string> names;
        for (const char *base : {"_Znwm", "_Znam", "_ZdlPv", "_ZdaPv", "_ZdlPvm", "_ZdaPvm"})
            for (const char *aligned : {"", "St11align_val_t"})
                for (const char *nothrow : {"", "RKSt9nothrow_t"})
                    names.insert(std::string(base) + aligned + nothrow);
        return names;
    }();
    return forms.count(name);
}

void save_bytes(gcall *call, tree address, unsigned size)
{
    insert_before(call, build_runtime_call("itm_libc_save_bytes", void_type_node,
                                           {address, build_int_cst(size_type_node, size)}));
}

tree declare_signgam()
{
    static tree variable;
    if (!variable) {
        variable = keep(
            build_decl(UNKNOWN_LOCATION, VAR_DECL, get_identifier("signgam"), integer_type_node));
        DECL_EXTERNAL(variable) = TREE_PUBLIC(variable) = TREE_ADDRESSABLE(variable) = true;
        DECL_ARTIFICIAL(variable) = true;
        SET_DECL_ASSEMBLER_NAME(variable, DECL_NAME(variable));
        varpool_node::get_create(variable);
    }
    return variable;
}

} // namespace

std::string clone_name(const std::string &name)
{
    return "_ZGTt" +
           (starts_with(name, "_Z") ? name.substr(2) : std::to_string(name.size()) + name);
}

bool is_harmless_builtin(tree function)
{
    if (!fndecl_built_in_p(function))
        return false;
    if (TREE_READONLY(function))
        return true;
    if (!fndecl_built_in_p(function, BUILT_IN_NORMAL))
        return false;
    built_in_function code = DECL_FUNCTION_CODE(function);
    switch (code) {
    CASE_BUILT_IN_ALLOCA:
    case BUILT_IN_STACK_SAVE:
    case BUILT_IN_STACK_RESTORE:
    case BUILT_IN_VA_START:
    case BUILT_IN_VA_COPY:
    case BUILT_IN_VA_END:
    case BUILT_IN_VA_ARG_PACK:
    case BUILT_IN_VA_ARG_PACK_LEN:
    case BUILT_IN_NEXT_ARG:
    case BUILT_IN_EH_POINTER:
    case BUILT_IN_EH_FILTER:
    case BUILT_IN_EH_COPY_VALUES:
    case BUILT_IN_UNWIND_RESUME:
    case BUILT_IN_TRAP:
    case BUILT_IN_PREFETCH:
    case BUILT_IN_RETURN_ADDRESS:
    case BUILT_IN_FRAME_ADDRESS:
    case BUILT_IN_PROFILE_FUNC_ENTER:
    case BUILT_IN_PROFILE_FUNC_EXIT:
        return true;
    default:
        return (code > BEGIN_SANITIZER_BUILTINS && code < END_SANITIZER_BUILTINS) ||
               starts_with_any(symbol_name(function),
                               {"_ITM_", "__builtin_object_size", "__builtin_dynamic_object_size"});
    }
}

bool is_pure_in_library(tree function)
{
    static const std::set<std::string> names = {ITM_LIBC_PURE(QUOTED) ITM_CXX_PURE(LISTED)};
    return names.count(symbol_name(function));
}

tree libc_replacement(tree function)
{
    const replacement *entry = find_in<libc_replacements>(function);
    return entry ? declare_like(entry->replacement, function) : NULL_TREE;
}

tree libstdcxx_replacement(tree function)
{
    if (const replacement *entry = find_in<cloned_for_libstdcxx>(function))
        return declare_like(clone_name(entry->replacement), function);
    const replacement *entry = find_in<replaced_in_libstdcxx>(function);
    return entry ? declare_like(entry->replacement, function) : NULL_TREE;
}

bool is_string_member(tree function)
{
    return is_string_member(symbol_name(function));
}

bool is_new_or_delete(tree function)
{
    return (DECL_IS_OPERATOR_NEW_P(function) || DECL_IS_OPERATOR_DELETE_P(function)) &&
           is_new_or_delete(symbol_name(function));
}

bool has_clone_in_library(tree function)
{
    return is_string_member(function) || is_new_or_delete(function);
}

bool is_math_function(tree function)
{
    return find_in<math_functions>(function);
}

void save_what_math_writes(gcall *call, tree function)
{
    const math_function *entry = find_in<math_functions>(function);
    if (flag_errno_math)
        insert_before(call, build_runtime_call("itm_libc_save_errno", void_type_node, {}));
    for (unsigned i = 0; i < 2; i++)
        if (entry->written[i] && i + 1 < gimple_call_num_args(call))
            save_bytes(call, unshare_expr_without_location(gimple_call_arg(call, i + 1)),
                       entry->written[i]);
    if (entry->writes_signgam)
        save_bytes(call, build_fold_addr_expr(declare_signgam()), sizeof(int));
}

bool is_type_erasure_helper(tree function)
{
    std::string name = symbol_name(function);
    return starts_with_any(name, {"_ZNSt17_Function_handler", "_ZNSt14_Function_base"}) ||
           disposes_of_shared_object(function) ||
           (starts_with(name, "_ZNSt") && contains(name, "_Sp_counted_") &&
            contains(name, "10_M_destroyEv"));
}

bool disposes_of_shared_object(tree function)
{
    std::string name = symbol_name(function);
    return starts_with_any(name, {"_ZNSt15_Sp_counted_ptr", "_ZNSt19_Sp_counted_deleter",
                                  "_ZNSt23_Sp_counted_ptr_inplace", "_ZNSt17_Sp_counted_array"}) &&
           contains(name, "10_M_disposeEv");
}

bool may_call_what(tree target)
{
    const int slot_after_destructors = 2;
    if (!target || TREE_CODE(target) != OBJ_TYPE_REF)
        return false;
    tree type = TREE_TYPE(TREE_TYPE(target));
    return tree_to_shwi(OBJ_TYPE_REF_TOKEN(target)) == slot_after_destructors &&
           type_num_arguments(type) == 1 && POINTER_TYPE_P(TREE_TYPE(type)) &&
           TYPE_MAIN_VARIANT(TREE_TYPE(TREE_TYPE(type))) == char_type_node;
}

trees table_entries_for_what(tree type)
{
    trees entries;
    for (const char *name : {ITM_CXX_LITERAL_MESSAGES(LISTED)})
        entries.insert(entries.end(), 2, declare_runtime_function(name, type));
    for (const char *name : {ITM_CXX_STORED_MESSAGES(LISTED)})
        entries.insert(entries.end(), {declare_runtime_function(name, type),
                                       declare_runtime_function(clone_name(name), type)});
    return entries;
}

bool never_waits(tree function)
{
    std::string name = symbol_name(function);
    if (starts_with(name, "_ZGTt")) {
        size_t identifier = name.find_first_not_of("0123456789", 5);
        name = identifier > 5 ? name.substr(identifier) : "_Z" + name.substr(5);
    }
    /* These call the program back. */
    if (starts_with_any(name,
                        {"itm_libc_qsort", "itm_libc_bsearch", "itm_map_destroy_with",
                         "itm_cxx_drop_owner", "_ITM_cxa_end_catch", "_ITM_addUserUndoAction"}))
        return false;
    /* Not itm_forbid_writes, which needs a revocable transaction just as a wait does. */
    static const std::set<std::string> others = {"itm_add",
                                                 "itm_peek",
                                                 "itm_attempt",
                                                 "itm_on_commit",
                                                 "itm_queue_create",
                                                 "itm_queue_destroy",
                                                 "itm_queue_size",
                                                 "itm_queue_close",
                                                 "itm_queue_is_closed",
                                                 "__cxa_rethrow",
                                                 "__cxa_get_exception_ptr"};
    return fndecl_built_in_p(function) || is_pure_in_library(function) ||
           is_math_function(function) || is_string_member(name) || is_new_or_delete(name) ||
           others.count(name) ||
           starts_with_any(name, {"_ITM_", "itm_libc_", "itm_cxx_", "itm_map_", "itm_queue_try_",
                                  "itm_stats_"});
}

} // namespace itm
