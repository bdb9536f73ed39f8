/* What may not be written inside a transaction or a safe function, whatever it calls. */
void (*pointer)(void);
__attribute__((transaction_may_cancel_outer)) void cancel_outer(void);

// clang-format off
void transaction(void)
{
    __transaction_atomic {
        pointer(); /* error: unsafe indirect function call within atomic transaction */
        cancel_outer(); /* error: not within outer transaction */
        __transaction_relaxed { } /* error: relaxed transaction in atomic transaction */
        __transaction_atomic [[outer]] { } /* error: outer transaction in transaction */
    }
    __transaction_atomic [[outer]] { __transaction_atomic { cancel_outer(); } }
    __transaction_relaxed { pointer(); }
}

__attribute__((transaction_safe)) void safe(void)
{
    pointer(); /* error: within transaction_safe function */
    __transaction_relaxed { } /* error: relaxed transaction in transaction_safe function */
    __transaction_atomic [[outer]] { } /* error: outer transaction in transaction_safe function */
}
