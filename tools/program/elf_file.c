#include "elf_file.h"

#include "bytes.h"
#include "elf_damage.h"
#include "text.h"

#include <ctype.h>
#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __aarch64__
#define OWN_MACHINE EM_AARCH64
#else
#define OWN_MACHINE EM_X86_64
#endif

enum {
    LONGEST_SHEBANG = 256
};

static bool has_at(struct bytes whole, uint64_t offset, const char *text, size_t size)
{
    struct bytes part = part_of(whole, offset, size);
    return part.size && memcmp(part.start, text, size) == 0;
}

static void read_dynamic(struct bytes table, struct file_facts *facts)
{
    Elf64_Dyn entry;
    for (size_t i = 0; read_entry(table, i, &entry, sizeof entry) && entry.d_tag != DT_NULL; i++) {
        facts->needs_libraries |= entry.d_tag == DT_NEEDED;
        facts->names_auditor |= entry.d_tag == DT_AUDIT || entry.d_tag == DT_DEPAUDIT;
    }
}

static void read_segments(struct bytes file, struct bytes table, struct file_facts *facts)
{
    Elf64_Phdr segment;
    for (size_t i = 0; read_entry(table, i, &segment, sizeof segment); i++) {
        struct bytes content = part_of(file, segment.p_offset, segment.p_filesz);
        if (segment.p_type == PT_INTERP && memchr(content.start, '\0', content.size))
            facts->interpreter = text_of("%s", content.start);
        else if (segment.p_type == PT_DYNAMIC)
            read_dynamic(content, facts);
    }
}

/* Only begin counts: the start-up code and libstdc++ refer to other parts of the ABI regardless. */
static void read_symbols(struct bytes table, struct bytes names, struct file_facts *facts)
{
    static const char begin[] = "_ITM_beginTransaction";
    Elf64_Sym symbol;
    for (size_t i = 0; read_entry(table, i, &symbol, sizeof symbol); i++) {
        facts->has_symbols = true;
        if (!has_at(names, symbol.st_name, begin, sizeof begin))
            continue;
        if (symbol.st_shndx == SHN_UNDEF)
            facts->imports_begin = true;
        else
            facts->own_runtime = RUNTIME_OTHER;
    }
}

static void read_sections(struct bytes file, struct bytes table, struct file_facts *facts)
{
    Elf64_Shdr section, names;
    for (size_t i = 0; read_entry(table, i, &section, sizeof section); i++)
        if ((section.sh_type == SHT_DYNSYM || section.sh_type == SHT_SYMTAB) &&
            read_entry(table, section.sh_link, &names, sizeof names))
            read_symbols(part_of(file, section.sh_offset, section.sh_size),
                         part_of(file, names.sh_offset, names.sh_size), facts);
}

/* Knows a runtime by text that survives stripping: our _ITM_libraryVersion, and the start of the
 * stock library's error messages. Matched in pieces, or this command would match itself. */
static enum runtime runtime_by_text(struct bytes file)
{
    static const char stem[] = "libitm";
    const char *end = file.start + file.size, *found = file.start;
    while ((found = memmem(found, (size_t)(end - found), stem, strlen(stem)))) {
        bool starts_line = found > file.start && found[-1] == '\n';
        found += strlen(stem);
        size_t rest = (size_t)(found - file.start);
        if (starts_line && has_at(file, rest, ": ", sizeof ": "))
            return RUNTIME_STOCK;
        if (!has_at(file, rest, "-alt ", strlen("-alt ")))
            continue;
        rest += strlen("-alt ");
        while (rest < file.size && isgraph((unsigned char)file.start[rest]))
            rest++;
        if (has_at(file, rest, " (ABI ", strlen(" (ABI ")))
            return RUNTIME_ALT;
    }
    return RUNTIME_NONE;
}

static struct file_facts read_elf(struct bytes file)
{
    Elf64_Ehdr header;
    const char *damage = header_damage(file);
    if (damage || !read_entry(file, 0, &header, sizeof header))
        return (struct file_facts){.kind = FILE_UNKNOWN, .damage = damage};
    if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != OWN_MACHINE)
        return (struct file_facts){.kind = FILE_FOREIGN_ELF};
    if (header.e_type != ET_EXEC && header.e_type != ET_DYN)
        return (struct file_facts){.kind = FILE_UNKNOWN};

    struct file_facts facts = {.kind = FILE_ELF, .damage = program_damage(file, &header)};
    read_segments(file, segment_table(file, &header), &facts);
    read_sections(file, section_table(file, &header), &facts);
    enum runtime named = facts.imports_begin ? RUNTIME_NONE : runtime_by_text(file);
    if (named != RUNTIME_NONE)
        facts.own_runtime = named;
    return facts;
}

static struct file_facts read_script(struct bytes file)
{
    int length = file.size < LONGEST_SHEBANG ? (int)file.size : LONGEST_SHEBANG;
    char *line = text_of("%.*s", length, file.start);
    line[strcspn(line, "\n")] = '\0';
    return (struct file_facts){.kind = FILE_SCRIPT, .interpreter = line + strspn(line, "#! \t")};
}

struct file_facts read_file_facts(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return (struct file_facts){.kind = FILE_UNREADABLE};
    struct stat status;
    size_t size = fstat(descriptor, &status) == 0 ? (size_t)status.st_size : 0;
    void *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    close(descriptor);

    struct file_facts facts = {.kind = FILE_UNKNOWN};
    if (mapping == MAP_FAILED)
        return facts;
    struct bytes file = {mapping, size};
    if (has_at(file, 0, ELFMAG, SELFMAG))
        facts = read_elf(file);
    else if (has_at(file, 0, "#!", strlen("#!")))
        facts = read_script(file);
    munmap(mapping, size);
    return facts;
}
