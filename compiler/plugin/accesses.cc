/* Every access is reduced to the whole bytes that it touches, and no others are written. A scalar
 * that fills 1, 2, 4 or 8 bytes goes straight through a barrier. Anything else in a register, such
 * as a bit-field, is accessed in a private copy of its bytes. */
#include "accesses.h"

namespace itm
{
namespace
{

/* A copy of up to this many words is quicker word by word than through a block barrier. */
const HOST_WIDE_INT most_pieces = 4;

struct place {
    tree base, variable_offset;
    HOST_WIDE_INT first_bit, bits;
    bool is_reversed, is_known;

    explicit place(tree reference) : first_bit(0), bits(0)
    {
        poly_int64 size, position;
        machine_mode mode;
        int is_unsigned, reversed = false, is_volatile = false;
        base = get_inner_reference(reference, &size, &position, &variable_offset, &mode,
                                   &is_unsigned, &reversed, &is_volatile);
        is_reversed = reversed && !AGGREGATE_TYPE_P(TREE_TYPE(reference));
        is_known = size.is_constant(&bits) && position.is_constant(&first_bit) && bits >= 0 &&
                   !(VAR_P(base) && DECL_HARD_REGISTER(base));
    }

    HOST_WIDE_INT bit_in_byte() const
    {
        return first_bit & 7;
    }

    HOST_WIDE_INT size() const
    {
        return (bit_in_byte() + bits + 7) / 8;
    }

    /* Whether its bytes are just the usual form of a value of the type. */
    bool holds_plain(tree type) const
    {
        return !is_reversed && !bit_in_byte() &&
               (AGGREGATE_TYPE_P(type) || bits == int_size_in_bytes(type) * 8);
    }
};

struct bytes {
    tree address;
    bool is_shared;
};

tree unsigned_of_size(HOST_WIDE_INT size)
{
    return build_nonstandard_integer_type(size * 8, true);
}

bool is_word_size(HOST_WIDE_INT size)
{
    return size == 1 || size == 2 || size == 4 || size == 8;
}

/* The type in which barriers carry a register's value, or null. */
tree carrier_of(tree type)
{
    HOST_WIDE_INT size = int_size_in_bytes(type);
    for (tree real : {float_type_node, double_type_node})
        if (types_compatible_p(type, real))
            return real;
#ifdef __x86_64__
    if (size == 16 && VECTOR_TYPE_P(type) && TYPE_MODE(type) != BLKmode && TARGET_SSE2)
        return build_vector_type(float_type_node, 4);
#endif
    return is_word_size(size) ? unsigned_of_size(size) : NULL_TREE;
}

std::string barrier_name(const char *action, tree carrier)
{
    std::string suffix = carrier == float_type_node    ? "F"
                         : carrier == double_type_node ? "D"
                         : VECTOR_TYPE_P(carrier)
                             ? "M128"
                             : "U" + std::to_string(int_size_in_bytes(carrier));
    return "_ITM_" + (action + suffix);
}

/* Emits code before a statement. */
class emitter
{
  public:
    emitter(gimple *statement, bool is_for_write) : statement(statement), is_for_write(is_for_write)
    {
    }

    tree address_of(const place &where)
    {
        tree address;
        if (tree variable = get_base_address(where.base); DECL_P(variable))
            lend_address(variable);
        if (TREE_CODE(where.base) == TARGET_MEM_REF) {
            address = tree_mem_ref_addr(ptr_type_node, where.base);
        } else {
            address = fold_convert(ptr_type_node, build_fold_addr_expr(where.base));
        }
        if (where.variable_offset)
            address = fold_build_pointer_plus(address, where.variable_offset);
        return offset(address, where.first_bit >> 3);
    }

    void log(const place &where)
    {
        if (is_word_size(where.size()))
            call(barrier_name("L", unsigned_of_size(where.size())), void_type_node,
                 {address_of(where)});
        else
            call("_ITM_LB", void_type_node, {address_of(where), length(where.size())});
    }

