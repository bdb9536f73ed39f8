#include "access.h"
#include "steps.h"

enum {
    LONGEST_RANGE = 150,
    SWEEP_ACCESSES = 1500
};

/* In the arena, or among the locals of any live frame. */
static uint8_t *choose_place(const struct scope *scope, size_t size)
{
    bool is_local = choose(scope, 4) == 0;
    uint8_t *area =
        is_local ? scope->frames[choose(scope, scope->calls)]->bytes : scope->actor->world->arena;
    size_t offset = choose(scope, (is_local ? FRAME_SIZE : ARENA_SIZE) - size + 1);
    return area + (size && choose(scope, 2) ? offset - offset % size : offset);
}

static const struct type *choose_type(const struct scope *scope)
{
    return type_by_number(choose(scope, SIZE_MAX));
}

static size_t choose_size(const struct scope *scope)
{
    return choose(scope, choose(scope, 2) ? 20 : LONGEST_RANGE + 1);
}

static void read_at(const struct scope *scope, const struct type *type, const uint8_t *place)
{
    uint8_t value[LARGEST_TYPE];
    load_value(scope, type, value, place);
    observe_bytes(scope, value, type->size);
}

static void write_at(const struct scope *scope, const struct type *type, uint8_t *place)
{
    uint8_t value[LARGEST_TYPE];
    random_bytes(fresh_value(scope), value, type->size);
    store_value(scope, type, place, value);
}

void read_value(const struct scope *scope)
{
    const struct type *type = choose_type(scope);
    read_at(scope, type, choose_place(scope, type->size));
}

void write_value(const struct scope *scope)
{
    const struct type *type = choose_type(scope);
    uint8_t *place = choose_place(scope, type->size);
    if (choose(scope, 2))
        read_at(scope, type, place);
    write_at(scope, type, place);
}

void read_range(const struct scope *scope)
{
    uint8_t bytes[LONGEST_RANGE];
    size_t size = choose_size(scope);
    load_bytes(scope, bytes, choose_place(scope, size), size);
    observe_bytes(scope, bytes, size);
}

void write_range(const struct scope *scope)
{
    uint8_t bytes[LONGEST_RANGE];
    size_t size = choose_size(scope);
    random_bytes(fresh_value(scope), bytes, size);
    store_bytes(scope, choose_place(scope, size), bytes, size);
}

void move_range(const struct scope *scope)
{
    size_t size = choose_size(scope);
    uint8_t *from = choose_place(scope, size);
    move_bytes(scope, choose_place(scope, size), from, size);
}

void fill_range(const struct scope *scope)
{
    size_t size = choose_size(scope);
    uint8_t byte = (uint8_t)fresh_value(scope);
    fill_bytes(scope, choose_place(scope, size), byte, size);
}

void write_logged_local(const struct scope *scope)
{
    const struct type *type = choose_type(scope);
    uint8_t *place = scope->frames[choose(scope, scope->calls)]->logged;
    place += choose(scope, LOGGED_SIZE - type->size + 1);
    log_value(scope, type, place);
    random_bytes(fresh_value(scope), place, type->size);
}

/* Makes every log grow. A narrow span repeats its accesses, so that the logs are compacted. */
void sweep_bulk(const struct scope *scope)
{
    uint8_t *bulk = scope->actor->world->bulk;
    size_t span = (BULK_SIZE - LARGEST_TYPE) >> choose(scope, 8);
    for (size_t left = choose(scope, SWEEP_ACCESSES); left; left--) {
        const struct type *type = choose_type(scope);
        uint8_t *place = bulk + choose(scope, span);
        if (choose(scope, 2))
            read_at(scope, type, place);
        else
            write_at(scope, type, place);
    }
    size_t size = choose(scope, BULK_SIZE);
    uint8_t *from = bulk + choose(scope, BULK_SIZE - size);
    move_bytes(scope, bulk + choose(scope, BULK_SIZE - size), from, size);
    fill_bytes(scope, from, (uint8_t)fresh_value(scope), size / 16);
}
