#include "journal.h"

#include "failure.h"

#include <stdlib.h>
#include <string.h>

struct journal_entry {
    struct journal_entry *next;
    enum occasion occasion;
    void (*action)(void *); /* NULL for saved bytes */
    void *address;
    size_t size;
    uint8_t bytes[];
};

static struct journal_entry *push(struct journal *journal, const struct journal_entry *head)
{
    struct journal_entry *entry = must_allocate(sizeof *entry + head->size);
    *entry = *head;
    entry->next = journal->newest;
    return journal->newest = entry;
}

static void settle_first(struct journal_entry **list, enum occasion occasion)
{
    struct journal_entry *entry = *list;
    *list = entry->next;
    if (entry->occasion == occasion && entry->action)
        entry->action(entry->address);
    else if (entry->occasion == occasion)
        memcpy(entry->address, entry->bytes, entry->size);
    free(entry);
}

void journal_save(struct journal *journal, void *address, size_t size)
{
    struct journal_entry head = {.occasion = ON_ROLLBACK, .address = address, .size = size};
    memcpy(push(journal, &head)->bytes, address, size);
}

void journal_add_action(struct journal *journal, enum occasion occasion, void (*action)(void *),
                        void *argument)
{
    push(journal,
         &(struct journal_entry){.occasion = occasion, .action = action, .address = argument});
}

void journal_roll_back(struct journal *journal, struct savepoint *savepoint)
{
    while (journal->newest != savepoint->mark)
        settle_first(&journal->newest, ON_ROLLBACK);
    longjmp(savepoint->resume, 1);
}

void journal_commit(struct journal *journal)
{
    struct journal_entry *oldest = NULL;
    while (journal->newest) {
        struct journal_entry *entry = journal->newest;
        journal->newest = entry->next;
        entry->next = oldest;
        oldest = entry;
    }
    while (oldest)
        settle_first(&oldest, ON_COMMIT);
}
