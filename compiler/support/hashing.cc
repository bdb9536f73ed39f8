/* What the unordered containers call. Each copies its input to private memory, and has libstdc++
 * do the work there, so hashes and bucket counts are the same as outside a transaction. */
#include <libitm.h>

#include <cstring>
#include <memory>
#include <unordered_map>

namespace
{

using policy = std::__detail::_Prime_rehash_policy;
using verdict = std::pair<bool, size_t>;

ITM_PURE size_t bucket_count(const policy &own, size_t at_least)
{
    return own._M_next_bkt(at_least);
}

ITM_PURE verdict needs_rehash(const policy &own, size_t buckets, size_t size, size_t added)
{
    return own._M_need_rehash(buckets, size, added);
}

ITM_PURE size_t hash(const void *own, size_t size, size_t seed)
{
    return std::_Hash_bytes(own, size, seed);
}

/* Barriers read the original, and the copy is written directly. */
ITM_PURE void fetch(void *own, const void *shared, size_t size)
{
    _ITM_memcpyRtWn(own, shared, size);
}

void write_back(const policy &shared, const policy &own)
{
    if (shared._M_next_resize != own._M_next_resize)
        shared._M_next_resize = own._M_next_resize;
}

} // namespace

extern "C" ITM_SAFE size_t itm_cxx_bucket_count(const policy &shared, size_t at_least)
{
    policy own = shared;
    size_t count = bucket_count(own, at_least);
    write_back(shared, own);
    return count;
}

extern "C" ITM_SAFE verdict itm_cxx_needs_rehash(const policy &shared, size_t buckets, size_t size,
                                                 size_t added)
{
    policy own = shared;
    verdict result = needs_rehash(own, buckets, size, added);
    write_back(shared, own);
    return result;
}

/* Callers are noexcept, so running out of memory for a long key ends the program. */
extern "C" ITM_SAFE size_t itm_cxx_hash_bytes(const void *bytes, size_t size, size_t seed)
{
    char buffer[1024];
    std::unique_ptr<char[]> large(size > sizeof buffer ? new char[size] : nullptr);
    char *own = large ? large.get() : buffer;
    fetch(own, bytes, size);
    return hash(own, size, seed);
}
