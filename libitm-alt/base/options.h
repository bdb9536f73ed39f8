/* Settings from the environment. */
#ifndef ITM_BASE_OPTIONS_H
#define ITM_BASE_OPTIONS_H

#include "base/compiler.h"

enum itm_method_choice {
    ITM_CHOICE_AUTO,
    ITM_CHOICE_GL,
    ITM_CHOICE_TL2,
    ITM_CHOICE_ML_WT,
    ITM_CHOICE_GL_WT,
    ITM_CHOICE_2PL,
    ITM_CHOICE_RTM
};

enum itm_backoff_policy {
    ITM_BACKOFF_JITTER,
    ITM_BACKOFF_EXPONENTIAL,
    ITM_BACKOFF_LINEAR,
    ITM_BACKOFF_CONSTANT,
    ITM_BACKOFF_NONE
};

struct itm_options {
    unsigned method;  /* enum itm_method_choice */
    unsigned backoff; /* enum itm_backoff_policy */
    unsigned max_attempts;
    unsigned membarrier;
    unsigned verbose;
    unsigned stats;
    const char *stats_file; /* NULL if unset; points into the environment */
};

extern ITM_HIDDEN struct itm_options itm_options;

/* Fills itm_options. A bad value gets one line on stderr, and the default. */
void itm_options_load(void);

const char *itm_chosen_method_name(void);

#endif
