/* The sanitizers' settings, built in so that the command that a failure prints needs no others.
 * A report ends in abort(), which prints the seed. */
const char *__asan_default_options(void);
const char *__ubsan_default_options(void);
const char *__tsan_default_options(void);

/* The library tells locals by their address, so they must stay on the real stack. */
const char *__asan_default_options(void)
{
    return "abort_on_error=1:detect_stack_use_after_return=0";
}

const char *__ubsan_default_options(void)
{
    return "abort_on_error=1:print_stacktrace=1";
}

const char *__tsan_default_options(void)
{
    return "abort_on_error=1:halt_on_error=1";
}
