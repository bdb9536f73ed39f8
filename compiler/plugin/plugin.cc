/* Puts the plugin's passes in the place of GCC's own for transactional memory. GCC only parses. */
#include "passes.h"
#include "regions.h"

#if __has_include(<plugin-version.h>)
#include <plugin-version.h>
#endif

__attribute__((visibility("default"))) int plugin_is_GPL_compatible;

namespace itm
{
namespace
{

/* Whether the file is compiled with -fgnu-tm. GCC's own flag is cleared after parsing. */
bool is_enabled;

template <typename Base> class pass : public Base
{
  public:
    pass(opt_pass_type kind, const char *title, void (*work)(function *))
        : Base({kind, title, OPTGROUP_NONE, TV_TRANS_MEM, 0, 0, 0, 0, 0}, g), work(work)
    {
    }

    bool gate(function *) override
    {
        return is_enabled && (this->type == GIMPLE_PASS || !seen_error());
    }

    unsigned execute(function *fun) override
    {
        work(fun);
        return 0;
    }

  private:
    void (*work)(function *);
};

/* Vector loops use masked and gathering accesses, for which there are no barriers. */
void keep_loops_scalar(function *fun)
{
    for (gimple *statement : instrumented_code(fun).code)
        if (class loop *inner = gimple_bb(statement)->loop_father; inner && loop_outer(inner)) {
            inner->dont_vectorize = true;
            inner->force_vectorize = false;
        }
}

/* Tail merging could make two paths share a block that never gets to a commit. */
int tail_merging;

void suspend_tail_merging(function *fun)
{
    tail_merging = flag_tree_tail_merge;
    if (has_markers(fun))
        flag_tree_tail_merge = false;
}

void resume_tail_merging(function *)
{
    flag_tree_tail_merge = tail_merging;
}

/* Splitting a function could part a marker from the code that it governs. */
void skip_gcc_pass(void *gate, void *)
{
    if (!is_enabled || !cfun || !current_pass->name)
        return;
    auto is_running = [](const char *name) { return !strcmp(current_pass->name, name); };
    if (((is_running("fnsplit") || is_running("feedback_fnsplit")) && has_markers(cfun)) ||
        is_running("*diagnose_tm_blocks"))
        *static_cast<bool *>(gate) = false;
}

void on_parsed_function(void *function, void *)
{
    keep_cancels(static_cast<tree>(function));
}

void switch_gcc_passes_off(void *, void *)
{
    flag_tm = false;
}

void add(const char *plugin, opt_pass *added, pass_positioning_ops side, const char *neighbour)
{
    register_pass_info position = {added, neighbour, 1, side};
    register_callback(plugin, PLUGIN_PASS_MANAGER_SETUP, nullptr, &position);
}

void add_passes(const char *plugin)
{
    auto on_function = [&](const char *name, void (*work)(function *), pass_positioning_ops side,
                           const char *neighbour) {
        add(plugin, new pass<gimple_opt_pass>(GIMPLE_PASS, name, work), side, neighbour);
    };
    auto on_file = [&](const char *name, void (*work)(function *), const char *successor) {
        add(plugin, new pass<simple_ipa_opt_pass>(SIMPLE_IPA_PASS, name, work),
            PASS_POS_INSERT_BEFORE, successor);
    };
    on_function("*itm_check", check_placement, PASS_POS_INSERT_BEFORE, "*diagnose_tm_blocks");
    on_function("itm_lower", lower_transactions, PASS_POS_INSERT_BEFORE, "lower");
    on_file(
        "itm_redirect", [](function *) { redirect_calls(); }, "opt_local_passes");
    on_file(
        "itm_diagnose", [](function *) { diagnose_unsafe_code(); }, "tmipa");
    on_function("*itm_suspend_merging", suspend_tail_merging, PASS_POS_INSERT_BEFORE, "pre");
    on_function("*itm_resume_merging", resume_tail_merging, PASS_POS_INSERT_AFTER, "pre");
    on_function("*itm_scalar_loops", keep_loops_scalar, PASS_POS_INSERT_BEFORE, "ifcvt");
    on_function("itm_barriers", insert_barriers, PASS_POS_INSERT_BEFORE, "optimized");
    on_function("*itm_verify", verify_barriers, PASS_POS_INSERT_BEFORE, "optimized");
    on_function("itm_finish", finish_transactions, PASS_POS_INSERT_AFTER, "optimized");
}

} // namespace
} // namespace itm

__attribute__((visibility("default"))) int plugin_init(plugin_name_args *plugin,
                                                       plugin_gcc_version *version)
{
    if (!plugin_default_version_check(version, &gcc_version)) {
        error("the plugin of libitm-alt was built for another compiler, GCC %s",
              gcc_version.basever);
        return 1;
    }
    bool is_linking = !strcmp(lang_hooks.name, "GNU GIMPLE");
    itm::is_enabled = flag_tm || is_linking;
    if (is_linking)
        flag_tm = false;

    const char *name = plugin->base_name;
    itm::add_passes(name);
    if (flag_tm && itm::starts_with(lang_hooks.name, "GNU C++"))
        register_callback(name, PLUGIN_FINISH_PARSE_FUNCTION, itm::on_parsed_function, nullptr);
    register_callback(name, PLUGIN_ALL_IPA_PASSES_START, itm::switch_gcc_passes_off, nullptr);
    register_callback(name, PLUGIN_OVERRIDE_GATE, itm::skip_gcc_pass, nullptr);
    register_callback(name, PLUGIN_REGISTER_GGC_ROOTS, nullptr,
                      const_cast<ggc_root_tab *>(itm::kept_trees));
    return 0;
}
