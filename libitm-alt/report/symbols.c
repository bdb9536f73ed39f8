/* Reads the symbol tables of modules' files. */
#include "report/symbols.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* The file of the latest search. Its size is 0 if it could not be mapped. */
static struct {
    const char *path;
    char *bytes;
    size_t size;
} file;

static void map_file(const char *path)
{
    if (file.path && !strcmp(file.path, path))
        return;
    if (file.size)
        munmap(file.bytes, file.size);
    file.path = path;
    file.size = 0;

    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    struct stat status;
    if (!fstat(descriptor, &status) && S_ISREG(status.st_mode)) {
        file.bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
        file.size = file.bytes == MAP_FAILED ? 0 : (size_t)status.st_size;
    }
    close(descriptor);
}

/* NULL unless all the bytes are in the file. */
static const char *bytes_at(uint64_t offset, uint64_t size)
{
    return offset < file.size && size <= file.size - offset ? file.bytes + offset : NULL;
}

static const void *table_at(uint64_t offset, uint64_t size)
{
    return offset % sizeof(Elf64_Addr) ? NULL : bytes_at(offset, size);
}

static bool has_fingerprint(const Elf64_Ehdr *header, uint64_t expected)
{
    const Elf64_Phdr *segments = table_at(header->e_phoff, header->e_phnum * sizeof *segments);
    uint64_t fingerprint = 0;
    for (size_t i = 0; segments && i < header->e_phnum; i++) {
        fingerprint = itm_fingerprint_add(fingerprint, &segments[i], sizeof *segments);
        const char *notes = bytes_at(segments[i].p_offset, segments[i].p_filesz);
        if (segments[i].p_type == PT_NOTE && notes)
            fingerprint = itm_fingerprint_add(fingerprint, notes, segments[i].p_filesz);
    }
    return fingerprint && fingerprint == expected;
}

static const char *string_at(const Elf64_Shdr *section, uint32_t index)
{
    const char *strings = bytes_at(section->sh_offset, section->sh_size);
    if (!strings || index >= section->sh_size || !strings[index])
        return NULL;
    return memchr(strings + index, '\0', section->sh_size - index) ? strings + index : NULL;
}

static struct itm_symbol search_table(const Elf64_Shdr *table, const Elf64_Shdr *strings,
                                      uint64_t offset, unsigned type)
{
    const Elf64_Sym *symbols = table_at(table->sh_offset, table->sh_size);
    for (size_t i = 0; symbols && i < table->sh_size / sizeof *symbols; i++) {
        const Elf64_Sym *symbol = &symbols[i];
        uint64_t distance = offset - symbol->st_value;
        if (distance < symbol->st_size && ELF64_ST_TYPE(symbol->st_info) == type &&
            symbol->st_shndx != SHN_UNDEF)
            return (struct itm_symbol){string_at(strings, symbol->st_name), distance};
    }
    return (struct itm_symbol){0};
}

static struct itm_symbol search_sections(const Elf64_Ehdr *header, uint32_t kind, uint64_t offset,
                                         unsigned type)
{
    const Elf64_Shdr *sections = table_at(header->e_shoff, header->e_shnum * sizeof *sections);
    for (size_t i = 0; sections && i < header->e_shnum; i++)
        if (sections[i].sh_type == kind && sections[i].sh_link < header->e_shnum)
            return search_table(&sections[i], &sections[sections[i].sh_link], offset, type);
    return (struct itm_symbol){0};
}

struct itm_symbol itm_find_symbol(const struct itm_module *module, uintptr_t address, unsigned type)
{
    map_file(module->path);
    const Elf64_Ehdr *header = table_at(0, sizeof *header);
    if (!header || !has_fingerprint(header, module->fingerprint))
        return (struct itm_symbol){0};
    struct itm_symbol symbol = search_sections(header, SHT_SYMTAB, address - module->base, type);
    return symbol.name ? symbol : search_sections(header, SHT_DYNSYM, address - module->base, type);
}
