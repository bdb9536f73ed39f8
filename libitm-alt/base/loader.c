/* Walks the loader's list of modules, and their dynamic symbol tables. */
#include "base/loader.h"

#include <dlfcn.h>
#include <stdint.h>
#include <string.h>
#include <sys/auxv.h>

typedef int visitor(struct dl_phdr_info *module, size_t size, void *argument);

bool itm_module_has(const struct dl_phdr_info *module, const void *address)
{
    for (int i = 0; i < module->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &module->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            (uintptr_t)address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz)
            return true;
    }
    return false;
}

#ifdef DLFO_STRUCT_HAS_EH_DBASE

static const struct link_map *find_map(const void *address, struct dl_phdr_info *module)
{
    struct dl_find_object found;
    if (_dl_find_object((void *)address, &found))
        return NULL;
    const struct link_map *map = found.dlfo_link_map;
    *module = (struct dl_phdr_info){.dlpi_addr = map->l_addr,
                                    .dlpi_name = map->l_name,
                                    .dlpi_phdr = (const Elf64_Phdr *)getauxval(AT_PHDR),
                                    .dlpi_phnum = (Elf64_Half)getauxval(AT_PHNUM)};
    if (*map->l_name) {
        const Elf64_Ehdr *header = found.dlfo_map_start;
        bool has_header = !memcmp(header->e_ident, ELFMAG, SELFMAG);
        module->dlpi_phdr = (const Elf64_Phdr *)((const char *)header + header->e_phoff);
        module->dlpi_phnum = has_header ? header->e_phnum : 0;
    }
    return map;
}

bool itm_find_module(const void *address, struct dl_phdr_info *module)
{
    return find_map(address, module);
}

/* A module that is half loaded or half unloaded is passed over. If a link has changed under the
 * walk, it starts again from this library, which is never unloaded. */
static void visit_modules(visitor *visit, void *argument)
{
    struct dl_phdr_info module;
    const struct link_map *const own = find_map((void *)visit_modules, &module);
    bool is_forwards = true;
    int restarts_left = 100;
    for (const struct link_map *map = own; map;) {
        if (find_map(map->l_ld, &module) == map && visit(&module, sizeof module, argument))
            return;
        const struct link_map *next = is_forwards ? map->l_next : map->l_prev;
        if (next && (is_forwards ? next->l_prev : next->l_next) != map && restarts_left-- > 0) {
            next = own;
        } else if (!next && is_forwards) {
            is_forwards = false;
            next = own;
        }
        map = next;
    }
}

#else

#define visit_modules dl_iterate_phdr

static int copy_if_it_has_address(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    struct dl_phdr_info *wanted = argument;
    if (!itm_module_has(module, (void *)wanted->dlpi_addr))
        return 0;
    *wanted = *module;
    return 1;
}

bool itm_find_module(const void *address, struct dl_phdr_info *module)
{
    module->dlpi_addr = (uintptr_t)address;
    return dl_iterate_phdr(copy_if_it_has_address, module);
}

#endif

/* The head of a DT_GNU_HASH section. A Bloom filter, the buckets and the chains follow. */
struct gnu_hash {
    uint32_t bucket_count;
    uint32_t first_symbol;
    uint32_t filter_words;
    uint32_t filter_shift;
    Elf64_Addr filter[];
};

static Elf64_Xword dynamic_value(const struct dl_phdr_info *module, Elf64_Sxword tag)
{
    for (int i = 0; i < module->dlpi_phnum; i++) {
        if (module->dlpi_phdr[i].p_type != PT_DYNAMIC)
            continue;
        const Elf64_Dyn *entry = (const void *)(module->dlpi_addr + module->dlpi_phdr[i].p_vaddr);
        for (; entry->d_tag != DT_NULL; entry++)
            if (entry->d_tag == tag)
                return entry->d_un.d_val;
    }
    return 0;
}

/* The loader relocates these in place, unless the section is read-only. */
static const void *dynamic_table(const struct dl_phdr_info *module, Elf64_Sxword tag)
{
    Elf64_Addr address = dynamic_value(module, tag);
    return (void *)(address && address < module->dlpi_addr ? module->dlpi_addr + address : address);
}

static uint32_t hash_of(const char *name)
{
    uint32_t hash = 5381;
    while (*name)
        hash = hash * 33 + (unsigned char)*name++;
    return hash;
}

static const Elf64_Sym *find_in(const struct dl_phdr_info *module, const char *name)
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
            return symbol;
        if (chains[at - table->first_symbol] & 1)
            break; /* the low bit ends a chain */
    }
    return NULL;
}

void *itm_function_in(const struct dl_phdr_info *module, const char *name)
{
    const Elf64_Sym *symbol = find_in(module, name);
    return symbol ? (void *)(module->dlpi_addr + symbol->st_value) : NULL;
}

void *itm_function_bound_in(const struct dl_phdr_info *module, const char *name)
{
    const Elf64_Sym *symbol = find_in(module, name);
    if (!symbol)
        return NULL;
    size_t index = (size_t)(symbol - (const Elf64_Sym *)dynamic_table(module, DT_SYMTAB));
    const Elf64_Rela *relocations = dynamic_table(module, DT_RELA);
    size_t count = dynamic_value(module, DT_RELASZ) / sizeof *relocations;
    for (size_t i = dynamic_value(module, DT_RELACOUNT); i < count; i++)
        if (ELF64_R_SYM(relocations[i].r_info) == index)
            return *(void **)(module->dlpi_addr + relocations[i].r_offset);
    return (void *)(module->dlpi_addr + symbol->st_value);
}

struct search {
    const char *name;
    const char *path_part;
    void *found;
};

static int search_module(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    struct search *search = argument;
    if (strstr(module->dlpi_name, search->path_part))
        search->found = itm_function_in(module, search->name);
    return search->found != NULL;
}

void *itm_find_loaded_function(const char *name, const char *path_part)
{
    struct search search = {name, path_part, NULL};
    visit_modules(search_module, &search);
    return search.found;
}
