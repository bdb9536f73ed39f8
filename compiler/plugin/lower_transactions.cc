/* Turns each transaction statement into the markers and the two paths that symbols.h shows. */
#include "passes.h"
#include "symbols.h"

namespace itm
{
namespace
{

enum class place {
    outside,
    plain_path,
    instrumented_path
};

/* Whether `test` holds for a statement, optionally of the nested transactions too. */
bool contains(gimple_seq body, bool (*test)(gimple *), bool includes_nested)
{
    struct query {
        bool (*test)(gimple *);
        bool includes_nested, is_found;
    } search = {test, includes_nested, false};
    auto visit = [](gimple_stmt_iterator *at, bool *is_handled, walk_stmt_info *walk) {
        auto *asked = static_cast<query *>(walk->info);
        asked->is_found |= asked->test(gsi_stmt(*at));
        *is_handled = is_a<gtransaction *>(gsi_stmt(*at)) && !asked->includes_nested;
        return NULL_TREE;
    };
    walk_stmt_info walk = {};
    walk.info = &search;
    walk_gimple_seq(body, visit, nullptr, &walk);
    return search.is_found;
}

bool cancels_innermost(gimple *statement)
{
    return gimple_call_builtin_p(statement, BUILT_IN_TM_ABORT) &&
           !(TREE_CODE(gimple_call_arg(statement, 0)) == INTEGER_CST &&
             (constant_argument(statement, 0) & outerAbort));
}

/* Something outside refers to these, and could not refer to a copy as well. */
bool must_be_unique(gimple *statement)
{
    if (auto *label = dyn_cast<glabel *>(statement))
        return FORCED_LABEL(gimple_label_label(label)) || DECL_NONLOCAL(gimple_label_label(label));
    return is_gimple_omp(statement);
}

/* GCC declares the value of a transaction expression inside it, where a copy would get its own. */
void declare_value_outside(gimple_seq body)
{
    auto *scope = safe_dyn_cast<gbind *>(gimple_seq_first_stmt(body));
    for (tree *link = scope ? &scope->vars : nullptr; link && *link; link = &DECL_CHAIN(*link))
        if (tree variable = *link; DECL_ARTIFICIAL(variable) && DECL_NAME(variable) &&
                                   starts_with(IDENTIFIER_POINTER(DECL_NAME(variable)), "retval")) {
            *link = DECL_CHAIN(variable);
            DECL_CHAIN(variable) = NULL_TREE;
            record_vars(variable);
            return;
        }
}

void lower_all(gimple_seq *body, place where);

class lowering
{
  public:
    explicit lowering(gtransaction *transaction)
        : location(gimple_location(transaction)), body(gimple_transaction_body(transaction)),
          is_atomic(!(gimple_transaction_subcode(transaction) & GTMA_IS_RELAXED)),
          may_cancel((gimple_transaction_subcode(transaction) & GTMA_IS_OUTER) ||
                     contains(body, cancels_innermost, false))
    {
    }

    gimple_seq lower(place where)
    {
        if (where != place::outside && !may_cancel) {
            lower_all(&body, where);
            return body;
        }
        declare_value_outside(body);
        bool has_plain_path =
            where != place::instrumented_path && !contains(body, must_be_unique, true);
        gimple_seq copy = has_plain_path ? copy_gimple_seq_and_replace_locals(body) : nullptr;
        tree over = create_artificial_label(location), plain = create_artificial_label(location);

        add_begin(has_plain_path);
        if (may_cancel)
            add_jump_on(a_abortTransaction, over);
        if (has_plain_path)
            add_jump_on(a_runUninstrumentedCode, plain);
        add(build_marker(marker::enter, {number(is_atomic)}));
        add_path(body, place::instrumented_path);
        if (has_plain_path) {
            add(gimple_build_goto(over));
            add(gimple_build_label(plain));
            add_path(copy, place::plain_path);
        }
        add(gimple_build_label(over));
        return code;
    }

  private:
    static tree number(unsigned value)
    {
        return build_int_cst(unsigned_type_node, value);
    }

    gimple_seq located(gimple *statement) const
    {
        gimple_set_location(statement, location);
        return gimple_seq_alloc_with_stmt(statement);
    }

    void add(gimple *statement)
    {
        gimple_seq_add_seq(&code, located(statement));
    }

    void add_begin(bool has_plain_path)
    {
        unsigned properties = pr_instrumentedCode;
        if (has_plain_path)
            properties |= pr_uninstrumentedCode;
        if (!may_cancel)
            properties |= pr_hasNoAbort;
        gcall *begin = build_marker(marker::begin, {number(properties)});
        actions = create_tmp_var(unsigned_type_node);
        gimple_call_set_lhs(begin, actions);
        add(begin);
    }

    void add_jump_on(unsigned action, tree target)
    {
        tree bit = create_tmp_var(unsigned_type_node), next = create_artificial_label(location);
        add(gimple_build_assign(bit, BIT_AND_EXPR, actions, number(action)));
        add(gimple_build_cond(NE_EXPR, bit, number(0), target, next));
        add(gimple_build_label(next));
    }

    /* However control leaves the path, it commits. */
    void add_path(gimple_seq path, place where)
    {
        lower_all(&path, where);
        bool is_plain = where == place::plain_path;
        gimple_seq commit =
            located(is_plain ? build_runtime_call("_ITM_commitTransaction", void_type_node, {})
                             : build_marker(marker::leave, {number(may_cancel)}));
        if (flag_exceptions) {
            tree exception = create_tmp_var(ptr_type_node);
            gcall *fetch =
                gimple_build_call(builtin_decl_explicit(BUILT_IN_EH_POINTER), 1, integer_zero_node);
            gimple_call_set_lhs(fetch, exception);
            gimple_seq unwind = located(fetch);
            gimple_seq_add_seq(&unwind,
                               located(is_plain ? build_runtime_call("_ITM_commitTransactionEH",
                                                                     void_type_node, {exception})
                                                : build_marker(marker::leave_by_exception,
                                                               {number(may_cancel), exception})));
            commit = located(gimple_build_eh_else(commit, unwind));
        }
        add(gimple_build_try(path, commit, GIMPLE_TRY_FINALLY));
    }

    location_t location;
    gimple_seq body;
    bool is_atomic, may_cancel;
    tree actions = NULL_TREE;
    gimple_seq code = nullptr;
};

void lower_all(gimple_seq *body, place where)
{
    auto visit = [](gimple_stmt_iterator *at, bool *is_handled, walk_stmt_info *walk) {
        if (auto *transaction = dyn_cast<gtransaction *>(gsi_stmt(*at))) {
            gimple_seq code = lowering(transaction).lower(*static_cast<place *>(walk->info));
            gsi_insert_seq_before(at, code, GSI_SAME_STMT);
            gsi_replace(at, gimple_build_nop(), false);
            *is_handled = true;
        }
        return NULL_TREE;
    };
    walk_stmt_info walk = {};
    walk.info = &where;
    walk_gimple_seq_mod(body, visit, nullptr, &walk);
}

} // namespace

void lower_transactions(function *fun)
{
    gimple_seq body = gimple_body(fun->decl);
    lower_all(&body, place::outside);
    gimple_set_body(fun->decl, body);
}

} // namespace itm
