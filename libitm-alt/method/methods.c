/* Starts the chosen method, and prepares the methods' part of a descriptor. */
#include "method/methods.h"

#include "base/diagnostic.h"
#include "base/options.h"
#include "base/sanitizer.h"
#include "gate/phase.h"
#include "method/directory.h"
#include "method/part.h"
#include "thread/quiescence.h"

static const struct itm_method *const first_method[] = {
    [ITM_CHOICE_AUTO] = &itm_gl,     [ITM_CHOICE_GL] = &itm_gl,       [ITM_CHOICE_TL2] = &itm_tl2,
    [ITM_CHOICE_ML_WT] = &itm_ml_wt, [ITM_CHOICE_GL_WT] = &itm_gl_wt, [ITM_CHOICE_RTM] = &itm_rtm,
    [ITM_CHOICE_2PL] = &itm_2pl,
};

void itm_methods_init(void)
{
    const struct itm_method *method = first_method[itm_options.method];
    const char *obstacle = method == &itm_rtm ? itm_rtm_obstacle() : NULL;
    /* It would report the accesses of attempts that restart. */
    if (itm_has_sanitizer() && itm_options.method != ITM_CHOICE_GL)
        obstacle = "the program has ThreadSanitizer";
    itm_phase_set(obstacle ? &itm_gl : method);
    if (itm_options.method == ITM_CHOICE_AUTO && !obstacle)
        itm_phase.tuner = itm_auto_tick;

    if (itm_options.verbose)
        itm_say("version " PACKAGE_VERSION ", method %s%s%s", itm_chosen_method_name(),
                obstacle ? ", running as gl because " : "", obstacle ? obstacle : "");
}

void itm_sets_init(struct itm_tx *tx)
{
    struct itm_sets *sets = itm_sets(tx);
    atomic_init(&itm_marks(tx)->fencing, ITM_FENCES);
    /* Later than any time, so that a committer of the previous method waits for no name. */
    tx->attempt = ITM_LOCKED;
    itm_add_log(tx, &sets->locks, sizeof(itm_lock_index), 384);
    itm_add_log(tx, &sets->reads, sizeof(itm_lock_index), 2048);
    itm_add_log(tx, &sets->redo.entries, sizeof(struct itm_redo_entry), 64);
    itm_add_log(tx, &sets->redo.buckets, sizeof(uint32_t), 128);
    itm_add_log(tx, &sets->redo.history, sizeof(struct itm_redo_version), 16);
}
