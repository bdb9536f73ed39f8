/* Asks the loader and the kernel for the files of modules. */
#include "profile/modules.h"

#include "base/loader.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

static char program_path[PATH_MAX];
static struct itm_module program;

struct search {
    struct itm_module module;
    bool names_loader;
};

static struct search search_for(uintptr_t address)
{
    struct search search = {.module.path = "?"};
    struct dl_phdr_info module;
    if (!itm_find_module((void *)address, &module))
        return search;
    uint64_t fingerprint = 0;
    for (int i = 0; i < module.dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &module.dlpi_phdr[i];
        const void *contents = (void *)(module.dlpi_addr + segment->p_vaddr);
        search.names_loader |= segment->p_type == PT_INTERP;
        fingerprint = itm_fingerprint_add(fingerprint, segment, sizeof *segment);
        if (segment->p_type == PT_NOTE && itm_module_has(&module, contents))
            fingerprint = itm_fingerprint_add(fingerprint, contents, segment->p_filesz);
    }
    const char *path = *module.dlpi_name ? module.dlpi_name : program_path;
    search.module = (struct itm_module){path, module.dlpi_addr, fingerprint};
    return search;
}

struct itm_module itm_module_of(const void *address)
{
    return search_for((uintptr_t)address).module;
}

void itm_directory_for(const char *path, char *directory, size_t size)
{
    int saved_errno = errno;
    /* Not getcwd, which may allocate. The kernel's length includes the terminator. */
    long length = *path == '/' ? 0 : syscall(SYS_getcwd, directory, size - 1);
    if (length <= 0 || *directory != '/')
        *directory = '\0';
    else if (directory[1])
        memcpy(directory + length - 1, "/", sizeof "/");
    errno = saved_errno;
}

void itm_modules_init(void)
{
    struct search search = search_for(getauxval(AT_ENTRY));
    program = search.module;

    /* After `ld.so PROGRAM`, the kernel takes the loader for the program. */
    bool is_run_by_loader = search.names_loader && !getauxval(AT_BASE);
    if (!is_run_by_loader && readlink("/proc/self/exe", program_path, sizeof program_path - 1) > 0)
        return;
    const char *command = program_invocation_name ? program_invocation_name : "?";
    itm_directory_for(command, program_path, sizeof program_path);
    size_t used = strlen(program_path);
    snprintf(program_path + used, sizeof program_path - used, "%s", command);
}

const struct itm_module *itm_program_module(void)
{
    return &program;
}
