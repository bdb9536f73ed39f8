/* Undoes the transactions of lost threads, and resets each subsystem. */
#include "fork/repair.h"

#include "base/clone_table.h"
#include "base/task.h"
#include "blocking/sleepers.h"
#include "gate/gate.h"
#include "gate/phase.h"
#include "method/methods.h"
#include "report/report.h"
#include "thread/registry.h"
#include "transaction/undo.h"

#include <pthread.h>

__attribute__((no_sanitize_thread)) enum itm_damage itm_damage_if_lost(const struct itm_tx *thread)
{
    const volatile struct itm_tx *racing = thread;
    uint32_t state = itm_state(thread);
    if (!(state & ~ITM_TRACKED))
        return ITM_NO_DAMAGE;
    if (!(state & ITM_TRACKED) || racing->run.cannot_be_undone)
        return ITM_BEYOND_REPAIR;
    return racing->method || racing->levels.next != racing->levels.base ? ITM_REPAIRABLE
                                                                        : ITM_NO_DAMAGE;
}

/* Memory that is still shared belongs to the parent, where the transaction goes on. */
static bool restore(void *address, const void *bytes, size_t size)
{
    for (size_t done = 0, piece; done < size; done += piece) {
        struct itm_mapping mapping;
        if (!itm_find_mapping((char *)address + done, &mapping))
            return false;
        piece = mapping.bytes_left < size - done ? mapping.bytes_left : size - done;
        if (mapping.is_private_and_writable)
            memcpy((char *)address + done, (const char *)bytes + done, piece);
    }
    return true;
}

/* glibc hands a lost thread's stack, with its record, to the next new thread. An earlier handler
 * may have started one. */
static bool is_in_reused_stack(const struct itm_tx *survivor, const void *address)
{
    struct itm_tx *lost;
    ITM_FOR_EACH_THREAD (lost) {
        const struct itm_thread *thread = itm_thread(lost);
        struct itm_mapping record;
        clockid_t user;
        if (lost != survivor && itm_range_has(thread->stack, address))
            return itm_find_mapping((void *)thread->handle, &record) &&
                   record.is_private_and_writable &&
                   !pthread_getcpuclockid(thread->handle, &user) && user != thread->cpu_clock;
    }
    return false;
}

static bool undo(const struct itm_tx *thread, const struct itm_tx *survivor)
{
    const struct itm_undo_entry *first = itm_log_at(&thread->undo, 0);
    for (const struct itm_undo_entry *entry = itm_log_end(&thread->undo); entry-- != first;)
        if (!is_in_reused_stack(survivor, entry->address) &&
            !restore(entry->address, itm_undo_bytes_of(thread, entry), entry->size))
            return false;
    return true;
}

static bool repair_data(const struct itm_tx *thread, const struct itm_tx *survivor)
{
    enum itm_damage damage = itm_damage_if_lost(thread);
    if (damage != ITM_REPAIRABLE)
        return damage == ITM_NO_DAMAGE;
    return itm_is_writing_back(thread) ? itm_finish_write_back(thread, restore)
                                       : undo(thread, survivor);
}

bool itm_repair_child(struct itm_tx *survivor)
{
    bool is_whole = true;
    itm_forget_mappings();
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread) {
        if (thread == survivor || !itm_state(thread))
            continue;
        /* Without a log to go by, its locks stay, and the child runs no further transaction. */
        if (!repair_data(thread, survivor))
            is_whole = false;
        else if (thread->method)
            itm_release_lost_locks(thread, survivor);
    }
    itm_registry_keep_only(survivor);
    itm_gate_reset_in_child(survivor);
    itm_phase_reset_in_child();
    itm_auto_reset_in_child();
    itm_sleepers_reset_in_child(survivor);
    itm_clone_table_reset_in_child();
    itm_report_reset_in_child();
    return is_whole;
}
