/* A frame whose personality routine turns exceptions back. */
#include "base/hook.h"

#include "base/compiler.h"
#include "base/diagnostic.h"

#include <unwind.h>

/* A search that fails makes the thrower call std::terminate. pthread_exit does not search. */
_Unwind_Reason_Code itm_hook_personality(int version, _Unwind_Action phase);
__attribute__((used)) _Unwind_Reason_Code itm_hook_personality(int version, _Unwind_Action phase)
{
    (void)version;
    if (!(phase & _UA_SEARCH_PHASE))
        return _URC_CONTINUE_UNWIND;
    itm_say("a commit or abort hook threw an exception, which ends the program");
    return _URC_FATAL_PHASE1_ERROR;
}

ITM_NOINLINE void itm_call_hook(void (*hook)(void *), void *argument)
{
    hook(argument);
#ifdef __GCC_HAVE_DWARF2_CFI_ASM
    /* 0x1b: as a four-byte offset. Coming last, it also keeps the call from being a jump. */
    __asm__ volatile(".cfi_personality 0x1b, itm_hook_personality");
#endif
}
