/* The map: several operations make one atomic step. */
#include <inttypes.h>
#include <itm-alt/map.h>
#include <stdio.h>
#include <stdlib.h>

/* No other transaction ever sees the guest in both rooms, or in neither. */
static bool move_guest(struct itm_map *rooms, uint64_t from, uint64_t to)
{
    __transaction_atomic
    {
        void *guest = itm_map_get(rooms, from);
        if (!itm_map_remove(rooms, from) || itm_map_put(rooms, to, guest) != ITM_MAP_ADDED)
            __transaction_cancel;
        return true;
    }
    return false;
}

int main(void)
{
    struct itm_map *rooms = itm_map_create();
    if (!rooms || itm_map_put(rooms, 101, "The cat") == ITM_MAP_NO_MEMORY ||
        itm_map_put(rooms, 102, "The dog") == ITM_MAP_NO_MEMORY)
        return EXIT_FAILURE;

    puts(move_guest(rooms, 101, 102) ? "Moved to 102." : "102 is taken.");
    puts(move_guest(rooms, 101, 103) ? "Moved to 103." : "103 is taken.");
    for (struct itm_map_cursor at = {0}; itm_map_next(rooms, &at);)
        printf("%s is in %" PRIu64 ".\n", (const char *)at.value, at.key);
    itm_map_destroy(rooms);
}
