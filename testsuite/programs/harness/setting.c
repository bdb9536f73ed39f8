/* What the runner tells a program through the environment. */
#include "harness.h"

#include <stdlib.h>
#include <string.h>

long scaled(long iterations)
{
    const char *setting = getenv("SCALE_DOWN");
    long divisor = setting ? strtol(setting, NULL, 10) : 1;
    CHECK(divisor > 0);
    return (iterations + divisor - 1) / divisor;
}

bool method_is(const char *name)
{
    const char *method = getenv("ITM_DEFAULT_METHOD");
    return strcmp(method ? method : "auto", name) == 0;
}

bool method_has_parallel_writers(void)
{
    return method_is("tl2") || method_is("ml_wt") || method_is("2pl");
}