    void load_register(tree result, tree reference)
    {
        place from(reference);
        tree type = TREE_TYPE(reference), carrier = carrier_of(type), value;
        if (carrier && from.holds_plain(type)) {
            value = load({address_of(from), true}, carrier);
        } else {
            tree copy = private_bytes(from, type);
            copy_bytes({address_of(place(copy)), false}, {address_of(from), true}, from.size());
            value = compute(access_in(copy, from, type));
        }
        emit(gimple_build_assign(result, convert(TREE_TYPE(result), value)));
    }

    void store_register(tree reference, tree value)
    {
        place to(reference);
        tree type = TREE_TYPE(reference), carrier = carrier_of(type);
        if (!is_gimple_val(value))
            value = compute(value);
        bytes shared = {address_of(to), true};
        if (carrier && to.holds_plain(type)) {
            store(shared, convert(carrier, value));
            return;
        }
        tree copy = private_bytes(to, type);
        bytes own = {address_of(place(copy)), false};
        is_for_write = true;
        if (to.bit_in_byte() || to.bits % 8)
            copy_bytes(own, shared, to.size());
        tree access = access_in(copy, to, type);
        emit(gimple_build_assign(access, convert(TREE_TYPE(access), value)));
        copy_bytes(shared, own, to.size());
    }

    void assign_aggregate(tree target, bool is_store_shared, tree source, bool is_load_shared)
    {
        place to(target);
        if (TREE_CODE(source) == CONSTRUCTOR && !CONSTRUCTOR_NELTS(source)) {
            clear({address_of(to), true}, to.size());
            return;
        }
        /* A literal may be shorter than its array. */
        tree base = get_base_address(source);
        if (!DECL_P(base) && !REFERENCE_CLASS_P(base)) {
            tree copy = create_tmp_var(TREE_TYPE(target));
            emit(gimple_build_assign(copy, source));
            source = copy;
        }
        /* A base class's tail padding may hold other members. */
        place from(source);
        copy_bytes({address_of(to), is_store_shared}, {address_of(from), is_load_shared},
                   std::min(to.size(), from.size()));
    }

  private:
    void emit(gimple *addition)
    {
        insert_before(statement, addition);
    }

    tree compute(tree expression)
    {
        tree result = make_ssa_name(TYPE_MAIN_VARIANT(TREE_TYPE(expression)));
        emit(gimple_build_assign(result, expression));
        return result;
    }

    tree call(const std::string &name, tree result_type, const trees &arguments)
    {
        trees unshared;
        for (tree argument : arguments)
            unshared.push_back(unshare_expr(argument));
        gcall *barrier = build_runtime_call(name, result_type, unshared);
        if (result_type != void_type_node)
            gimple_call_set_lhs(barrier, make_ssa_name(result_type));
        emit(barrier);
        return gimple_call_lhs(barrier);
    }

    tree convert(tree type, tree value)
    {
        auto is_number = [](tree each) { return INTEGRAL_TYPE_P(each) || POINTER_TYPE_P(each); };
        if (useless_type_conversion_p(type, TREE_TYPE(value)))
            return value;
        bool is_numeric = is_number(type) && is_number(TREE_TYPE(value));
        return operand(fold_build1(is_numeric ? NOP_EXPR : VIEW_CONVERT_EXPR, type, value));
    }

    tree operand(tree expression)
    {
        gimple_stmt_iterator at = gsi_for_stmt(statement);
        return force_gimple_operand_gsi(&at, unshare_expr(expression), true, NULL_TREE, true,
                                        GSI_SAME_STMT);
    }

    tree offset(tree address, HOST_WIDE_INT distance)
    {
        return operand(fold_build_pointer_plus_hwi(address, distance));
    }

    static tree length(HOST_WIDE_INT size)
    {
        return build_int_cst(size_type_node, size);
    }

    static tree private_bytes(const place &where, tree type)
    {
        return create_tmp_var(where.holds_plain(type)
                                  ? TYPE_MAIN_VARIANT(type)
                                  : build_array_type_nelts(unsigned_char_type_node, where.size()));
    }

