/* itm-alt run */
#include "commands.h"
#include "methods.h"
#include "preload.h"
#include "process.h"
#include "program/program.h"
#include "stats/stats.h"
#include "text.h"

#include <err.h>
#include <stdlib.h>

/* Running on another runtime in silence would mislead. A program without transactions may still
 * start others that have some. */
static void require_our_runtime(struct program *program, const struct request *request)
{
    const char *obstacle = preload_obstacle(program);
    if (!obstacle)
        return;
    find_runtime(program);
    if (program->transactions_in && program->runtime != RUNTIME_ALT)
        errx(EXIT_OWN_ERROR, "preloading cannot work: '%s' %s; link it with libitm-alt instead",
             program->path, obstacle);
    if (program->privilege_applies && (program->runtime != RUNTIME_ALT || request->stats))
        warnx("'%s' %s, so neither preloading nor --stats reaches it or its children",
              program->path, obstacle);
}

int run_command(const struct request *request)
{
    if (request->method) {
        require_method(request->method);
        setenv(METHOD_VARIABLE, request->method, 1);
    }
    struct program program = find_program(request->command[0]);
    require_executable(&program);
    require_our_runtime(&program, request);
    if (request->stats)
        return run_with_stats(request->command);
    preload_library();
    execute(request->command);
}
