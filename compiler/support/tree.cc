/* The red-black tree under std::map and std::set, on libstdc++'s own nodes.
 *
 * The header is red. Its parent is the root, whose parent is the header; its left and right are the
 * first and the last node, or itself in an empty tree. Missing children count as black. */
#include <libitm.h>

#include <map>

namespace
{

using node = std::_Rb_tree_node_base;
constexpr auto red = std::_S_red;
constexpr auto black = std::_S_black;

/* Each step has a mirror image, so the side is a parameter. */
node *&child(node *parent, bool is_left)
{
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn): it cannot see the invariants
    return is_left ? parent->_M_left : parent->_M_right;
}

bool is_red(const node *each)
{
    return each && each->_M_color == red;
}

/* A store that changes nothing would still conflict with readers. */
void paint(node *each, std::_Rb_tree_color color)
{
    if (each->_M_color != color)
        each->_M_color = color;
}

node *outermost(node *each, bool is_left)
{
    while (node *next = child(each, is_left))
        each = next;
    return each;
}

void put_in_place_of(node *old, node *successor, node &header)
{
    node *parent = old->_M_parent;
    (parent == &header ? header._M_parent : child(parent, parent->_M_left == old)) = successor;
    if (successor)
        successor->_M_parent = parent;
}

void adopt(node *parent, bool is_left, node *orphan)
{
    child(parent, is_left) = orphan;
    if (orphan)
        orphan->_M_parent = parent;
}

/* Moves `top` down to the given side. */
void rotate(node *top, bool to_left, node &header)
{
    node *rising = child(top, !to_left);
    put_in_place_of(top, rising, header);
    adopt(top, !to_left, child(rising, to_left));
    adopt(rising, to_left, top);
}

bool is_header(const node *each)
{
    return is_red(each) && each->_M_parent->_M_parent == each;
}

/* Past the last node comes the header. */
node *neighbour(node *each, bool to_left)
{
    if (node *below = child(each, to_left))
        return outermost(below, !to_left);
    node *parent = each->_M_parent;
    while (parent->_M_parent != each && child(parent, to_left) == each) {
        each = parent;
        parent = each->_M_parent;
    }
    return parent;
}

/* The paths through one side of `parent` have one black node too few. */
void restore_black_height(node *parent, bool is_left, node &header)
{
    while (parent != &header && !is_red(child(parent, is_left))) {
        node *sibling = child(parent, !is_left);
        if (is_red(sibling)) {
            sibling->_M_color = black;
            parent->_M_color = red;
            rotate(parent, is_left, header);
            sibling = child(parent, !is_left);
        }
        node *near = child(sibling, is_left), *far = child(sibling, !is_left);
        if (is_red(near) || is_red(far)) {
            if (!is_red(far)) {
                rotate(sibling, !is_left, header);
                far = sibling;
                sibling = near;
            }
            paint(sibling, parent->_M_color);
            paint(parent, black);
            paint(far, black);
            rotate(parent, is_left, header);
            return;
        }
        sibling->_M_color = red;
        is_left = parent->_M_parent->_M_left == parent;
        parent = parent->_M_parent;
    }
    if (node *top = parent == &header ? header._M_parent : child(parent, is_left))
        paint(top, black);
}

} // namespace

extern "C" ITM_SAFE node *itm_cxx_tree_next(node *each) noexcept
{
    return neighbour(each, false);
}

extern "C" ITM_SAFE node *itm_cxx_tree_previous(node *each) noexcept
{
    return is_header(each) ? each->_M_right : neighbour(each, true);
}

extern "C" ITM_SAFE void itm_cxx_tree_insert(bool is_left, node *added, node *parent,
                                             node &header) noexcept
{
    added->_M_parent = parent;
    added->_M_left = added->_M_right = nullptr;
    if (parent == &header) {
        added->_M_color = black;
        header._M_parent = header._M_left = header._M_right = added;
        return;
    }
    added->_M_color = red;
    child(parent, is_left) = added;
    if (child(&header, is_left) == parent)
        child(&header, is_left) = added;

    /* `added` and `parent` may both be red. The root is black, so a red parent has one too. */
    while (is_red(parent)) {
        node *grandparent = parent->_M_parent;
        bool side = grandparent->_M_left == parent;
        node *uncle = child(grandparent, !side);
        if (!is_red(uncle)) {
            if (added != child(parent, side)) {
                rotate(parent, side, header);
                parent = added;
            }
            parent->_M_color = black;
            grandparent->_M_color = red;
            rotate(grandparent, !side, header);
            return;
        }
        parent->_M_color = uncle->_M_color = black;
        added = grandparent;
        parent = added->_M_parent;
        if (parent == &header)
            return;
        added->_M_color = red;
    }
}

/* Other nodes keep their addresses, since iterators point to them. */
extern "C" ITM_SAFE node *itm_cxx_tree_erase(node *erased, node &header) noexcept
{
    for (bool is_left : {true, false})
        if (child(&header, is_left) == erased)
            child(&header, is_left) = neighbour(erased, !is_left);

    /* The node that leaves its position has at most one child, which moves up. */
    bool has_both = erased->_M_left && erased->_M_right;
    node *leaving = has_both ? outermost(erased->_M_right, true) : erased;
    node *parent = leaving->_M_parent;
    bool is_left = parent->_M_left == leaving, was_black = !is_red(leaving);
    put_in_place_of(leaving, leaving->_M_left ? leaving->_M_left : leaving->_M_right, header);
    if (has_both) {
        put_in_place_of(erased, leaving, header);
        adopt(leaving, true, erased->_M_left);
        adopt(leaving, false, erased->_M_right);
        paint(leaving, erased->_M_color);
        if (parent == erased)
            parent = leaving;
    }
    if (was_black)
        restore_black_height(parent, is_left, header);
    return erased;
}
