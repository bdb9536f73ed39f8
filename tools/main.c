/* The itm-alt command line. */
#include "commands.h"
#include "text.h"

#include <err.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#define SEE_HELP "; try 'itm-alt --help'"

enum {
    DEFAULT_RUNS = 3,
    LARGEST_NUMBER = 1000000
};

static const char help[] =
    "Usage: itm-alt run [--method M] [--stats] PROGRAM [ARG...]\n"
    "       itm-alt compare [--runs N] [--timeout SECONDS] PROGRAM [ARG...]\n"
    "       itm-alt info [PROGRAM]\n"
    "       itm-alt convert --mutex NAME [--in-place] [-I DIRECTORY]... FILE...\n"
    "Use libitm-alt with a program that was built with gcc -fgnu-tm.\n"
    "\n"
    "  run        run PROGRAM on libitm-alt\n"
    "    --method M         the algorithm; 'itm-alt info' lists them\n"
    "    --stats            profile the transactions, and print a table at the end\n"
    "  compare    time PROGRAM on GCC's libitm and on each method, and rank them\n"
    "    --runs N           runs of each (default: 3)\n"
    "    --timeout SECONDS  stop a run after this long, and count it as failed\n"
    "  info       describe this machine and the methods, and what PROGRAM binds to\n"
    "  convert    print a diff that turns a mutex's critical sections into transactions\n"
    "    --mutex NAME       the mutex: a variable, or a member of any struct\n"
    "    --in-place         change the files, and print no diff\n"
    "    -I DIRECTORY       look for included headers there too\n"
    "\n"
    "  --help     print this text\n"
    "  --version  print the version\n"
    "\n"
    "'man itm-alt' lists the exit statuses and the environment variables.\n";

static const struct option run_options[] = {{"method", required_argument, NULL, 'm'},
                                            {"stats", no_argument, NULL, 's'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
static const struct option compare_options[] = {{"runs", required_argument, NULL, 'r'},
                                                {"timeout", required_argument, NULL, 't'},
                                                {"help", no_argument, NULL, 'h'},
                                                {0}};
static const struct option info_options[] = {{"help", no_argument, NULL, 'h'}, {0}};
static const struct option convert_options[] = {{"mutex", required_argument, NULL, 'x'},
                                                {"in-place", no_argument, NULL, 'i'},
                                                {"help", no_argument, NULL, 'h'},
                                                {0}};

/* Parsing stops at PROGRAM, so that the options after it are its own. */
#define UP_TO_PROGRAM "+:"

static const struct command {
    const char *name;
    int (*perform)(const struct request *request);
    const struct option *options;
    const char *short_options;
    const char *needs; /* NULL if it takes one operand at most */
} commands[] = {
    {"run", run_command, run_options, UP_TO_PROGRAM, "a program"},
    {"compare", compare_command, compare_options, UP_TO_PROGRAM, "a program"},
    {"info", info_command, info_options, UP_TO_PROGRAM, NULL},
    {"convert", convert_command, convert_options, ":I:", "a file"},
};

static _Noreturn void finish(int status)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        err(EXIT_OWN_ERROR, "cannot write the output");
    exit(status);
}

static _Noreturn void print_and_finish(const char *text)
{
    fputs(text, stdout);
    finish(EXIT_SUCCESS);
}

static unsigned number_for(const char *option, const char *text)
{
    char *end;
    long number = strtol(text, &end, 10);
    if (*end || number < 1 || number > LARGEST_NUMBER)
        errx(EXIT_OWN_ERROR, "%s needs a whole number from 1 to %d, not '%s'", option,
             LARGEST_NUMBER, text);
    return (unsigned)number;
}

static struct request parse_options(const struct command *command, int count, char **words)
{
    struct request request = {.runs = DEFAULT_RUNS};
    size_t directories = 0, mutexes = 0;
    request.include_directories = resized(NULL, (size_t)count, sizeof(char *));
    for (;;) {
        /* getopt_long may pass over operands to the next option. */
        int next = optind;
        while (words[next] && words[next][0] != '-')
            next++;
        const char *word = words[next];
        switch (getopt_long(count, words, command->short_options, command->options, NULL)) {
        case -1:
            request.include_directories[directories] = NULL;
            request.command = words + optind;
            return request;
        case 'm':
            request.method = optarg;
            break;
        case 's':
            request.stats = true;
            break;
        case 'r':
            request.runs = number_for("--runs", optarg);
            break;
        case 't':
            request.timeout = number_for("--timeout", optarg);
            break;
        case 'x':
            if (mutexes++)
                errx(EXIT_OWN_ERROR, "convert takes one mutex at a time");
            request.mutex = optarg;
            break;
        case 'i':
            request.in_place = true;
            break;
        case 'I':
            request.include_directories[directories++] = optarg;
            break;
        case 'h':
            print_and_finish(help);
        case ':':
            errx(EXIT_OWN_ERROR, "%s needs a value" SEE_HELP, word);
        default:
            errx(EXIT_OWN_ERROR, "%s has no option '%s'" SEE_HELP, command->name, word);
        }
    }
}

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        if (strcmp(name, commands[i].name) == 0)
            return &commands[i];
    errx(EXIT_OWN_ERROR, "unknown command '%s'" SEE_HELP, name);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        errx(EXIT_OWN_ERROR, "no command given" SEE_HELP);
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)
        print_and_finish(help);
    if (strcmp(argv[1], "--version") == 0)
        print_and_finish("itm-alt (libitm-alt) " PACKAGE_VERSION "\n");

    const struct command *command = find_command(argv[1]);
    struct request request = parse_options(command, argc - 1, argv + 1);
    if (command->perform == convert_command && !request.mutex)
        errx(EXIT_OWN_ERROR, "convert needs --mutex NAME" SEE_HELP);
    if (command->needs && !request.command[0])
        errx(EXIT_OWN_ERROR, "%s needs %s" SEE_HELP, command->name, command->needs);
    if (!command->needs && request.command[0] && request.command[1])
        errx(EXIT_OWN_ERROR, "%s takes one program at most" SEE_HELP, command->name);
    finish(command->perform(&request));
}
