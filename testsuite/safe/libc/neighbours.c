/* Uses short strings whose neighbouring bytes are unallocated, or another thread's. Memcheck and
 * ThreadSanitizer must not notice. */
#include <itm-alt/libc.h>
#include <pthread.h>

static struct {
    _Alignas(64) char name[8];
    long private_count;
} record = {"12.5", 0};

char *heap;
bool never;

static void *count(void *unused)
{
    record.private_count++;
    return unused;
}

int main(void)
{
    pthread_t thread;
    bool is_right = false;
    heap = strdup("12.5");
    if (pthread_create(&thread, NULL, count, NULL))
        return EXIT_FAILURE;
    __transaction_atomic
    {
        is_right = strlen(heap) == 4 && strcmp(heap, record.name) == 0 && !strchr(heap, 'x') &&
                   strtod(heap, NULL) == 12.5 && strstr(heap, record.name + 2) == heap + 2;
        if (never)
            __transaction_cancel;
    }
    pthread_join(thread, NULL);
    free(heap);
    return is_right && record.private_count == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
