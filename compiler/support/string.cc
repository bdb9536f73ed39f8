/* The clones of std::string's members. Before C++20 the headers leave the members to libstdc++,
 * which has no clones, so they are made here from the same headers. */
#include <string>

/* The plugin's cue to export the clones, and not the originals. */
extern "C" const bool itm_cxx_string_clones = true;

template class std::allocator<char>;
template class std::basic_string<char>;
