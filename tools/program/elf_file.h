/* What an executable or a library shows of itself, read without trusting the file. */
#ifndef TOOLS_ELF_FILE_H
#define TOOLS_ELF_FILE_H

#include <stdbool.h>

enum file_kind {
    FILE_UNREADABLE,
    FILE_UNKNOWN,
    FILE_SCRIPT,
    FILE_FOREIGN_ELF, /* for another CPU */
    FILE_ELF
};

enum runtime {
    RUNTIME_NONE,
    RUNTIME_ALT,
    RUNTIME_STOCK,
    RUNTIME_OTHER
};

struct file_facts {
    enum file_kind kind;
    const char *damage;      /* what is wrong with an ELF file, or NULL */
    const char *interpreter; /* a script's, or the dynamic loader; NULL if static */
    bool needs_libraries;
    bool names_auditor; /* a library that the loader runs even when it only lists the others */
    bool has_symbols;
    bool imports_begin;
    enum runtime own_runtime; /* the one that is inside this file */
};

struct file_facts read_file_facts(const char *path);

#endif
