/* Refuses atomic transactions and transaction_safe functions that can reach unsafe code. The error
 * is at the line that leads there, and a note shows the unsafe statement itself. */
#include "causes.h"
#include "passes.h"
#include "regions.h"

namespace itm
{
namespace
{

struct cause {
    location_t location;
    enum gimple_code code;
    tree callee;
};

std::vector<cause> causes;

bool encloses(tree block, tree inner)
{
    while (inner && inner != block && TREE_CODE(inner) == BLOCK)
        inner = BLOCK_SUPERCONTEXT(inner);
    return inner == block;
}

/* Where the statement was written, or the call that it was inlined from. */
location_t line_within(gimple *enter, gimple *statement)
{
    location_t location = gimple_location(statement);
    for (tree block = gimple_block(statement);
         block && TREE_CODE(block) == BLOCK && !(enter && encloses(block, gimple_block(enter)));
         block = BLOCK_SUPERCONTEXT(block))
        if (inlined_function_outer_scope_p(block))
            location = BLOCK_SOURCE_LOCATION(block);
    return LOCATION_LOCUS(location);
}

void report(location_t location, const cause &why, bool is_in_transaction)
{
    static std::set<std::pair<location_t, location_t>> reported;
    if (!reported.emplace(location, why.location).second)
        return;
    const char *place = is_in_transaction ? "atomic transaction" : "transaction_safe function";
    auto_diagnostic_group group;
    if (why.callee)
        error_at(location, "unsafe function call %qD within %s", why.callee, place);
    else if (why.code == GIMPLE_CALL)
        error_at(location, "unsafe indirect function call within %s", place);
    else if (why.code == GIMPLE_ASM)
        error_at(location, "%<asm%> not allowed in %s", place);
    else
        error_at(location, "invalid use of volatile lvalue within %s", place);
    if (why.location != location && why.location != UNKNOWN_LOCATION)
        inform(why.location, "it is reached here");
}

void diagnose(function *fun, gimple *enter, const statements &code, code_search &search)
{
    for (gimple *statement : code)
        if (gimple *found = search.find({statement})) {
            push_cfun(fun);
            report(line_within(enter, statement), causes[constant_argument(found, 0)], enter);
            pop_cfun();
        }
}

} // namespace

tree record_cause(gimple *unsafe_statement)
{
    tree callee =
        is_gimple_call(unsafe_statement) ? gimple_call_fndecl(unsafe_statement) : NULL_TREE;
    causes.push_back({LOCATION_LOCUS(gimple_location(unsafe_statement)),
                      gimple_code(unsafe_statement), callee ? keep(callee) : NULL_TREE});
    return build_int_cst(unsigned_type_node, causes.size() - 1);
}

void diagnose_unsafe_code()
{
    code_search search(finds_irrevocability);
    cgraph_node *node;
    FOR_EACH_FUNCTION_WITH_GIMPLE_BODY (node) {
        function *fun = DECL_STRUCT_FUNCTION(node->decl);
        if (!fun || !fun->cfg)
            continue;
        if (is_clone(node->decl) && is_declared_safe(node->decl))
            diagnose(fun, nullptr, all_statements(fun), search);
        for (gimple *enter : markers_in(fun, marker::enter))
            if (constant_argument(enter, 0))
                diagnose(fun, enter, code_of_transaction(fun, enter).code, search);
    }

    FOR_EACH_FUNCTION_WITH_GIMPLE_BODY (node) {
        function *fun = DECL_STRUCT_FUNCTION(node->decl);
        if (!fun || !fun->cfg)
            continue;
        /* A profile would give a hidden callee away to the inliner. */
        for (gimple *statement : instrumented_code(fun).code)
            if (is_gimple_call(statement) && !gimple_call_fndecl(statement))
                gimple_remove_stmt_histograms(fun, statement);
    }
}

} // namespace itm
