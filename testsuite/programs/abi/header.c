/* Built as strict C and as strict C++: the header stands alone and has the ABI's values. */
#include <libitm.h>

#define HAS_VALUE(name, value) typedef char name##_has_its_value[(name) == (value) ? 1 : -1]

HAS_VALUE(pr_instrumentedCode, 0x1);
HAS_VALUE(pr_uninstrumentedCode, 0x2);
HAS_VALUE(pr_hasNoAbort, 0x8);
HAS_VALUE(pr_hasNoIrrevocable, 0x20);
HAS_VALUE(pr_doesGoIrrevocable, 0x40);
HAS_VALUE(pr_readOnly, 0x4000);
HAS_VALUE(a_runInstrumentedCode, 0x1);
HAS_VALUE(a_runUninstrumentedCode, 0x2);
HAS_VALUE(a_restoreLiveVariables, 0x8);
HAS_VALUE(a_abortTransaction, 0x10);
HAS_VALUE(userAbort, 1);
HAS_VALUE(outerAbort, 16);
HAS_VALUE(inIrrevocableTransaction, 2);
HAS_VALUE(modeSerialIrrevocable, 0);
HAS_VALUE(_ITM_noTransactionId, 1);

int main(void)
{
    bool outside = _ITM_inTransaction() == outsideTransaction;
    return outside && _ITM_versionCompatible(_ITM_VERSION_NO) ? 0 : 1;
}
