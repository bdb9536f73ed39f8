/* Copies and fills. The forms for _FORTIFY_SOURCE check the room before they write. */
#include "safe/libc/reader.h"

static size_t fitting(size_t size, size_t room)
{
    if (size > room)
        __chk_fail();
    return size;
}

static void put_text(char *to, const char *from, size_t length)
{
    _ITM_memmoveRtWt(to, from, length);
    itm_end_text(to + length);
}

void *itm_libc___memmove_chk(void *to, const void *from, size_t size, size_t room)
{
    return _ITM_memmoveRtWt(to, from, fitting(size, room));
}

void *itm_libc___memcpy_chk(void *to, const void *from, size_t size, size_t room)
{
    return _ITM_memcpyRtWt(to, from, fitting(size, room));
}

void *itm_libc___mempcpy_chk(void *to, const void *from, size_t size, size_t room)
{
    return itm_libc_mempcpy(to, from, fitting(size, room));
}

void *itm_libc___memset_chk(void *to, int byte, size_t size, size_t room)
{
    return _ITM_memsetW(to, byte, fitting(size, room));
}

void itm_libc___explicit_bzero_chk(void *to, size_t size, size_t room)
{
    _ITM_memsetW(to, 0, fitting(size, room));
}

char *itm_libc___stpcpy_chk(char *to, const char *from, size_t room)
{
    return (char *)itm_libc___mempcpy_chk(to, from, itm_libc_strlen(from) + 1, room) - 1;
}

char *itm_libc___strcpy_chk(char *to, const char *from, size_t room)
{
    return itm_libc___memcpy_chk(to, from, itm_libc_strlen(from) + 1, room);
}

char *itm_libc___stpncpy_chk(char *to, const char *from, size_t size, size_t room)
{
    return itm_libc_stpncpy(to, from, fitting(size, room));
}

char *itm_libc___strncpy_chk(char *to, const char *from, size_t size, size_t room)
{
    return itm_libc_strncpy(to, from, fitting(size, room));
}

char *itm_libc___strncat_chk(char *to, const char *from, size_t limit, size_t room)
{
    size_t used = itm_libc_strnlen(to, room);
    size_t length = itm_libc_strnlen(from, limit);
    fitting(used + length + 1, room);
    put_text(to + used, from, length);
    return to;
}

char *itm_libc___strcat_chk(char *to, const char *from, size_t room)
{
    return itm_libc___strncat_chk(to, from, SIZE_MAX, room);
}

size_t itm_libc___strlcpy_chk(char *to, const char *from, size_t size, size_t room)
{
    return itm_libc_strlcpy(to, from, fitting(size, room));
}

size_t itm_libc___strlcat_chk(char *to, const char *from, size_t size, size_t room)
{
    return itm_libc_strlcat(to, from, fitting(size, room));
}

void *itm_libc_memcpy(void *to, const void *from, size_t size)
{
    return _ITM_memcpyRtWt(to, from, size);
}

void *itm_libc_memmove(void *to, const void *from, size_t size)
{
    return _ITM_memmoveRtWt(to, from, size);
}

void *itm_libc_memset(void *to, int byte, size_t size)
{
    return _ITM_memsetW(to, byte, size);
}

void *itm_libc_mempcpy(void *to, const void *from, size_t size)
{
    return (char *)_ITM_memcpyRtWt(to, from, size) + size;
}

void *itm_libc_memccpy(void *to, const void *from, int byte, size_t size)
{
    const char *last = itm_libc_memchr(from, byte, size);
    void *end = itm_libc_mempcpy(to, from, last ? (size_t)(last - (const char *)from) + 1 : size);
    return last ? end : NULL;
}

void itm_libc_bcopy(const void *from, void *to, size_t size)
{
    _ITM_memmoveRtWt(to, from, size);
}

void itm_libc_bzero(void *to, size_t size)
{
    _ITM_memsetW(to, 0, size);
}

void itm_libc_explicit_bzero(void *to, size_t size)
{
    _ITM_memsetW(to, 0, size);
}

char *itm_libc_strcpy(char *to, const char *from)
{
    return itm_libc___strcpy_chk(to, from, SIZE_MAX);
}

char *itm_libc_stpcpy(char *to, const char *from)
{
    return itm_libc___stpcpy_chk(to, from, SIZE_MAX);
}

char *itm_libc_stpncpy(char *to, const char *from, size_t size)
{
    size_t length = itm_libc_strnlen(from, size);
    return _ITM_memsetW(itm_libc_mempcpy(to, from, length), 0, size - length);
}

char *itm_libc_strncpy(char *to, const char *from, size_t size)
{
    itm_libc_stpncpy(to, from, size);
    return to;
}

char *itm_libc_strcat(char *to, const char *from)
{
    return itm_libc___strncat_chk(to, from, SIZE_MAX, SIZE_MAX);
}

char *itm_libc_strncat(char *to, const char *from, size_t limit)
{
    return itm_libc___strncat_chk(to, from, limit, SIZE_MAX);
}

size_t itm_libc_strlcpy(char *to, const char *from, size_t size)
{
    size_t length = itm_libc_strlen(from);
    if (size)
        put_text(to, from, itm_smaller(length, size - 1));
    return length;
}

size_t itm_libc_strlcat(char *to, const char *from, size_t size)
{
    size_t used = itm_libc_strnlen(to, size);
    return used + itm_libc_strlcpy(to + used, from, size - used);
}
