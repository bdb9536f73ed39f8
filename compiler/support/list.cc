/* The links of std::list, which is a ring of libstdc++'s nodes with one of them as its header. */
#include <libitm.h>

#include <list>

namespace
{

using node = std::__detail::_List_node_base;

void join(node *first, node *second)
{
    first->_M_next = second;
    second->_M_prev = first;
}

/* `ring` is a copy of the links of `old_header`. */
void take_over(node *header, const node &ring, const node *old_header)
{
    if (ring._M_next == old_header) {
        join(header, header);
    } else {
        join(header, ring._M_next);
        join(ring._M_prev, header);
    }
}

} // namespace

extern "C" ITM_SAFE void itm_cxx_list_insert(node *added, node *position) noexcept
{
    join(position->_M_prev, added);
    join(added, position);
}

extern "C" ITM_SAFE void itm_cxx_list_erase(node *erased) noexcept
{
    join(erased->_M_prev, erased->_M_next);
}

/* Moves [first, end) to before `position`. */
extern "C" ITM_SAFE void itm_cxx_list_splice(node *position, node *first, node *end) noexcept
{
    if (position == end || first == end)
        return;
    node *last = end->_M_prev;
    join(first->_M_prev, end);
    join(position->_M_prev, first);
    join(last, position);
}

extern "C" ITM_SAFE void itm_cxx_list_reverse(node *header) noexcept
{
    node *each = header;
    do {
        std::swap(each->_M_next, each->_M_prev);
        each = each->_M_next;
    } while (each != header);
}

extern "C" ITM_SAFE void itm_cxx_list_swap(node &first, node &second) noexcept
{
    node first_ring = first, second_ring = second;
    take_over(&first, second_ring, &second);
    take_over(&second, first_ring, &first);
}
