/* Finds room for 2pl's words. */
#include "method/directory.h"

#include "base/pages.h"

#ifndef ITM_DIRECTORY_BITS
#define ITM_DIRECTORY_BITS 24
#endif

struct itm_directory itm_directory;

/* Where address space is dear, stripes share their words, and so conflict more. */
static _Atomic uint32_t few_words[1 << (ITM_DIRECTORY_BITS < 16 ? ITM_DIRECTORY_BITS : 16)];

void itm_directory_init(void)
{
    if (itm_directory.words)
        return;
    _Atomic uint32_t *words = itm_pages_map_sparse(sizeof *words << ITM_DIRECTORY_BITS);
    itm_directory.last =
        words ? (UINT32_C(1) << ITM_DIRECTORY_BITS) - 1 : ITM_COUNT_OF(few_words) - 1;
    itm_order_for_fork();
    itm_directory.words = words ? words : few_words;
}
