/* The reference counts of std::shared_ptr and std::weak_ptr.
 *
 * Other threads change a count outside transactions, without a race, so barriers and an undo log
 * would lose their updates. The counts stay atomic instead, and never fall below their true value:
 * an increment happens at once and a rollback takes it back, and a decrement waits for the commit.
 * That also keeps the block alive for doomed transactions, which end before commit actions run.
 *
 * A transaction that has dropped every owner, of a block without weak_ptrs, destroys the object at
 * once and transactionally. Only a transaction that read a pointer which this one has overwritten
 * could still add an owner. So the one claims the block's first word and then reads the counts, and
 * the other increments and then reads that word: either the increment is seen, or they conflict.
 * In every other case the object is destroyed after the commit, in a transaction of its own. */
#include "notes.h"

#include <memory>

namespace
{

/* std::_Sp_counted_base, whose members are private. */
struct control_block {
    uintptr_t virtuals; /* with `is_disposed` or-ed in */
    int owners;
    int observers; /* one more while there are owners */
};

static_assert(sizeof(control_block) == sizeof(std::_Sp_counted_base<>) &&
              sizeof(_Atomic_word) == sizeof(int));

using method = void (*)(control_block *);

/* Places in the table of virtual functions. */
enum slot {
    dispose_of_object = 2,
    free_block = 3
};

const uintptr_t is_disposed = 1;

thread_local note_table notes;

method method_of(uintptr_t virtuals, slot which)
{
    return reinterpret_cast<method *>(virtuals & ~is_disposed)[which];
}

uintptr_t read_virtuals(const control_block *block)
{
    return _ITM_RU8(&block->virtuals);
}

/* Every method makes this kind of copy in place, and locks its destination first. */
template <typename T> void write_in_place(T *to, T value)
{
    _ITM_memcpyRnWt(to, &value, sizeof value);
}

template <typename T> void on_commit(void (*action)(T *), T *argument)
{
    _ITM_addUserCommitAction(reinterpret_cast<_ITM_userCommitFunction>(action),
                             _ITM_noTransactionId, argument);
}

template <typename T> void on_rollback(void (*action)(T *), T *argument)
{
    _ITM_addUserUndoAction(reinterpret_cast<_ITM_userUndoFunction>(action), argument);
}

/* In a transaction, since the program's destructor or allocator may touch shared data. */
void call_isolated(control_block *block, slot which)
{
    method function = method_of(block->virtuals, which);
    __transaction_relaxed
    {
        function(block);
    }
}

/* After a nested cancel the parent is still running, and its rollback must not undo the work. */
bool postpone_if_nested(void (*action)(control_block *), control_block *block)
{
    if (_ITM_inTransaction() == outsideTransaction)
        return false;
    on_commit(action, block);
    on_rollback(action, block);
    return true;
}

/* acq_rel, as in libstdc++: every use of the object happens before its destruction. */
bool is_last(int *count)
{
    return __atomic_sub_fetch(count, 1, __ATOMIC_ACQ_REL) == 0;
}

void free_control_block(control_block *block)
{
    if (!postpone_if_nested(free_control_block, block))
        call_isolated(block, free_block);
}

void release_observer(control_block *block)
{
    if (is_last(&block->observers))
        free_control_block(block);
}

void destroy_object(control_block *block)
{
    if (postpone_if_nested(destroy_object, block))
        return;
    if (block->virtuals & is_disposed)
        block->virtuals &= ~is_disposed;
    else
        call_isolated(block, dispose_of_object);
    release_observer(block);
}

void release_owner(control_block *block)
{
    if (is_last(&block->owners))
        destroy_object(block);
}

void forget_creation(note *noted)
{
    noted->created_in = 0;
    notes.release(noted);
}

void forget_drop(note *noted)
{
    noted->drops--;
    notes.release(noted);
}

void commit_drop(note *noted)
{
    auto *block = static_cast<control_block *>(noted->block);
    forget_drop(noted);
    release_owner(block);
}

/* No other thread knows of it. A rollback gives its memory back before any undo action runs. */
bool is_uncommitted(const control_block *block)
{
    const note *noted = notes.find(block);
    return noted && noted->created_in && _ITM_inTransaction() == inRetryableTransaction &&
           noted->created_in == _ITM_getTransactionId();
}

int pending_drops(const control_block *block)
{
    const note *noted = notes.find(block);
    return noted ? noted->drops : 0;
}

/* The fence pairs with the one in `claim_as_only_owner`. */
void confirm_increment(control_block *block, void (*undo)(control_block *))
{
    on_rollback(undo, block);
#ifndef __x86_64__ /* where the increment was a fence itself */
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
#endif
    read_virtuals(block);
}

void increment(control_block *block, int *count, void (*undo)(control_block *))
{
    if (is_uncommitted(block)) {
        write_in_place(count, *count + 1);
        return;
    }
    __atomic_add_fetch(count, 1, __ATOMIC_SEQ_CST);
    confirm_increment(block, undo);
}

/* One load, since another thread could turn an owner into an observer or back between two. */
bool has_only_owners(const control_block *block, int owners)
{
    struct alignas(8) {
        int owners, observers;
    } counts;
    __atomic_load(reinterpret_cast<const decltype(counts) *>(&block->owners), &counts,
                  __ATOMIC_ACQUIRE);
    return counts.owners == owners && counts.observers == 1;
}

bool claim_as_only_owner(control_block *block, int owners)
{
    if (!has_only_owners(block, owners))
        return false;
    write_in_place(&block->virtuals, read_virtuals(block));
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    return has_only_owners(block, owners);
}

} // namespace

