/* Whether an ELF file's tables agree with its size and with each other. */
#ifndef TOOLS_ELF_DAMAGE_H
#define TOOLS_ELF_DAMAGE_H

#include "bytes.h"

#include <elf.h>

/* Empty if the file does not hold all of the table. */
struct bytes segment_table(struct bytes file, const Elf64_Ehdr *header);
struct bytes section_table(struct bytes file, const Elf64_Ehdr *header);

/* These say what is wrong, or return NULL. The first applies to a file for any CPU. */
const char *header_damage(struct bytes file);
const char *program_damage(struct bytes file, const Elf64_Ehdr *header);

#endif
