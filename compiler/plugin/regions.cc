/* A forward analysis of the control flow, which counts the open levels at each block. */
#include "regions.h"

namespace itm
{
namespace
{

/* The masks have a bit for each open level, the lowest for the innermost. */
struct nesting {
    bool is_reached = false;
    bool is_ambiguous = false;
    unsigned depth = 0;
    uint64_t irrevocable = 0;
    uint64_t atomic = 0;

    bool needs_barriers() const
    {
        return depth && !(irrevocable & 1);
    }

    /* A nested level may cancel, so it needs barriers even if its parent is irrevocable. */
    void enter(bool is_atomic)
    {
        depth++;
        irrevocable <<= 1;
        atomic = atomic << 1 | (atomic & 1) | is_atomic;
    }

    void leave()
    {
        depth -= depth > 0;
        irrevocable = depth ? irrevocable >> 1 | (irrevocable & 1) : 0;
        atomic >>= 1;
    }

    /* Returns whether anything changed. */
    bool merge(const nesting &other)
    {
        nesting old = *this;
        if (!is_reached) {
            *this = other;
            return true;
        }
        is_ambiguous |= other.is_ambiguous || !depth != !other.depth;
        if (depth == other.depth) {
            irrevocable &= other.irrevocable;
        } else if (other.depth && (!depth || other.depth < depth)) {
            depth = other.depth;
            irrevocable = other.irrevocable & (old.depth ? old.irrevocable : ~uint64_t(0));
        }
        return old.is_ambiguous != is_ambiguous || old.depth != depth ||
               old.irrevocable != irrevocable;
    }
};

class analysis
{
  public:
    analysis(function *fun, const statement_test &goes_irrevocable)
        : fun(fun), goes_irrevocable(goes_irrevocable), at_start(last_basic_block_for_fn(fun))
    {
    }

    region from_entry(bool is_instrumented, bool is_atomic)
    {
        nesting state;
        state.is_reached = true;
        if (is_instrumented)
            state.enter(is_atomic);
        flow_out(ENTRY_BLOCK_PTR_FOR_FN(fun), state);
        return solve();
    }

    region from_marker(gimple *enter)
    {
        is_one_transaction = true;
        nesting state;
        state.is_reached = true;
        run(gsi_for_stmt(enter), state, true);
        flow_out(gimple_bb(enter), state);
        return solve();
    }

  private:
    void record(gimple *statement, const nesting &state)
    {
        if (is_gimple_debug(statement) || !state.needs_barriers())
            return;
        (state.is_ambiguous ? result.ambiguous : result.code).push_back(statement);
        if (is_a<greturn *>(statement) ||
            (marker_of(statement) == marker::leave && state.depth == 1) ||
            (is_gimple_call(statement) && gimple_call_noreturn_p(statement) &&
             !goes_irrevocable(statement)))
            result.can_end_revocably = true;
    }

    void run(gimple_stmt_iterator at, nesting &state, bool is_recording)
    {
        for (; !gsi_end_p(at); gsi_next(&at)) {
            gimple *statement = gsi_stmt(at);
            if (is_recording)
                record(statement, state);
            marker kind = marker_of(statement);
            if (kind == marker::enter)
                state.enter(constant_argument(statement, 0));
            else if (kind == marker::leave || kind == marker::leave_by_exception)
                state.leave();
            /* In atomic code this is an error, and the later ones should be found too. */
            else if (state.needs_barriers() && !(state.atomic & 1) && goes_irrevocable(statement))
                state.irrevocable |= 1;
            if (is_one_transaction && !state.depth)
                return;
        }
    }

    /* The abnormal edges of calls lead to a setjmp or a non-local label, wherever that is. */
    void flow_out(basic_block block, const nesting &state)
    {
        if (is_one_transaction && !state.depth)
            return;
        gimple *last = block->index < NUM_FIXED_BLOCKS ? nullptr : last_stmt(block);
        bool is_computed_goto = last && is_a<ggoto *>(last);
        edge out;
        edge_iterator edges;
        FOR_EACH_EDGE (out, edges, block->succs)
            if ((!(out->flags & EDGE_ABNORMAL) || is_computed_goto) &&
                out->dest->index != EXIT_BLOCK && at_start[out->dest->index].merge(state))
                pending.push_back(out->dest);
    }

    region solve()
    {
        while (!pending.empty()) {
            basic_block block = pending.back();
            pending.pop_back();
            nesting state = at_start[block->index];
            run(gsi_start_bb(block), state, false);
            flow_out(block, state);
        }
        basic_block block;
        FOR_EACH_BB_FN (block, fun)
            if (at_start[block->index].is_reached)
                run(gsi_start_bb(block), at_start[block->index], true);
        return result;
    }

    function *fun;
    const statement_test &goes_irrevocable;
    bool is_one_transaction = false;
    std::vector<nesting> at_start;
    std::vector<basic_block> pending;
    region result;
};

} // namespace

bool is_irrevocability_marker(gimple *statement)
{
    return marker_of(statement) == marker::go_irrevocable;
}

region instrumented_code(function *fun, const statement_test &goes_irrevocable)
{
    if (!is_clone(fun->decl) && !has_markers(fun))
        return {};
    return analysis(fun, goes_irrevocable)
        .from_entry(is_clone(fun->decl), is_declared_safe(fun->decl));
}

region code_of_transaction(function *fun, gimple *enter, const statement_test &goes_irrevocable)
{
    return analysis(fun, goes_irrevocable).from_marker(enter);
}

region code_if_cloned(function *fun, const statement_test &goes_irrevocable)
{
    return analysis(fun, goes_irrevocable).from_entry(true, false);
}

statements all_statements(function *fun)
{
    statements code;
    basic_block block;
    FOR_EACH_BB_FN (block, fun)
        for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
            code.push_back(gsi_stmt(at));
    return code;
}

statements markers_in(function *fun, marker kind)
{
    statements found;
    for (gimple *statement : all_statements(fun))
        if (marker_of(statement) == kind)
            found.push_back(statement);
    return found;
}

bool finds_irrevocability(gimple *statement, functions &callees)
{
    tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
    if (callee && is_clone(callee) && !is_declared_safe(callee))
        callees.push_back(cgraph_node::get_create(callee));
    return is_irrevocability_marker(statement) ||
           marker_of(statement) == marker::may_go_irrevocable;
}

statements body_of(tree function)
{
    return all_statements(
        DECL_STRUCT_FUNCTION(cgraph_node::get(function)->function_symbol()->decl));
}

gimple *code_search::find(const statements &code)
{
    functions pending;
    auto find_in = [&](const statements &part) -> gimple * {
        for (gimple *statement : part)
            if (is_sought(statement, pending))
                return statement;
        return nullptr;
    };
    std::set<cgraph_node *> visited;
    gimple *found = find_in(code);
    while (!found && !pending.empty()) {
        cgraph_node *node = pending.back()->function_symbol();
        pending.pop_back();
        if (node->has_gimple_body_p() && !without_any.count(node) && visited.insert(node).second)
            found = find_in(body_of(node->decl));
    }
    if (!found)
        without_any.insert(visited.begin(), visited.end());
    return found;
}

} // namespace itm
