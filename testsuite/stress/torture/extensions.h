/* The library's extensions, without the inline code of retry.h, which needs -fgnu-tm. */
#ifndef TORTURE_EXTENSIONS_H
#define TORTURE_EXTENSIONS_H

#define ITM_ALT_BUILDING_RUNTIME
#include <itm-alt/retry.h>
#include <itm-alt/tools.h>

#endif
