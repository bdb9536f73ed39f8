/* Checks an ELF file's structure. Damage to the code or the data themselves cannot be seen. */
#include "elf_damage.h"

#include "text.h"

enum {
    SMALLEST_PAGE = 4096
};

struct bytes segment_table(struct bytes file, const Elf64_Ehdr *header)
{
    return part_of(file, header->e_phoff, header->e_phnum * sizeof(Elf64_Phdr));
}

struct bytes section_table(struct bytes file, const Elf64_Ehdr *header)
{
    return part_of(file, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr));
}

static const char *cut_short(struct bytes file, const char *part)
{
    return text_of("it is truncated at %zu bytes, before the end of %s", file.size, part);
}

static bool holds(struct bytes file, uint64_t offset, uint64_t size)
{
    return part_of(file, offset, size).size == size;
}

const char *header_damage(struct bytes file)
{
    if (file.size < sizeof(Elf64_Ehdr))
        return cut_short(file, "its header");
    char class = file.start[EI_CLASS], order = file.start[EI_DATA];
    bool is_valid = (class == ELFCLASS32 || class == ELFCLASS64) &&
                    (order == ELFDATA2LSB || order == ELFDATA2MSB) &&
                    file.start[EI_VERSION] == EV_CURRENT;
    return is_valid ? NULL : "its header is invalid";
}

static bool is_loaded(struct bytes segments, uint64_t address, uint32_t flags)
{
    Elf64_Phdr segment;
    for (size_t i = 0; read_entry(segments, i, &segment, sizeof segment); i++)
        if (segment.p_type == PT_LOAD && (segment.p_flags & flags) == flags &&
            address - segment.p_vaddr < segment.p_filesz)
            return true;
    return false;
}

static bool is_dynamic_table_valid(struct bytes table, struct bytes segments)
{
    bool has_names = false;
    Elf64_Dyn entry;
    for (size_t i = 0; read_entry(table, i, &entry, sizeof entry); i++) {
        if (entry.d_tag == DT_NULL)
            return has_names;
        has_names |= entry.d_tag == DT_STRTAB;
        bool is_address = entry.d_tag == DT_STRTAB || entry.d_tag == DT_SYMTAB ||
                          entry.d_tag == DT_GNU_HASH || entry.d_tag == DT_INIT_ARRAY;
        if (is_address && !is_loaded(segments, entry.d_un.d_ptr, 0))
            return false;
    }
    return false;
}

static const char *segment_damage(struct bytes file, struct bytes segments,
                                  const Elf64_Phdr *segment)
{
    if (segment->p_type != PT_NULL && !holds(file, segment->p_offset, segment->p_filesz))
        return cut_short(file, "a segment");
    struct bytes content = part_of(file, segment->p_offset, segment->p_filesz);
    if (segment->p_type == PT_LOAD && (segment->p_filesz > segment->p_memsz ||
                                       (segment->p_vaddr - segment->p_offset) % SMALLEST_PAGE))
        return "a segment cannot be loaded";
    if (segment->p_type == PT_INTERP && (content.size < 2 || content.start[content.size - 1]))
        return "the name of its loader is invalid";
    if (segment->p_type == PT_DYNAMIC &&
        !(is_loaded(segments, segment->p_vaddr, 0) && is_dynamic_table_valid(content, segments)))
        return "its dynamic table is invalid";
    return NULL;
}

static const char *loading_damage(struct bytes file, const Elf64_Ehdr *header)
{
    if (!header->e_phnum || header->e_phentsize != sizeof(Elf64_Phdr))
        return "its table of segments is invalid";
    struct bytes segments = segment_table(file, header);
    if (!segments.size)
        return cut_short(file, "its table of segments");
    bool is_library = false;
    Elf64_Phdr segment;
    for (size_t i = 0; read_entry(segments, i, &segment, sizeof segment); i++) {
        const char *damage = segment_damage(file, segments, &segment);
        if (damage)
            return damage;
        is_library |= segment.p_type == PT_DYNAMIC && header->e_type == ET_DYN;
    }
    if ((header->e_entry || !is_library) && !is_loaded(segments, header->e_entry, PF_X))
        return "its entry point is outside its code";
    return NULL;
}

/* A file may do without sections. */
static const char *section_damage(struct bytes file, const Elf64_Ehdr *header)
{
    if (!header->e_shoff || !header->e_shnum)
        return NULL;
    struct bytes sections = section_table(file, header);
    if (!sections.size)
        return cut_short(file, "its table of sections");
    Elf64_Shdr section;
    bool is_valid = header->e_shentsize == sizeof section;
    bool has_names = header->e_shstrndx == SHN_UNDEF || header->e_shstrndx == SHN_XINDEX;
    for (size_t i = 1; read_entry(sections, i, &section, sizeof section); i++) {
        is_valid &=
            section.sh_type == SHT_NOBITS || holds(file, section.sh_offset, section.sh_size);
        has_names |= i == header->e_shstrndx && section.sh_type == SHT_STRTAB;
    }
    return is_valid && has_names ? NULL : "its table of sections is invalid";
}

const char *program_damage(struct bytes file, const Elf64_Ehdr *header)
{
    const char *damage = loading_damage(file, header);
    return damage ? damage : section_damage(file, header);
}
