/* Finds the C++ runtime's functions. */
#include "cxx/runtime.h"

#include "base/compiler.h"
#include "base/loader.h"

#include <stdatomic.h>
#include <string.h>

#define SHARED_RUNTIME "libstdc++.so"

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

void *itm_cxx_find(enum itm_cxx_function function, const void *caller)
{
    void *address = itm_cxx_known(function);
    if (likely(address))
        return address;
    struct dl_phdr_info module;
    if (itm_find_module(caller, &module) && !strstr(module.dlpi_name, SHARED_RUNTIME) &&
        (address = itm_function_in(&module, names[function])))
        return address;
    address = itm_find_loaded_function(names[function], SHARED_RUNTIME);
    if (!address)
        return itm_find_loaded_function(names[function], "");
    atomic_store_explicit(&known[function], address, memory_order_relaxed);
    return address;
}

/* The runtime that the caller's frames are unwound with is the one that it throws with. */
void *itm_cxx_find_for_exceptions(enum itm_cxx_function function, const void *caller)
{
    struct dl_phdr_info module;
    const void *personality = itm_find_module(caller, &module)
                                  ? itm_function_bound_in(&module, "__gxx_personality_v0")
                                  : NULL;
    void *own = personality && itm_find_module(personality, &module)
                    ? itm_function_in(&module, names[function])
                    : NULL;
    if (own)
        return own;
    /* The plugin that brought this library in may have lent it a runtime that is only its own. */
    void *found = itm_cxx_find(function, caller);
    if (found && itm_find_module(found, &module) && *module.dlpi_name &&
        !strstr(module.dlpi_name, SHARED_RUNTIME))
        own = itm_find_loaded_function(names[function], SHARED_RUNTIME);
    return own ? own : found;
}
