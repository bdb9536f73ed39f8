// A plugin that switches off the pass that inserts barriers, to give the verifier something to
// find.
#include <gcc-plugin.h>

#include <tree-pass.h>

int plugin_is_GPL_compatible;

static void skip(void *gate, void *)
{
    if (current_pass->name && !strcmp(current_pass->name, "itm_barriers"))
        *static_cast<bool *>(gate) = false;
}

int plugin_init(plugin_name_args *plugin, plugin_gcc_version *)
{
    register_callback(plugin->base_name, PLUGIN_OVERRIDE_GATE, skip, nullptr);
    return 0;
}
