/* What instrumented code calls in place of libstdc++'s functions, as lists for the plugin. */
#ifndef ITM_SUPPORT_REPLACED_H
#define ITM_SUPPORT_REPLACED_H

// clang-format off

/* X(assembler name, replacement): the replacement is transaction_safe, and its clone is called. */
#define ITM_CXX_CLONED(X) \
    X("_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base", itm_cxx_tree_next) \
    X("_ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base", itm_cxx_tree_next) \
    X("_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base", itm_cxx_tree_previous) \
    X("_ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base", itm_cxx_tree_previous) \
    X("_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_", itm_cxx_tree_insert) \
    X("_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_", itm_cxx_tree_erase) \
    X("_ZNSt8__detail15_List_node_base7_M_hookEPS0_", itm_cxx_list_insert) \
    X("_ZNSt8__detail15_List_node_base9_M_unhookEv", itm_cxx_list_erase) \
    X("_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_", itm_cxx_list_splice) \
    X("_ZNSt8__detail15_List_node_base10_M_reverseEv", itm_cxx_list_reverse) \
    X("_ZNSt8__detail15_List_node_base4swapERS0_S1_", itm_cxx_list_swap) \
    X("_ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm", itm_cxx_bucket_count) \
    X("_ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm", itm_cxx_needs_rehash) \
    X("_ZSt11_Hash_bytesPKvmm", itm_cxx_hash_bytes) \
    X("_ZSt17__throw_bad_allocv", itm_cxx_throw_bad_alloc) \
    X("_ZSt28__throw_bad_array_new_lengthv", itm_cxx_throw_bad_array_new_length) \
    X("__cxa_throw_bad_array_new_length", itm_cxx_throw_bad_array_new_length) \
    X("_ZSt16__throw_bad_castv", itm_cxx_throw_bad_cast) \
    X("_ZSt25__throw_bad_function_callv", itm_cxx_throw_bad_function_call) \
    X("_ZSt19__throw_logic_errorPKc", itm_cxx_throw_logic_error) \
    X("_ZSt20__throw_domain_errorPKc", itm_cxx_throw_domain_error) \
    X("_ZSt24__throw_invalid_argumentPKc", itm_cxx_throw_invalid_argument) \
    X("_ZSt20__throw_length_errorPKc", itm_cxx_throw_length_error) \
    X("_ZSt20__throw_out_of_rangePKc", itm_cxx_throw_out_of_range) \
    X("_ZSt24__throw_out_of_range_fmtPKcz", itm_cxx_throw_out_of_range_formatted) \
    X("_ZSt21__throw_runtime_errorPKc", itm_cxx_throw_runtime_error) \
    X("_ZSt19__throw_range_errorPKc", itm_cxx_throw_range_error) \
    X("_ZSt22__throw_overflow_errorPKc", itm_cxx_throw_overflow_error) \
    X("_ZSt23__throw_underflow_errorPKc", itm_cxx_throw_underflow_error) \
    X("_ZNSt9exceptionD1Ev", itm_cxx_destroy_nothing) \
    X("_ZNSt9exceptionD2Ev", itm_cxx_destroy_nothing) \
    X("_ZNSt9bad_allocD1Ev", itm_cxx_destroy_nothing) \
    X("_ZNSt9bad_allocD2Ev", itm_cxx_destroy_nothing)

#define ITM_COUNTED_BASE "St16_Sp_counted_baseILN9__gnu_cxx12_Lock_policyE2EE"

/* X(assembler name, replacement): the replacement is called as it is, and calls the barriers. */
#define ITM_CXX_REPLACED(X) \
    X("_ZN" ITM_COUNTED_BASE "C2Ev", itm_cxx_counts_create) \
    X("_ZN" ITM_COUNTED_BASE "15_M_add_ref_copyEv", itm_cxx_add_owner) \
    X("_ZN" ITM_COUNTED_BASE "23_M_add_ref_lock_nothrowEv", itm_cxx_add_owner_unless_expired) \
    X("_ZN" ITM_COUNTED_BASE "10_M_releaseEv", itm_cxx_drop_owner) \
    X("_ZN" ITM_COUNTED_BASE "15_M_weak_add_refEv", itm_cxx_add_observer) \
    X("_ZN" ITM_COUNTED_BASE "15_M_weak_releaseEv", itm_cxx_drop_observer) \
    X("_ZNK" ITM_COUNTED_BASE "16_M_get_use_countEv", itm_cxx_count_owners)

/* X(assembler name): these end the process, or touch only what never changes. */
#define ITM_CXX_PURE(X) \
    X("_ZSt9terminatev") X("__cxa_call_unexpected") X("__cxa_pure_virtual") \
    X("_ZSt21__glibcxx_assert_failPKciS0_S0_") X("_ZNSt19_Sp_make_shared_tag5_S_eqERKSt9type_info") \
    X("_ZNKSt4hashIeEclEe") ITM_CXX_LITERAL_MESSAGES(X)

/* X(assembler name): the what() functions that are pure, and those whose clones libstdc++ has. */
#define ITM_CXX_LITERAL_MESSAGES(X) \
    X("_ZNKSt9exception4whatEv") X("_ZNKSt13bad_exception4whatEv") X("_ZNKSt8bad_cast4whatEv") \
    X("_ZNKSt9bad_alloc4whatEv") X("_ZNKSt20bad_array_new_length4whatEv") \
    X("_ZNKSt17bad_function_call4whatEv") X("_ZNKSt12bad_weak_ptr4whatEv")
#define ITM_CXX_STORED_MESSAGES(X) X("_ZNKSt11logic_error4whatEv") X("_ZNKSt13runtime_error4whatEv")

// clang-format on

/* In the table of clones, this stands for a clone that could not be made. See shared_ptr.cc. */
#define ITM_CXX_NO_CLONE "itm_cxx_no_clone"

/* The file that defines this variable exports the clones of std::string's members. */
#define ITM_CXX_STRING_CLONES "itm_cxx_string_clones"

#endif
