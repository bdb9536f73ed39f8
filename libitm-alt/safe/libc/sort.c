/* qsort and bsearch. The comparator's clone gets pointers into the array, and reads it through its
 * own barriers. The sort is stable, as glibc's is, so that both paths of a transaction agree. */
#include "safe/libc/reader.h"
#include "safe/libc/scratch.h"

typedef int (*comparator)(const void *left, const void *right, void *argument);

struct array {
    char *base;
    size_t count, size;
    comparator compare; /* qsort's own kind ignores the third argument */
    void *argument;
};

/* A comparator with no clone makes the transaction run alone. The nested transaction keeps that
 * from also taking away the caller's right to cancel. */
static __attribute__((noinline)) void *clone_of(void *function)
{
    _ITM_beginTransaction(pr_instrumentedCode | pr_hasNoAbort);
    void *clone = _ITM_getTMCloneOrIrrevocable(function);
    _ITM_commitTransaction();
    return clone;
}

static char *element(const struct array *array, size_t index)
{
    return array->base + index * array->size;
}

static bool is_after(const struct array *array, size_t left, size_t right)
{
    return array->compare(element(array, left), element(array, right), array->argument) > 0;
}

/* `spare` has room for half of the indices. */
static void merge_sort(const struct array *array, size_t *order, size_t count, size_t *spare)
{
    if (count < 2)
        return;
    size_t half = count / 2;
    merge_sort(array, order, half, spare);
    merge_sort(array, order + half, count - half, spare);
    memcpy(spare, order, half * sizeof *order);
    for (size_t left = 0, right = half, to = 0; left < half; to++)
        order[to] = right < count && is_after(array, spare[left], order[right]) ? order[right++]
                                                                                : spare[left++];
}

/* Writes only from the first element that moves to the last, so a sorted array is only read. */
static void rearrange(const struct array *array, const size_t *order, char *copy)
{
    size_t first = 0, end = array->count;
    while (first < end && order[first] == first)
        first++;
    while (first < end && order[end - 1] == end - 1)
        end--;
    for (size_t i = first; i < end; i++)
        _ITM_memcpyRtWn(copy + (i - first) * array->size, element(array, order[i]), array->size);
    _ITM_memcpyRnWt(element(array, first), copy, (end - first) * array->size);
}

static bool try_merge_sort(const struct array *array)
{
    struct itm_scratch scratch;
    size_t count = array->count, spare_size = count / 2 * sizeof(size_t);
    if (spare_size < count * array->size)
        spare_size = count * array->size;
    size_t *order = itm_take_scratch(&scratch, count * sizeof *order + spare_size);
    if (order) {
        for (size_t i = 0; i < count; i++)
            order[i] = i;
        merge_sort(array, order, count, order + count);
        rearrange(array, order, (char *)(order + count));
    }
    itm_release_scratch(&scratch);
    return order;
}

static void swap(const struct array *array, size_t left, size_t right)
{
    char copy[ITM_STRIPE];
    for (size_t done = 0, piece; done < array->size; done += piece) {
        piece = itm_read_piece(copy, element(array, left) + done, array->size - done);
        _ITM_memcpyRtWt(element(array, left) + done, element(array, right) + done, piece);
        _ITM_memcpyRnWt(element(array, right) + done, copy, piece);
    }
}

static void sift_down(const struct array *array, size_t parent, size_t end)
{
    for (size_t child; (child = 2 * parent + 1) < end; parent = child) {
        child += child + 1 < end && is_after(array, child + 1, child);
        if (!is_after(array, child, parent))
            return;
        swap(array, parent, child);
    }
}

/* Needs no memory, and is not stable. Neither is glibc's sort then. */
static void heap_sort(const struct array *array)
{
    for (size_t parent = array->count / 2; parent--;)
        sift_down(array, parent, array->count);
    for (size_t end = array->count; --end;) {
        swap(array, 0, end);
        sift_down(array, 0, end);
    }
}

static void sort(void *base, size_t count, size_t size, void *compare, void *argument)
{
    if (count < 2 || !size)
        return;
    struct array array = {base, count, size, clone_of(compare), argument};
    if (!try_merge_sort(&array))
        heap_sort(&array);
}

void itm_libc_qsort_r(void *base, size_t count, size_t size, comparator compare, void *argument)
{
    sort(base, count, size, compare, argument);
}

void itm_libc_qsort(void *base, size_t count, size_t size,
                    int (*compare)(const void *, const void *))
{
    sort(base, count, size, compare, NULL);
}

void *itm_libc_bsearch(const void *key, const void *base, size_t count, size_t size,
                       int (*compare)(const void *, const void *))
{
    if (count)
        compare = clone_of(compare);
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        char *candidate = (char *)base + middle * size;
        int order = compare(key, candidate);
        if (order == 0)
            return candidate;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}
