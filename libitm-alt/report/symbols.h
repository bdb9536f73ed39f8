/* Symbols from a module's file. The loader is not asked, since its locks may be held for good. */
#ifndef ITM_REPORT_SYMBOLS_H
#define ITM_REPORT_SYMBOLS_H

#include "profile/modules.h"

struct itm_symbol {
    const char *name;  /* NULL if there is none; valid until the next search */
    uint64_t distance; /* from its start */
};

/* The symbol of the type (STT_FUNC or STT_OBJECT) that covers the address. There is none if the
 * file is gone, damaged or no longer the one that was loaded. */
struct itm_symbol itm_find_symbol(const struct itm_module *module, uintptr_t address,
                                  unsigned type);

#endif
