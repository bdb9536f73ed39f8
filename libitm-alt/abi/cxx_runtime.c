/* Finds the C++ runtime's functions. */
#include "abi/cxx_runtime.h"

#include "abi/loaded_symbols.h"
#include "transaction/rollback.h"

#include <string.h>

/* Weak references cost no dependency, and make the linker export a program's own definitions. */
#define DECLARE_WEAK(id, symbol) \
    ITM_EXPORT __attribute__((weak)) void linked_##id(void) __asm__(#symbol);
#define LINKED(id, symbol) [id] = (void *)linked_##id,
#define NAME(id, symbol) [id] = #symbol,

ITM_CXX_FUNCTIONS(DECLARE_WEAK)

static void *_Atomic known[] = {ITM_CXX_FUNCTIONS(LINKED)};
static const char *const names[] = {ITM_CXX_FUNCTIONS(NAME)};

/* Relaxed, since the loader made the code ready before it was found. */
void *itm_cxx_known(enum itm_cxx_function function)
{
    return atomic_load_explicit(&known[function], memory_order_relaxed);
}

void *itm_cxx_find(enum itm_cxx_function function)
{
    void *address = itm_cxx_known(function);
    if (likely(address))
        return address;
    /* libstdc++ is never unloaded. A plugin with its own copy may be, so that is not remembered. */
    address = itm_find_loaded_function(names[function], "libstdc++.so");
    if (!address)
        return itm_find_loaded_function(names[function], "");
    atomic_store_explicit(&known[function], address, memory_order_relaxed);
    return address;
}

void *itm_cxx_require(enum itm_cxx_function function)
{
    void *address = itm_cxx_find(function);
    if (!address)
        itm_fail(itm_self, "the C++ runtime's %s is needed, but no loaded module exports it",
                 names[function]);
    return address;
}
