/* What an access to memory needs in instrumented code. */
#ifndef ITM_PLUGIN_MEMORY_H
#define ITM_PLUGIN_MEMORY_H

#include "regions.h"

namespace itm
{

enum class memory {
    unguarded, /* not memory at all, or constant, or born within the transaction */
    logged,    /* this thread's alone, but a rollback has to restore it */
    shared
};

class memory_classifier
{
  public:
    explicit memory_classifier(function *fun);

    memory kind_of(tree reference) const;

  private:
    bool is_older_than_transaction(tree variable) const;

    function *fun;
    bool has_transactions;
    auto_bitmap older_variables;
};

/* Lets a barrier have the address of a local variable, which does not become shared by that. */
void lend_address(tree variable);

/* A C++ object whose address matters. The callee builds it through a pointer, with barriers. */
bool is_built_in_place(tree result);

/* The filling that -ftrivial-auto-var-init asks for. */
bool initializes_new_variable(const gimple *statement);

/* Coverage counters count every attempt, and belong to no transaction. */
bool is_profile_counter(tree reference);

} // namespace itm

#endif
