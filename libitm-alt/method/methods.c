#include "method/methods.h"

#include "core/diagnostic.h"
#include "core/options.h"
#include "core/phase.h"

static const struct itm_method *const first_method[] = {
    [ITM_CHOICE_AUTO] = &itm_gl,     [ITM_CHOICE_GL] = &itm_gl,       [ITM_CHOICE_TL2] = &itm_tl2,
    [ITM_CHOICE_ML_WT] = &itm_ml_wt, [ITM_CHOICE_GL_WT] = &itm_gl_wt, [ITM_CHOICE_RTM] = &itm_rtm,
};

void itm_methods_init(void)
{
    const struct itm_method *method = first_method[itm_options.method];
    const char *obstacle = method == &itm_rtm ? itm_rtm_obstacle() : NULL;
    itm_phase_set(obstacle ? &itm_gl : method);
    if (itm_options.method == ITM_CHOICE_AUTO)
        itm_phase.tuner = itm_auto_tick;

    if (itm_options.verbose)
        itm_say("version " PACKAGE_VERSION ", method %s%s%s",
                itm_phase.tuner ? "auto" : method->name, obstacle ? ", running as gl because " : "",
                obstacle ? obstacle : "");
}
