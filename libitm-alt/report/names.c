/* Finds and demangles names for the report. */
#include "report/names.h"

#include "report/symbols.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Weak, so that they bring no dependency and take nothing out of a static library. */
ITM_EXPORT __attribute__((weak)) char *__cxa_demangle(const char *mangled, char *buffer,
                                                      size_t *size, int *status);
ITM_EXPORT __attribute__((weak)) void *__libc_realloc(void *block, size_t size);

static const struct itm_sites *all_sites;
static bool may_demangle;
static struct itm_name name;

static struct itm_symbol find_beside_sites(uintptr_t address, unsigned type)
{
    struct itm_symbol symbol = {0};
    uintptr_t tried_base = UINTPTR_MAX;
    for (size_t i = 0; i < all_sites->count && !symbol.name; i++) {
        const struct itm_site *site = all_sites->ranked[i];
        if (site->module->base != tried_base)
            symbol = itm_find_symbol(site->module, address, type);
        tried_base = site->module->base;
    }
    return symbol;
}

void itm_names_init(const struct itm_sites *sites)
{
    all_sites = sites;
    /* The demangler allocates, and an allocator that runs transactions may wait for ever. */
    may_demangle = __cxa_demangle && (realloc == __libc_realloc ||
                                      !find_beside_sites((uintptr_t)realloc, STT_FUNC).name);
}

/* Also for a C function, whose clone is mangled as _Z, the length and the name. */
static void demangle_name(void)
{
    if (strncmp(name.text, "_Z", 2) != 0)
        return;
    char *rest = name.text + 2;
    size_t length = *rest >= '1' && *rest <= '9' ? strtoul(rest, &rest, 10) : 0;
    if (length && length == strlen(rest)) {
        memmove(name.text, rest, length + 1);
        return;
    }
    char *demangled = may_demangle ? __cxa_demangle(name.text, NULL, NULL, NULL) : NULL;
    if (demangled) {
        snprintf(name.text, sizeof name.text, "%s", demangled);
        free(demangled);
    }
}

static const struct itm_name *readable(struct itm_symbol symbol)
{
    static const char clone_prefix[] = "_ZGTt";
    const char *raw = symbol.name ? symbol.name : "";
    bool is_clone = !strncmp(raw, clone_prefix, strlen(clone_prefix));
    if (is_clone)
        snprintf(name.text, sizeof name.text, "_Z%s", raw + strlen(clone_prefix));
    else
        snprintf(name.text, sizeof name.text, "%s", raw);
    demangle_name();

    size_t used = strlen(name.text);
    if (is_clone)
        snprintf(name.text + used, sizeof name.text - used, " [transaction clone]");
    name.distance = symbol.distance;
    return &name;
}

const struct itm_name *itm_name_of_site(const struct itm_site *site)
{
    return readable(itm_find_symbol(site->module, site->module->base + site->offset, STT_FUNC));
}

const struct itm_name *itm_name_of_hot_address(const struct itm_site *site)
{
    struct itm_symbol symbol = itm_find_symbol(site->module, site->hot_address, STT_OBJECT);
    if (!symbol.name)
        symbol = itm_find_symbol(itm_program_module(), site->hot_address, STT_OBJECT);
    return readable(symbol.name ? symbol : find_beside_sites(site->hot_address, STT_OBJECT));
}
