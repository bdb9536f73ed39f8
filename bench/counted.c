/* Runs one kind of transaction many times on one thread, for count-instructions.
 * usage: counted KIND TIMES */
#include <stdlib.h>
#include <string.h>

#ifdef WITH_RETRY
#include <itm-alt/retry.h>
#endif

enum {
    WORDS = 30,
    FAR_APART = 64
};

static long words[2 * FAR_APART];
long result;

static __attribute__((noinline)) void increment(void)
{
    __transaction_atomic
    {
        words[0]++;
    }
}

static __attribute__((noinline)) void transfer(void)
{
    __transaction_atomic
    {
        words[0]--;
        words[FAR_APART + 8]++;
    }
}

static __attribute__((noinline)) void read_words(void)
{
    long sum = 0;
    __transaction_atomic
    {
        for (int i = 0; i < WORDS; i++)
            sum += words[i];
    }
    result = sum;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } kinds[] = {{"increment", increment}, {"transfer", transfer}, {"read-30", read_words}};

    for (size_t i = 0; argc == 3 && i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(argv[1], kinds[i].name) == 0) {
            for (long times = atol(argv[2]); times > 0; times--)
                kinds[i].run();
            return EXIT_SUCCESS;
        }
    }
    return EXIT_FAILURE;
}