/* Runs only if `call_isolated` finds it in place of a clone. */
extern "C" void itm_cxx_no_clone(control_block *block)
{
    _ITM_changeTransactionMode(modeSerialIrrevocable);
    method_of(block->virtuals, dispose_of_object)(block);
}

/* The derived class's constructor sets the table of virtual functions. */
extern "C" void itm_cxx_counts_create(control_block *block)
{
    write_in_place(&block->owners, 1);
    write_in_place(&block->observers, 1);
    note *noted = notes.acquire(block);
    noted->created_in = _ITM_getTransactionId();
    on_rollback(forget_creation, noted);
    on_commit(forget_creation, noted);
}

extern "C" void itm_cxx_add_owner(control_block *block)
{
    increment(block, &block->owners, release_owner);
}

extern "C" void itm_cxx_add_observer(control_block *block)
{
    increment(block, &block->observers, release_observer);
}

extern "C" long itm_cxx_count_owners(const control_block *block)
{
    return __atomic_load_n(&block->owners, __ATOMIC_RELAXED) - pending_drops(block);
}

extern "C" bool itm_cxx_add_owner_unless_expired(control_block *block)
{
    int dropped = pending_drops(block);
    int owners = __atomic_load_n(&block->owners, __ATOMIC_RELAXED);
    if (owners > dropped && is_uncommitted(block)) {
        write_in_place(&block->owners, owners + 1);
        return true;
    }
    do {
        if (owners <= dropped)
            return false;
    } while (!__atomic_compare_exchange_n(&block->owners, &owners, owners + 1, true,
                                          __ATOMIC_SEQ_CST, __ATOMIC_RELAXED));
    confirm_increment(block, release_owner);
    return true;
}

extern "C" void itm_cxx_drop_observer(control_block *block)
{
    on_commit(release_observer, block);
}

extern "C" void itm_cxx_drop_owner(control_block *block)
{
    note *noted = notes.acquire(block);
    noted->drops++;
    on_rollback(forget_drop, noted);
    on_commit(commit_drop, noted);
    if (!claim_as_only_owner(block, noted->drops))
        return;

    uintptr_t virtuals = block->virtuals;
    auto *original = reinterpret_cast<void *>(method_of(virtuals, dispose_of_object));
    void *clone = _ITM_getTMCloneOrIrrevocable(original);
    if (clone == original || clone == reinterpret_cast<void *>(itm_cxx_no_clone))
        return;
    write_in_place(&block->virtuals, virtuals | is_disposed);
    reinterpret_cast<method>(clone)(block);
}
