/* Where a call in instrumented code has to go, and which statements are unsafe there. */
#ifndef ITM_PLUGIN_ROUTES_H
#define ITM_PLUGIN_ROUTES_H

#include "symbols.h"

namespace itm
{

struct route {
    enum {
        unchanged, /* a marker, or a built-in function that the barriers' pass deals with */
        direct,    /* to `target`, whose code gets no barriers: it is pure or calls them itself */
        math,      /* to the function itself, after saving what it writes */
        clone,     /* to the clone of `target` */
        look_up,   /* to what the runtime finds in the tables of clones */
        unsafe     /* to the function itself, after going irrevocable */
    } kind;
    tree target;
};

route route_of(const gcall *call);
route route_to(tree function);

bool is_safe_pointer_call(const gcall *call);
bool is_unsafe(gimple *statement);

/* A statement that is unsafe in itself and that `statement` leads to, which may be itself. */
gimple *root_cause(gimple *statement);

/* The program's own operator new or delete, if a clone of it would be unsafe. The runtime's clone
 * serves then, which calls it at a time when that is harmless. */
bool is_unsafe_allocator(tree function);

bool has_body(tree function);

/* Its declaration promises other files a clone. */
bool promises_clone(tree function);

} // namespace itm

#endif
