/* itm-alt info */
#include "commands.h"
#include "library.h"
#include "methods.h"
#include "program/program.h"
#include "text.h"
#include "topology.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void show(const char *label, const char *value)
{
    printf("%-14s%s\n", *label ? text_of("%s:", label) : "", value);
}

static void show_methods(void)
{
    struct method_list methods = library_methods();
    for (size_t i = 0; i < methods.count; i++) {
        const struct method *method = &methods.items[i];
        if (strcmp(method->name, "rtm") == 0)
            show("RTM", method->obstacle ? text_of("not usable: %s", method->obstacle) : "usable");
    }
    for (size_t i = 0; i < methods.count; i++) {
        const struct method *method = &methods.items[i];
        show(i ? "" : "methods",
             text_of("%s%s%s", method->name, i ? "" : " (the default)",
                     method->aliases ? text_of(" (also %s)", method->aliases) : ""));
    }
}

static const char *describe_transactions(const struct program *program)
{
    if (program->transactions_in == program->path)
        return "yes";
    if (program->transactions_in)
        return text_of("yes, in %s", program->transactions_in);
    if (program->file.needs_libraries && !program->file.has_symbols)
        return "unknown: the file has no section headers";
    return "none found";
}

static const char *describe_runtime(const struct program *program)
{
    static const char *const names[] = {[RUNTIME_ALT] = "libitm-alt",
                                        [RUNTIME_STOCK] = "GCC's libitm",
                                        [RUNTIME_OTHER] = "an unknown runtime"};
    if (program->runtime != RUNTIME_NONE)
        return text_of("%s (%s)", names[program->runtime],
                       program->runtime_path ? program->runtime_path : "linked in statically");
    return program->libraries_unknown ? "unknown: its libraries cannot be listed" : "none";
}

static const char *describe_preloading(const struct program *program)
{
    const char *obstacle = preload_obstacle(program);
    if (obstacle)
        return text_of("cannot work: the program %s", obstacle);
    if (program->damaged_library)
        return "unknown: a library is damaged";
    if (program->libraries_unknown && !program->file.names_auditor)
        return "unknown: the loader rejects the program or a library, which may be damaged";
    if (program->file.interpreter && access(program->file.interpreter, F_OK) != 0)
        return text_of("cannot work: the program's loader, %s, is missing",
                       program->file.interpreter);
    if (program->privilege)
        return text_of("works for you, but cannot work for other users: the program is %s",
                       program->privilege);
    return "works";
}

static void show_program(struct program *program)
{
    show("program", program->path);
    if (program->file.damage) {
        show("kind", text_of("a damaged ELF file: %s", program->file.damage));
        return;
    }
    switch (program->file.kind) {
    case FILE_UNREADABLE:
        show("kind", "unknown: the file cannot be read");
        break;
    case FILE_UNKNOWN:
        show("kind", "neither an ELF program nor a script");
        return;
    case FILE_SCRIPT:
        show("kind", text_of("a script for %s", program->file.interpreter));
        show("transactions", "unknown: ask about the programs that it starts");
        show("preloading", "passes on to the programs that it starts");
        return;
    case FILE_FOREIGN_ELF:
        break;
    case FILE_ELF:
        find_runtime(program);
        show("transactions", describe_transactions(program));
        show("runtime", describe_runtime(program));
        if (program->missing_library)
            show("missing", text_of("the loader cannot find %s", program->missing_library));
        if (program->damaged_library)
            show("damaged", program->damaged_library);
        break;
    }
    if (program->file.kind != FILE_UNREADABLE || program->privilege)
        show("preloading", describe_preloading(program));
}

int info_command(const struct request *request)
{
    struct program program = {0};
    if (request->command[0])
        program = find_program(request->command[0]);
    show("library", text_of("%s/" LIBRARY_SONAME, library_directory()));
    show("topology", describe_topology());
    show_methods();
    if (program.path) {
        putchar('\n');
        show_program(&program);
    }
    return EXIT_SUCCESS;
}
