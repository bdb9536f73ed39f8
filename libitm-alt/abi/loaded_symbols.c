/* Looks a name up in the loaded modules' dynamic symbol tables. */
#include "abi/loaded_symbols.h"

#include <link.h>
#include <stdint.h>
#include <string.h>

struct search {
    const char *name;
    const char *path_part;
    void *found;
};

/* The head of a DT_GNU_HASH section. A Bloom filter, the buckets and the chains follow. */
struct gnu_hash {
    uint32_t bucket_count;
    uint32_t first_symbol;
    uint32_t filter_words;
    uint32_t filter_shift;
    Elf64_Addr filter[];
};

static const void *dynamic_table(const struct dl_phdr_info *module, Elf64_Sxword tag)
{
    for (int i = 0; i < module->dlpi_phnum; i++) {
        if (module->dlpi_phdr[i].p_type != PT_DYNAMIC)
            continue;
        const Elf64_Dyn *entry = (const void *)(module->dlpi_addr + module->dlpi_phdr[i].p_vaddr);
        for (; entry->d_tag != DT_NULL; entry++) {
            /* The loader relocates these in place, unless the section is read-only. */
            Elf64_Addr address = entry->d_un.d_ptr;
            if (entry->d_tag == tag)
                return (void *)(address < module->dlpi_addr ? module->dlpi_addr + address
                                                            : address);
        }
    }
    return NULL;
}

static uint32_t hash_of(const char *name)
{
    uint32_t hash = 5381;
    while (*name)
        hash = hash * 33 + (unsigned char)*name++;
    return hash;
}

static void *find_in(const struct dl_phdr_info *module, const char *name)
{
    const struct gnu_hash *table = dynamic_table(module, DT_GNU_HASH);
    const Elf64_Sym *symbols = dynamic_table(module, DT_SYMTAB);
    const char *strings = dynamic_table(module, DT_STRTAB);
    if (!table || !symbols || !strings || !table->bucket_count)
        return NULL;

    const uint32_t *buckets = (const uint32_t *)(table->filter + table->filter_words);
    const uint32_t *chains = buckets + table->bucket_count;
    for (uint32_t at = buckets[hash_of(name) % table->bucket_count]; at; at++) {
        const Elf64_Sym *symbol = &symbols[at];
        if (symbol->st_shndx != SHN_UNDEF && ELF64_ST_TYPE(symbol->st_info) == STT_FUNC &&
            !strcmp(strings + symbol->st_name, name))
            return (void *)(module->dlpi_addr + symbol->st_value);
        if (chains[at - table->first_symbol] & 1)
            break; /* the low bit ends a chain */
    }
    return NULL;
}

static int visit(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    struct search *search = argument;
    if (strstr(module->dlpi_name, search->path_part))
        search->found = find_in(module, search->name);
    return search->found != NULL;
}

void *itm_find_loaded_function(const char *name, const char *path_part)
{
    struct search search = {name, path_part, NULL};
    dl_iterate_phdr(visit, &search);
    return search.found;
}
