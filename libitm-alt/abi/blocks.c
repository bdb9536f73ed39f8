/* memcpy, memmove and memset. Every copy allows overlap. Each returns its destination, because the
 * compiler uses the result as it would use memcpy's. */
#include "base/export.h"

#include "transaction/access.h"
#include "transaction/read_only.h"

void *_ITM_memmoveRtWt(void *to, const void *from, size_t size)
{
    itm_check_write(itm_self, to, size);
    itm_move(itm_self, to, from, size);
    return to;
}

/* In place, because libstdc++ builds its exception objects with this call and then stores into
 * them directly, wherever they lie. */
void *_ITM_memmoveRnWt(void *to, const void *from, size_t size)
{
    itm_check_write(itm_self, to, size);
    itm_store_in_place(itm_self, to, from, size);
    return to;
}

void *_ITM_memmoveRtWn(void *to, const void *from, size_t size)
{
    itm_load(itm_self, to, from, size);
    return to;
}

void *_ITM_memsetW(void *to, int byte, size_t size)
{
    itm_check_write(itm_self, to, size);
    itm_fill(itm_self, to, byte, size);
    return to;
}

#define BOTH_COPIES(SIDES, original)         \
    ITM_ALIAS(_ITM_memcpy##SIDES, original); \
    ITM_ALIAS(_ITM_memmove##SIDES, original)

ITM_ALIAS(_ITM_memcpyRtWt, _ITM_memmoveRtWt);
BOTH_COPIES(RtWtaR, _ITM_memmoveRtWt);
BOTH_COPIES(RtWtaW, _ITM_memmoveRtWt);
BOTH_COPIES(RtaRWt, _ITM_memmoveRtWt);
BOTH_COPIES(RtaRWtaR, _ITM_memmoveRtWt);
BOTH_COPIES(RtaRWtaW, _ITM_memmoveRtWt);
BOTH_COPIES(RtaWWt, _ITM_memmoveRtWt);
BOTH_COPIES(RtaWWtaR, _ITM_memmoveRtWt);
BOTH_COPIES(RtaWWtaW, _ITM_memmoveRtWt);

ITM_ALIAS(_ITM_memcpyRnWt, _ITM_memmoveRnWt);
BOTH_COPIES(RnWtaR, _ITM_memmoveRnWt);
BOTH_COPIES(RnWtaW, _ITM_memmoveRnWt);

ITM_ALIAS(_ITM_memcpyRtWn, _ITM_memmoveRtWn);
BOTH_COPIES(RtaRWn, _ITM_memmoveRtWn);
BOTH_COPIES(RtaWWn, _ITM_memmoveRtWn);

ITM_ALIAS(_ITM_memsetWaR, _ITM_memsetW);
ITM_ALIAS(_ITM_memsetWaW, _ITM_memsetW);
