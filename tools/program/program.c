#include "program.h"

#include "process.h"
#include "text.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <unistd.h>

static const char *search_path(const char *name)
{
    const char *setting = getenv("PATH"), *not_executable = NULL;
    char *rest = text_of("%s", setting ? setting : "/bin:/usr/bin");
    for (const char *directory; (directory = strsep(&rest, ":"));) {
        const char *path = text_of("%s/%s", *directory ? directory : ".", name);
        struct stat status;
        if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        if (access(path, X_OK) == 0)
            return path;
        not_executable = path;
    }
    if (!not_executable)
        errx(EXIT_NOT_FOUND, "cannot find '%s' in PATH%s", name,
             access(name, F_OK) == 0 ? text_of("; did you mean './%s'?", name) : "");
    return not_executable;
}

static void note_privilege(struct program *program, const struct stat *status)
{
    struct statvfs mount;
    if (statvfs(program->path, &mount) == 0 && (mount.f_flag & ST_NOSUID))
        return;
    bool sets_user = status->st_mode & S_ISUID;
    bool sets_group = (status->st_mode & S_ISGID) && (status->st_mode & S_IXGRP);
    bool has_capabilities = getxattr(program->path, "security.capability", NULL, 0) > 0;
    if (sets_user || sets_group || has_capabilities)
        program->privilege = sets_user ? "setuid" : sets_group ? "setgid" : "given capabilities";
    program->privilege_applies = (sets_user && status->st_uid != getuid()) ||
                                 (sets_group && status->st_gid != getgid()) ||
                                 (has_capabilities && getuid() != 0);
}

struct program find_program(const char *name)
{
    struct program program = {.path = strchr(name, '/') ? name : search_path(name)};
    struct stat status;
    if (stat(program.path, &status) != 0)
        err(errno == EACCES ? EXIT_NOT_EXECUTABLE : EXIT_NOT_FOUND, "cannot find '%s'", name);
    if (!S_ISREG(status.st_mode))
        errx(EXIT_NOT_EXECUTABLE, "'%s' is not a regular file", name);
    program.file = read_file_facts(program.path);
    /* The kernel ignores these bits on a script. */
    if (program.file.kind != FILE_SCRIPT)
        note_privilege(&program, &status);
    return program;
}

void require_executable(const struct program *program)
{
    if (access(program->path, X_OK) != 0)
        err(EXIT_NOT_EXECUTABLE, "cannot run '%s'", program->path);
    /* Only a warning: the system may never look at the damaged part. */
    if (program->file.damage)
        warnx("'%s' is damaged: %s", program->path, program->file.damage);
}

/* What ldd does, but always with our own loader, so that none of the program's code runs. */
static void list_libraries(const void *argument)
{
    const struct program *program = argument;
    const char *loader = read_file_facts("/proc/self/exe").interpreter;
    /* The loader would take $ORIGIN from a link's directory. */
    const char *real_path = realpath(program->path, NULL);
    if (program->privilege_applies) {
        unsetenv("LD_PRELOAD");
        unsetenv("LD_LIBRARY_PATH");
    }
    unsetenv("LD_WARN"); /* it relocates, which calls the program's resolvers */
    if (loader && real_path && setenv("LD_TRACE_LOADED_OBJECTS", "1", 1) == 0)
        execl(loader, loader, real_path, NULL);
    _exit(EXIT_FAILURE);
}

/* A line is "\tNAME => PATH (ADDRESS)", "\tPATH (ADDRESS)" or "\tNAME => not found". */
static void note_library(struct program *program, char *line)
{
    char *missing = strstr(line, " => not found"), *address = strrchr(line, '(');
    if (missing) {
        *missing = '\0';
        program->missing_library = line + 1;
    }
    if (missing || !address)
        return;
    address[-1] = '\0';
    const char *resolved = text_after(line, " => "), *path = resolved ? resolved : line + 1;
    struct file_facts library = read_file_facts(path);
    if (library.damage)
        program->damaged_library = text_of("%s: %s", path, library.damage);
    if (library.imports_begin && !program->transactions_in)
        program->transactions_in = path;
    if (library.own_runtime != RUNTIME_NONE && program->runtime == RUNTIME_NONE) {
        program->runtime = library.own_runtime;
        program->runtime_path = path;
    }
}

void find_runtime(struct program *program)
{
    program->runtime = program->file.own_runtime;
    if (program->file.imports_begin || program->runtime != RUNTIME_NONE)
        program->transactions_in = program->path;
    if (!program->file.needs_libraries)
        return;
    char *rest = program->file.names_auditor ? NULL : output_of(list_libraries, program);
    program->libraries_unknown = !rest;
    for (char *line; (line = strsep(&rest, "\n"));)
        if (line[0] == '\t')
            note_library(program, line);
}

const char *preload_obstacle(const struct program *program)
{
    const struct file_facts *file = &program->file;
    if (file->kind == FILE_FOREIGN_ELF)
        return "is built for another CPU";
    if (file->kind == FILE_ELF && !file->interpreter && !file->needs_libraries)
        return "is statically linked";
    if (file->own_runtime != RUNTIME_NONE)
        return "has its runtime linked in statically";
    return program->privilege_applies ? text_of("is %s", program->privilege) : NULL;
}
