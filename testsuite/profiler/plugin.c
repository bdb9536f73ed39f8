/* A plugin with one exported site and one local site. */
#ifndef EXPORTED
#define EXPORTED exported_site
#endif

long plugin_counter;

__attribute__((noinline)) static void local_site(void)
{
    __transaction_atomic
    {
        plugin_counter += 2;
    }
}

void EXPORTED(void)
{
    __transaction_atomic
    {
        plugin_counter++;
    }
    local_site();
    local_site();
}