    static tree access_in(tree copy, const place &where, tree type)
    {
        if (where.holds_plain(type))
            return copy;
        if (INTEGRAL_TYPE_P(type))
            type = build_nonstandard_integer_type(where.bits, TYPE_UNSIGNED(type));
        tree access = build3(BIT_FIELD_REF, type, copy, bitsize_int(where.bits),
                             bitsize_int(where.bit_in_byte()));
        REF_REVERSE_STORAGE_ORDER(access) = where.is_reversed;
        return access;
    }

    /* It may be unaligned, and may alias anything. */
    static tree word_at(tree address, tree type)
    {
        tree any = build_pointer_type_for_mode(char_type_node, ptr_mode, true);
        return fold_build2(MEM_REF, build_aligned_type(type, BITS_PER_UNIT), unshare_expr(address),
                           build_int_cst(any, 0));
    }

    tree load(bytes from, tree carrier)
    {
        if (!from.is_shared)
            return compute(word_at(from.address, carrier));
        return call(barrier_name(is_for_write ? "RfW" : "R", carrier), carrier, {from.address});
    }

    void store(bytes to, tree value)
    {
        tree carrier = carrier_of(TREE_TYPE(value));
        if (to.is_shared)
            call(barrier_name("W", carrier), void_type_node, {to.address, value});
        else
            emit(gimple_build_assign(word_at(to.address, carrier), value));
    }

    /* Calls visit(offset, carrier) for each word, unless there would be too many. */
    template <typename Visitor> static bool in_pieces(HOST_WIDE_INT size, Visitor visit)
    {
        if (size / 8 + popcount_hwi(size % 8) > most_pieces)
            return false;
        for (HOST_WIDE_INT done = 0, piece = 8; done < size; done += piece) {
            while (piece > size - done)
                piece /= 2;
            visit(done, unsigned_of_size(piece));
        }
        return true;
    }

    void copy_bytes(bytes to, bytes from, HOST_WIDE_INT size)
    {
        /* Members of a union may overlap, so all the loads come first. */
        std::vector<std::pair<HOST_WIDE_INT, tree>> words;
        if (!in_pieces(size, [&](HOST_WIDE_INT at, tree carrier) {
                words.emplace_back(at, load({offset(from.address, at), from.is_shared}, carrier));
            }))
            call(!from.is_shared ? "_ITM_memcpyRnWt"
                 : to.is_shared  ? "_ITM_memmoveRtWt"
                                 : "_ITM_memcpyRtWn",
                 void_type_node, {to.address, from.address, length(size)});
        for (auto [at, word] : words)
            store({offset(to.address, at), to.is_shared}, word);
    }

    void clear(bytes to, HOST_WIDE_INT size)
    {
        if (!in_pieces(size, [&](HOST_WIDE_INT at, tree carrier) {
                store({offset(to.address, at), true}, build_zero_cst(carrier));
            }))
            call("_ITM_memsetW", void_type_node, {to.address, integer_zero_node, length(size)});
    }

    gimple *statement;
    bool is_for_write;
};

} // namespace

bool can_have_barrier(tree reference)
{
    return TREE_CODE(reference) != WITH_SIZE_EXPR && place(reference).is_known;
}

void log_old_value(gimple *statement, tree reference)
{
    emitter(statement, false).log(place(reference));
}

void replace_with_barriers(gassign *assignment, bool is_store_shared, bool is_load_shared,
                           bool is_for_write)
{
    tree target = gimple_assign_lhs(assignment), source = gimple_assign_rhs1(assignment);
    emitter code(assignment, is_for_write);
    if (!is_gimple_reg_type(TREE_TYPE(target)))
        code.assign_aggregate(target, is_store_shared, source, is_load_shared);
    else if (is_store_shared)
        code.store_register(target, source);
    else
        code.load_register(target, source);
    gimple_stmt_iterator at = gsi_for_stmt(assignment);
    unlink_stmt_vdef(assignment);
    if (tree memory_state = gimple_vdef(assignment);
        memory_state && TREE_CODE(memory_state) == SSA_NAME)
        release_ssa_name(memory_state);
    gsi_remove(&at, true);
}

} // namespace itm
