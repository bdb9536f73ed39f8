/* Counts words in several threads, with the map's byte-string keys and libc in transactions. */
#include "spawn.h"

#include <itm-alt/libc.h>
#include <itm-alt/map.h>

enum {
    MOST_WORDS = 20
};

static const char *unread = "the cat saw the dog and the dog saw the cat run";
static struct itm_map *counts;

/* Takes the next word and counts it, in one step. False at the end of the text. */
static bool count_next_word(void)
{
    __transaction_atomic
    {
        const char *word = unread + strspn(unread, " ");
        size_t length = strcspn(word, " ");
        if (length == 0)
            return false;
        unread = word + length;

        long *count = itm_map_get_bytes(counts, word, length);
        if (!count) {
            count = calloc(1, sizeof *count);
            if (!count || itm_map_put_bytes(counts, word, length, count) == ITM_MAP_NO_MEMORY)
                abort();
        }
        ++*count;
    }
    return true;
}

static void *count_words(void *unused)
{
    while (count_next_word())
        continue;
    return unused;
}

static int by_key(const void *left, const void *right)
{
    return strcmp(((const struct itm_map_bytes_cursor *)left)->key,
                  ((const struct itm_map_bytes_cursor *)right)->key);
}

int main(void)
{
    if (!(counts = itm_map_create()))
        return EXIT_FAILURE;
    run_threads(4, count_words);

    struct itm_map_bytes_cursor words[MOST_WORDS] = {0};
    size_t size = 0;
    for (struct itm_map_bytes_cursor at = {0};
         size < MOST_WORDS && itm_map_next_bytes(counts, &at);)
        words[size++] = at;
    qsort(words, size, sizeof *words, by_key);
    for (size_t i = 0; i < size; i++)
        printf("%s %ld\n", words[i].key, *(long *)words[i].value);
    itm_map_destroy_with(counts, free);
}
